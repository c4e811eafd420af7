// The roles in a table with a header. A usual name comes first, unless the content speaks against
// it; then a name whose words suit the role, if the content does too.
import { namesRatings, plainName, STEP_NAMES, USUAL_NAMES } from '../../../data/column-names.js'
import { type Named, usualColumn } from '../../../data/heading.js'
import { eventWordsIn, type IdRole, idRank, timeRank, valueRank } from '../../../data/name-words.js'
import { quoted } from '../../../support/text.js'
import { among, bestRanked, type Choice, closeCall } from './choice.js'
import {
  emptyShare,
  holdsKinds,
  holdsLineNumbers,
  holdsNumbers,
  holdsSteps,
  holdsTimes,
  holdsUsualKinds,
  isMissingMark,
} from './content.js'
import { determines } from './relations.js'

/** Usual names that stand in for a user or an item only where the table has no real one. */
const STAND_IN = /^(session|playlist|album|artist|location|place)(id)?$/
/** Names of this rank or better say outright that they hold users or items. */
export const OUTRIGHT_RANK = 0.25
/** More empty cells than this share are a trait of the column, not slips. */
const FEW_EMPTY = 0.1

/** The column of users or items. `mayBeEmpty` says that the caller will deal with empty ids. */
export function idColumn<Column extends Named>(
  choice: Choice<Column>,
  role: IdRole,
  { mayBeEmpty = false } = {},
): Column | undefined {
  const emptyShareOf = (column: Column): number => {
    const cells = choice.sample(column) ?? ['unseen']
    return emptyShare(cells.map((cell) => (isMissingMark(cell) ? '' : cell)))
  }
  const best = passOverLineNumbers(choice, role)
  if (!best || emptyShareOf(best) <= FEW_EMPTY) return best
  const isAllEmpty = emptyShareOf(best) === 1
  if (mayBeEmpty && !isAllEmpty) return best

  const fuller = choice.table.columns.filter((column) => emptyShareOf(column) <= FEW_EMPTY)
  const rival = likeliestIdColumn(among(choice, fuller), role)
  if (!rival || isAllEmpty) return rival ?? best
  throw closeCall(
    choice,
    role,
    `${quoted(rival.name)} or ${quoted(best.name)}, which is often empty`,
  )
}

/** A shop's "Item #" may only count the lines of each order, beside the product's own code. */
function passOverLineNumbers<Column extends Named>(
  choice: Choice<Column>,
  role: IdRole,
): Column | undefined {
  const best = likeliestIdColumn(choice, role)
  const cells = best && choice.sample(best)
  if (role !== 'item' || !cells || !holdsLineNumbers(cells)) return best
  const others = choice.table.columns.filter(
    (column) => !determines(cells, choice.sample(column) ?? []),
  )
  return likeliestIdColumn(among(choice, others), role) ?? best
}

function likeliestIdColumn<Column extends Named>(
  choice: Choice<Column>,
  role: IdRole,
): Column | undefined {
  const usual = usualColumn(choice.table, USUAL_NAMES[role], choice.flag)
  if (usual && !STAND_IN.test(plainName(usual.name))) return usual
  const worstRank = usual ? OUTRIGHT_RANK : Number.POSITIVE_INFINITY
  const worded = bestRanked(choice, role, ({ name }) => {
    const rank = idRank(name, role)
    return rank !== undefined && rank <= worstRank ? rank : undefined
  })
  return worded ?? usual
}

/** The column of counts or ratings. `mayBeEmpty` says that an empty count is 1. */
export function valueColumn<Column extends Named>(
  choice: Choice<Column>,
  { mayBeEmpty = false } = {},
): Column | undefined {
  const fits = (column: Column): boolean => {
    const cells = choice.sample(column)
    if (!cells) return true
    const mayHaveGaps = mayBeEmpty && !namesRatings(column.name)
    const isFullEnough = mayHaveGaps || emptyShare(cells) <= FEW_EMPTY
    return isFullEnough && holdsNumbers(cells) && !holdsTimes('', cells)
  }
  const rankOf = (column: Column): number | undefined => rankIfFit(column, valueRank, fits)
  const usual = usualColumn(choice.table, USUAL_NAMES.value, choice.flag)
  return usual ?? bestRanked(choice, 'value', rankOf)
}

/** The column of times, or else of step or order numbers. */
export function timeColumn<Column extends Named>(choice: Choice<Column>): Column | undefined {
  const { table, sample, flag } = choice
  const fits = (column: Column): boolean => {
    const cells = sample(column)
    return !cells || (emptyShare(cells) <= FEW_EMPTY && holdsTimes(column.name, cells))
  }
  const usual = usualColumn(table, USUAL_NAMES.time, flag)
  if (usual && (fits(usual) || holdsNumbers(sample(usual) ?? []))) return usual
  const worded = bestRanked(choice, 'time', (column) => rankIfFit(column, timeRank, fits))
  // A usual column that cannot be read is kept, so that a warning says what is wrong with it.
  return worded ?? usual ?? stepColumn(choice)
}

function stepColumn<Column extends Named>({
  table,
  sample,
  flag,
}: Choice<Column>): Column | undefined {
  const columns = table.columns.filter((column) => holdsSteps(sample(column) ?? ['unseen']))
  return usualColumn({ ...table, columns }, STEP_NAMES, flag)
}

/** The column of kinds of event. No name settles this without the content. */
export function eventColumn<Column extends Named>(choice: Choice<Column>): Column | undefined {
  return bestRanked(choice, 'event', (column) => {
    const cells = choice.sample(column)
    if (!cells || !holdsKinds(cells)) return undefined
    const rank = eventSigns(column.name, cells).indexOf(true)
    return rank < 0 ? undefined : rank
  })
}

/** The reasons to take a column of a few labels for the event, the strongest first. */
function eventSigns(name: string, cells: readonly string[]): boolean[] {
  const plain = plainName(name)
  const { hasSubject, hasKind } = eventWordsIn(name)
  const hasUsualName = USUAL_NAMES.event.includes(plain)
  const hasUsualKinds = holdsUsualKinds(cells)
  const isFilled = emptyShare(cells) < 1
  return [
    hasUsualKinds && hasUsualName,
    hasUsualKinds && hasSubject,
    hasUsualKinds && (plain === 'type' || plain === 'kind'),
    plain === 'event',
    hasUsualName && hasKind && isFilled,
    // Under "Action", 0 and 1 are a genre.
    hasUsualName && isFilled && !holdsNumbers(cells),
  ]
}

function rankIfFit<Column extends Named>(
  column: Column,
  rankOfName: (name: string) => number | undefined,
  fits: (column: Column) => boolean,
): number | undefined {
  const rank = rankOfName(column.name)
  return rank !== undefined && fits(column) ? rank : undefined
}
