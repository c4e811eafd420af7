import { UndertoneError, UsageError } from '../support/errors.js'
import type { Given } from '../support/options.js'
import { quoted } from '../support/text.js'
import { plainName, type Role, USUAL_NAMES } from './column-names.js'
import type { columnOptions } from './read-options.js'

interface Named {
  readonly name: string
}

/** As much of a table as choosing its columns takes, so that a table on a cluster can be treated alike. */
export interface Heading<Column extends Named> {
  readonly label: string
  readonly columns: readonly Column[]
  readonly hasHeader: boolean
}

export interface Roles<Column> {
  readonly user: Column
  readonly item: Column
  readonly value?: Column
  readonly time?: Column
}

export function listColumns({ columns }: Heading<Named>): string {
  const shown = columns.slice(0, 30).map(({ name }) => quoted(name))
  return `${shown.join(', ')}${columns.length > shown.length ? ', …' : ''}`
}

/** The column that a flag names, by name or by position from 1. */
export function namedColumn<Column extends Named>(table: Heading<Column>, wanted: string, flag: string): Column {
  const exact = table.columns.filter(({ name }) => name === wanted)
  const close = table.columns.filter(({ name }) => plainName(name) === plainName(wanted))
  const found =
    only(table, exact.length > 0 ? exact : close, flag) ??
    (/^\d+$/.test(wanted) ? table.columns[Number(wanted) - 1] : undefined)
  if (found) return found
  throw new UndertoneError(
    `${table.label} has no column ${quoted(wanted)} (${flag}). Its columns are ${listColumns(table)}.`,
  )
}

/** The column with the most telling of these names. */
export function usualColumn<Column extends Named>(
  table: Heading<Column>,
  names: readonly string[],
  flag: string,
): Column | undefined {
  const name = names.find((usual) => table.columns.some((column) => plainName(column.name) === usual))
  return only(
    table,
    table.columns.filter((column) => plainName(column.name) === name),
    flag,
  )
}

function only<Column extends Named>(
  table: Heading<Column>,
  matches: readonly Column[],
  flag: string,
): Column | undefined {
  if (matches.length < 2) return matches[0]
  throw new UndertoneError(
    `${table.label} has ${matches.length} columns named like ${quoted(matches[0].name)}. Give the position of one to ${flag}.`,
  )
}

/** Decides which column is what: by flag, else by its usual name, else, with no header, by position. */
export function findRoles<Column extends Named>(
  table: Heading<Column>,
  given: Given<typeof columnOptions>,
): Roles<Column> {
  const roles: Partial<Record<Role, Column>> = {}
  const open: Role[] = []
  for (const role of ['user', 'item', 'value', 'time'] as const) {
    const wanted = given[`${role}Column`]
    if (wanted === undefined) open.push(role)
    else if (wanted !== 'none' || role === 'user' || role === 'item')
      roles[role] = namedColumn(table, wanted, `--${role}-column`)
  }
  if (new Set(Object.values(roles)).size < Object.keys(roles).length)
    throw new UsageError('One column was named for two roles.')

  for (const role of open) {
    const free = { ...table, columns: table.columns.filter((column) => !Object.values(roles).includes(column)) }
    if (table.hasHeader) roles[role] = usualColumn(free, USUAL_NAMES[role], `--${role}-column`)
    else if (role !== 'time' || roles.value) roles[role] = free.columns[0]
  }
  const { user, item } = roles
  if (user && item) return { ...roles, user, item }
  const missing = (['user', 'item'] as const).filter((role) => !roles[role])
  const advice =
    table.columns.length === 1
      ? 'If it should have more, pass --delimiter'
      : `Name ${missing.length > 1 ? 'them' : 'it'} with ${missing.map((role) => `--${role}-column`).join(' and ')}`
  throw new UndertoneError(`${table.label}: no ${missing.join(' or ')} column among ${listColumns(table)}. ${advice}.`)
}

export function describeRoles<Column extends Named>(table: Heading<Column>, roles: Roles<Column>): string {
  const unused = table.columns.filter((column) => !Object.values(roles).includes(column))
  const parts = [
    `user = ${quoted(roles.user.name)}`,
    `item = ${quoted(roles.item.name)}`,
    roles.value ? `value = ${quoted(roles.value.name)}` : 'no value (each row counts 1)',
    ...(roles.time ? [`time = ${quoted(roles.time.name)}`] : []),
  ]
  return `${table.hasHeader ? '' : 'no header; '}${parts.join(', ')}${unused.length > 0 ? `; not used: ${listColumns({ ...table, columns: unused })}` : ''}`
}
