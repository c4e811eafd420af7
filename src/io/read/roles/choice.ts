import type { Role } from '../../../data/column-names.js'
import type { Heading, Named } from '../../../data/heading.js'
import { UndertoneError } from '../../../support/errors.js'
import { quoted } from '../../../support/text.js'
import type { Sample } from '../sample.js'

/** The columns that have a role so far. */
export type SomeRoles<Column> = Partial<Record<Role, Column>>

/** What the choice of a column for one role goes by. */
export interface Choice<Column extends Named> {
  /** With only the columns that have no role yet. */
  readonly table: Heading<Column>
  readonly sample: Sample<Column>
  readonly flag: string
}

/** The flag that names a role's column. */
export function flagFor(role: Role): string {
  return `--${role}-column`
}

/** The table with only the columns that have no role. */
export function unusedPart<Column extends Named>(
  table: Heading<Column>,
  roles: SomeRoles<Column>,
): Heading<Column> {
  const used = Object.values(roles)
  return { ...table, columns: table.columns.filter((column) => !used.includes(column)) }
}

/** The same choice, among fewer columns. */
export function among<Column extends Named>(
  choice: Choice<Column>,
  columns: readonly Column[],
): Choice<Column> {
  return { ...choice, table: { ...choice.table, columns } }
}

/** The column of the lowest rank. Two of that rank are refused, unless they hold the same. */
export function bestRanked<Column extends Named>(
  choice: Choice<Column>,
  role: Role,
  rankOf: (column: Column) => number | undefined,
): Column | undefined {
  const { table, sample } = choice
  const ranks = table.columns.map((column) => rankOf(column) ?? Number.POSITIVE_INFINITY)
  const bestRank = Math.min(...ranks)
  if (!Number.isFinite(bestRank)) return undefined
  const [best, ...equals] = table.columns.filter((_, at) => ranks[at] === bestRank)
  const isCopy = (other: Column): boolean =>
    sample(best)?.every((cell, row) => cell === sample(other)?.[row]) ?? false
  const rival = equals.find((other) => !isCopy(other))
  if (rival) throw closeCall(choice, role, `${quoted(best.name)} or ${quoted(rival.name)}`)
  return best
}

/** The error for a role that either of two columns could have. */
export function closeCall<Column extends Named>(
  { table, flag }: Choice<Column>,
  role: Role,
  candidates: string,
): UndertoneError {
  const isRequired = role === 'user' || role === 'item'
  const wayOut = isRequired ? '' : `, or pass ${flag} none`
  return new UndertoneError(
    `${table.label}: the ${role} could be ${candidates}. Name one with ${flag}${wayOut}.`,
  )
}
