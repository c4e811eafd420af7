// The roles in a table with no header: user, item, value and time, in that order, except where the
// content shows a time or a kind of event.
import type { Named } from '../../../data/heading.js'
import type { IdRole } from '../../../data/name-words.js'
import { UndertoneError } from '../../../support/errors.js'
import { quoted } from '../../../support/text.js'
import { isNumber } from '../../numbers.js'
import { type Choice, closeCall, type SomeRoles } from './choice.js'
import {
  holdsDates,
  holdsFractions,
  holdsKinds,
  holdsMostly,
  holdsNumbers,
  holdsTimes,
  holdsUsualKinds,
} from './content.js'
import { areItemsFirst } from './item-first.js'
import { determines, hasRepeats } from './relations.js'

/** Between the item and the event, larger numbers are ids of something, such as a category. */
const LARGEST_VALUE_BEFORE_EVENT = 1000
const MOST_EXAMPLES = 5

/** The next column, unless it plainly holds no ids, or the items come first. */
export function idColumnAt<Column extends Named>(
  choice: Choice<Column>,
  role: IdRole,
  roles: SomeRoles<Column>,
): Column | undefined {
  const { table, sample, flag } = choice
  const cellsOf = (column: Column): readonly string[] => sample(column) ?? []
  const [next, following] = table.columns
  const missing = roles.user || roles.item ? 1 : 2
  if (missing > 1 && following && areItemsFirst(cellsOf(next), cellsOf(following))) return following
  if (!next || !holdsDates(cellsOf(next))) return next

  // The usual order is broken, so the ids are certain only where no other column could be one.
  const holdsNoIds = [holdsDates, holdsFractions, holdsUsualKinds]
  const candidates = table.columns.filter(
    (column) => !holdsNoIds.some((test) => test(cellsOf(column))),
  )
  if (candidates.length === missing) return candidates[0]
  const choices = candidates.length > 0 ? `: ${withExamples(choice, candidates)}` : ''
  throw new UndertoneError(
    `${table.label} has no header, and ${quoted(next.name)} holds dates where the ${role} ` +
      `would be. Give the position of the ${role} to ${flag}${choices}.`,
  )
}

function withExamples<Column extends Named>({ sample }: Choice<Column>, columns: Column[]): string {
  const describe = (column: Column): string =>
    `${column.name} holds ${quoted(sample(column)?.find((cell) => cell !== '') ?? '')}`
  return columns.slice(0, MOST_EXAMPLES).map(describe).join(', ')
}

/** The first column of kinds such as "view" and "purchase". */
export function eventColumnAt<Column extends Named>({
  table,
  sample,
}: Choice<Column>): Column | undefined {
  return table.columns.find((column) => holdsUsualKinds(sample(column) ?? []))
}

/** The next column, unless it holds times. `all` are the table's columns, used or not. */
export function valueColumnAt<Column extends Named>(
  choice: Choice<Column>,
  all: readonly Column[],
  { item, event }: SomeRoles<Column>,
): Column | undefined {
  const { table, sample } = choice
  const [next] = table.columns
  const cells = next && sample(next)
  if (!cells) return next
  if (holdsTimes(next.name, cells)) return undefined
  const items = item && sample(item)
  if (!event) return items && describesItems(items, cells) ? valueAfterLabels(choice, items) : next
  const comesBeforeEvent = all.indexOf(next) < all.indexOf(event)
  const hasLargeNumbers = cells.some((cell) => Number(cell) > LARGEST_VALUE_BEFORE_EVENT)
  // A few slips must not cost the column: they are reported when it is read.
  const filled = cells.filter((cell) => cell !== '')
  const areMostNumbers = filled.filter(isNumber).length > filled.length / 2
  return areMostNumbers && !(comesBeforeEvent && hasLargeNumbers) ? next : undefined
}

/** Whether text, such as a title, goes with the item. A few labels do so only if items recur. */
function describesItems(items: readonly string[], cells: readonly string[]): boolean {
  const isText = holdsMostly(cells, (cell) => !isNumber(cell))
  const isTelling = hasRepeats(items) || !holdsKinds(cells)
  return isText && isTelling && determines(items, cells)
}

/** The one column of numbers that does not go with the item, as a place's latitude does. */
function valueAfterLabels<Column extends Named>(
  choice: Choice<Column>,
  items: readonly string[],
): Column | undefined {
  const cellsOf = (column: Column): readonly string[] => choice.sample(column) ?? []
  const numeric = choice.table.columns.filter(
    (column) => holdsNumbers(cellsOf(column)) && !holdsTimes(column.name, cellsOf(column)),
  )
  if (numeric.length <= 1) return numeric[0]
  const ofRow = numeric.filter((column) => !determines(items, cellsOf(column)))
  if (ofRow.length <= 1) return ofRow[0]
  throw closeCall(choice, 'value', `${quoted(ofRow[0].name)} or ${quoted(ofRow[1].name)}`)
}

/** The first column of times. Or else the one after the value, whose numbers may be steps. */
export function timeColumnAt<Column extends Named>(
  { table, sample }: Choice<Column>,
  all: readonly Column[],
  { value, event }: SomeRoles<Column>,
): Column | undefined {
  const [next] = table.columns
  const cells = next && sample(next)
  if (!cells) return value && next
  const ofTimes = table.columns.find((column) => holdsTimes(column.name, sample(column) ?? []))
  if (ofTimes) return ofTimes
  const followsEvent = event !== undefined && all.indexOf(next) > all.indexOf(event)
  return value && !followsEvent && holdsNumbers(cells) ? next : undefined
}
