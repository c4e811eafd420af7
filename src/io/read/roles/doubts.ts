// Remarks on a choice of columns that may not be what the user meant.
import type { Role } from '../../../data/column-names.js'
import { listColumns } from '../../../data/heading.js'
import type { Interactions } from '../../../data/interactions.js'
import { hintsAtTime, hintsAtValue, wordsOfName } from '../../../data/name-words.js'
import { inform, type TaskOptions, warn } from '../../../support/task.js'
import { counted, quoted } from '../../../support/text.js'
import type { ReadSettings } from '../options.js'
import type { Plan } from '../plan.js'
import type { Column, Table } from '../tables/table.js'
import { flagFor, unusedPart } from './choice.js'
import {
  holdsDates,
  holdsDayNumbers,
  holdsNumbers,
  holdsTimes,
  holdsUsualKinds,
} from './content.js'
import { holdsProductCodes } from './item-first.js'

interface Lookalike {
  readonly role: Role
  /** What follows from leaving the column unused. */
  readonly outcome: string
  readonly tell: typeof warn
  test(column: Column, cells: readonly string[], table: Table): boolean
}

const LOOKALIKES: readonly Lookalike[] = [
  {
    role: 'time',
    outcome: 'Rows are ordered by their position',
    tell: warn,
    test: ({ name }, cells) =>
      hintsAtTime(name) ? holdsTimes(name, cells) : holdsDates(cells) || holdsDayNumbers(cells),
  },
  {
    role: 'value',
    outcome: 'Each row counts 1',
    tell: inform,
    test: ({ name }, cells, { hasHeader }) =>
      (hintsAtValue(name) || !hasHeader) && holdsNumbers(cells),
  },
  {
    role: 'event',
    outcome: 'All rows are of one kind',
    tell: inform,
    test: (_, cells) => holdsUsualKinds(cells),
  },
]

const DATE_PARTS = ['year', 'month', 'day']
/** A year alone is more often that of the item. */
const FEWEST_DATE_PARTS = 2

/** Most data has more users than items. This many items for each user are far more. */
const MANY_ITEMS_PER_USER = 2

/** Names the unused columns that look like a role which no column has. */
export function nameLookalikes(plan: Plan, settings: ReadSettings, task: TaskOptions): void {
  const { table, roles, sample } = plan
  const unused = unusedPart(table, roles)
  for (const { role, outcome, tell, test } of LOOKALIKES) {
    if (roles[role] || settings[`${role}Column`] !== undefined) continue
    const columns = unused.columns.filter((column) => test(column, sample(column) ?? [], table))
    if (columns.length === 0) continue
    tell(
      task,
      `${table.label}: ${outcome}, but the ${role} may be in ` +
        `${listColumns({ ...unused, columns })}. To use a column, name it with ${flagFor(role)}.`,
    )
  }
  if (!roles.time && settings.timeColumn === undefined) warnOfSplitDates(plan, task)
  if (roles.value && settings.valueColumn === undefined) warnOfOtherValues(plan, roles.value, task)
}

function warnOfSplitDates({ table, roles }: Plan, task: TaskOptions): void {
  const unused = unusedPart(table, roles)
  const partOf = ({ name }: Column): string => wordsOfName(name).at(-1) ?? ''
  const columns = unused.columns.filter((column) => DATE_PARTS.includes(partOf(column)))
  if (new Set(columns.map(partOf)).size < FEWEST_DATE_PARTS) return
  warn(
    task,
    `${table.label}: Rows are ordered by their position, but the time may be split over ` +
      `${listColumns({ ...unused, columns })}. To use it, join them in one column of dates.`,
  )
}

/** With no header, only its position speaks for the value. */
function warnOfOtherValues({ table, roles, sample }: Plan, value: Column, task: TaskOptions): void {
  if (table.hasHeader) return
  const unused = unusedPart(table, roles)
  const columns = unused.columns.filter((column) => holdsNumbers(sample(column) ?? []))
  if (columns.length === 0) return
  warn(
    task,
    `${table.label} has no header, so ${quoted(value.name)} is taken for the value, but it may be ` +
      `in ${listColumns({ ...unused, columns })}. Name it with ${flagFor('value')}.`,
  )
}

/** Says so where the items of a table with no header were taken to come first, or may. */
export function warnIfTransposed(
  plan: Plan,
  data: Interactions,
  settings: ReadSettings,
  task: TaskOptions,
): void {
  const { table, roles } = plan
  const wasNamed = settings.userColumn !== undefined || settings.itemColumn !== undefined
  if (table.hasHeader || wasNamed) return
  const userPosition = table.columns.indexOf(roles.user) + 1
  const itemPosition = table.columns.indexOf(roles.item) + 1
  const start = `${table.label} has no header, and`
  if (itemPosition < userPosition) {
    warn(
      task,
      `${start} product codes come first, so it was read as with --user-column ${userPosition}. ` +
        `If they are the users, pass --user-column ${itemPosition}.`,
    )
    return
  }
  const sign = signOfTransposing(plan, data)
  if (!sign) return
  warn(task, `${start} ${sign}. If the items come first, pass --user-column ${itemPosition}.`)
}

function signOfTransposing({ roles, sample }: Plan, data: Interactions): string | undefined {
  const holdsProducts = (column: Column): boolean => holdsProductCodes(sample(column) ?? [])
  if (holdsProducts(roles.item)) return undefined
  if (holdsProducts(roles.user)) {
    return `${quoted(roles.user.name)}, which was read as the user, holds product codes`
  }
  const { userCount, itemCount } = data
  if (itemCount <= MANY_ITEMS_PER_USER * userCount) return undefined
  return `far more items than users: ${counted(itemCount, 'item')}, ${counted(userCount, 'user')}`
}
