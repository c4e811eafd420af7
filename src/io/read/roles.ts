import { namesRatings, type Role } from '../../data/column-names.js'
import { type Heading, listColumns, type Named, namedColumn } from '../../data/heading.js'
import { UndertoneError, UsageError } from '../../support/errors.js'
import type { Given } from '../../support/options.js'
import { quoted } from '../../support/text.js'
import type { columnOptions } from './options.js'
import { onlyDates, onlyOtherIds } from './roles/by-elimination.js'
import { eventColumn, idColumn, timeColumn, valueColumn } from './roles/by-name.js'
import { eventColumnAt, idColumnAt, timeColumnAt, valueColumnAt } from './roles/by-position.js'
import { type Choice, flagFor, type SomeRoles, unusedPart } from './roles/choice.js'
import type { Sample } from './sample.js'

/** Which column of a table of interactions is what. */
export interface Roles<Column> {
  readonly user: Column
  readonly item: Column
  readonly value?: Column
  readonly time?: Column
  readonly event?: Column
}

type ColumnSettings = Given<typeof columnOptions> & { readonly where?: string }

/** In the order in which they are chosen. */
const ROLES: readonly Role[] = ['user', 'item', 'event', 'value', 'time']
const REQUIRED_ROLES: readonly Role[] = ['user', 'item']
const LAYOUT_ADVICE =
  'If each item has a column, pass --layout wide; if a line lists items, --layout lists or baskets.'

/**
 * Decides which column is what: by flag, else by its name and content, or with no header by its
 * position and content. Without a sample, names and positions decide alone, and find no event.
 */
export function findRoles<Column extends Named>(
  table: Heading<Column>,
  given: ColumnSettings,
  sample: Sample<Column> = () => undefined,
): Roles<Column> {
  const roles = namedRoles(table, given)
  const openRoles = ROLES.filter((role) => given[`${role}Column`] === undefined)
  for (const role of openRoles) {
    const choice = { table: unusedPart(table, roles), sample, flag: flagFor(role) }
    roles[role] = table.hasHeader
      ? chooseByName(choice, role, roles, given)
      : chooseByPosition(choice, role, roles, table.columns)
  }
  if (table.hasHeader) fillByElimination(table, roles, openRoles, sample)
  const { user, item } = roles
  if (!user || !item) throw missingRolesError(table, roles)
  return { ...roles, user, item }
}

function fillByElimination<Column extends Named>(
  table: Heading<Column>,
  roles: SomeRoles<Column>,
  openRoles: readonly Role[],
  sample: Sample<Column>,
): void {
  const choiceOf = (role: Role): Choice<Column> => ({
    table: unusedPart(table, roles),
    sample,
    flag: flagFor(role),
  })
  if (roles.item) roles.user ??= onlyOtherIds(choiceOf('user'), roles.item)
  if (roles.user) roles.item ??= onlyOtherIds(choiceOf('item'), roles.user)
  if (openRoles.includes('time')) roles.time ??= onlyDates(choiceOf('time'), roles)
}

function chooseByName<Column extends Named>(
  choice: Choice<Column>,
  role: Role,
  roles: SomeRoles<Column>,
  { skipInvalid, where }: ColumnSettings,
): Column | undefined {
  if (role === 'event') return eventColumn(choice)
  if (role === 'value') return valueColumn(choice, { mayBeEmpty: roles.event !== undefined })
  if (role === 'time') return timeColumn(choice)
  return idColumn(choice, role, { mayBeEmpty: skipInvalid || where !== undefined })
}

function chooseByPosition<Column extends Named>(
  choice: Choice<Column>,
  role: Role,
  roles: SomeRoles<Column>,
  all: readonly Column[],
): Column | undefined {
  if (role === 'event') return eventColumnAt(choice)
  if (role === 'value') return valueColumnAt(choice, all, roles)
  if (role === 'time') return timeColumnAt(choice, all, roles)
  return idColumnAt(choice, role, roles)
}

/** Beside an event, an empty count is 1: a view has no quantity. An empty rating is no star. */
export function isEmptyValueOne({ value, event }: Roles<Named>): boolean {
  return value !== undefined && event !== undefined && !namesRatings(value.name)
}

/** The choice of columns in words, for the user to check. */
export function describeRoles<Column extends Named>(
  table: Heading<Column>,
  roles: Roles<Column>,
): string {
  const parts = [
    `user = ${quoted(roles.user.name)}`,
    `item = ${quoted(roles.item.name)}`,
    roles.value ? `value = ${quoted(roles.value.name)}` : 'no value (each row counts 1)',
  ]
  if (roles.time) parts.push(`time = ${quoted(roles.time.name)}`)
  if (roles.event) parts.push(`event = ${quoted(roles.event.name)}`)
  const unused = unusedPart(table, roles)
  const unusedRemark = unused.columns.length > 0 ? `; not used: ${listColumns(unused)}` : ''
  return headerRemark(table) + parts.join(', ') + unusedRemark
}

/** What goes before a description of columns, if they were chosen without a header. */
export function headerRemark({ hasHeader }: Heading<Named>): string {
  return hasHeader ? '' : 'no header; '
}

function namedRoles<Column extends Named>(
  table: Heading<Column>,
  given: ColumnSettings,
): SomeRoles<Column> {
  const roles: SomeRoles<Column> = {}
  for (const role of ROLES) {
    const wanted = given[`${role}Column`]
    const isDeclined = wanted === 'none' && !REQUIRED_ROLES.includes(role)
    if (wanted !== undefined && !isDeclined) roles[role] = namedColumn(table, wanted, flagFor(role))
  }
  const columns = Object.values(roles)
  if (new Set(columns).size < columns.length) {
    throw new UsageError('One column was named for two roles.')
  }
  return roles
}

function missingRolesError(table: Heading<Named>, roles: SomeRoles<Named>): UndertoneError {
  const missing = REQUIRED_ROLES.filter((role) => !roles[role])
  const pronoun = missing.length > 1 ? 'them' : 'it'
  const flags = missing.map(flagFor).join(' and ')
  const advice =
    table.columns.length === 1
      ? 'If it should have more, pass --delimiter'
      : `Name ${pronoun} with ${flags}`
  const layoutAdvice = roles.item ? '' : ` ${LAYOUT_ADVICE}`
  return new UndertoneError(
    `${table.label}: no ${missing.join(' or ')} column among ${listColumns(table)}. ` +
      `${advice}.${layoutAdvice}`,
  )
}
