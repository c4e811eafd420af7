import type { Role } from '../../data/column-names.js'
import { LIMITS } from '../../data/limits.js'
import { shellWord } from '../../support/shell-word.js'
import { quoted } from '../../support/text.js'
import { fitsFloat32, LONGEST_NUMBER, NumberReader } from '../numbers.js'
import { sqlName } from '../sql.js'
import { type BadRow, INVALID_JSON } from './bad-rows.js'
import { idText } from './cell-sql.js'
import { flagFor } from './roles/choice.js'
import { isEmptyValueOne } from './roles.js'
import { isWellFormedSql, type RowSource } from './row-query.js'
import { type Column, type Table, VERBATIM } from './tables/table.js'

interface Cell {
  /** Where it is, for a message: `column "count"`. */
  readonly where: string
  /** As the file has it. */
  readonly text: string
}

interface IdCell extends Cell {
  /** Undefined if the cell cannot be made an id. */
  readonly id: string | undefined
}

interface Row {
  readonly fieldCount: number
  readonly isWellFormed: boolean
  readonly user: IdCell
  readonly item: IdCell
  readonly value: Cell
  readonly time: Cell
}

const SHAPE_REMEDY = 'Check --delimiter. If a line is not one user and one item, pass --layout'
const LISTS_REMEDY = 'If a line holds several items, pass --layout lists or --layout baskets'

/** Looks again at a row that could not be read, to say where it is and what is wrong with it. */
export async function describeInvalidRow(source: RowSource, rowNumber: number): Promise<BadRow> {
  const row = await fetchRow(source, rowNumber)
  const place = await source.plan.table.locate(rowNumber)
  const { description, remedy } = findProblem(source, row)
  return { description: `${place}: ${description}`, remedy }
}

function findProblem(source: RowSource, row: Row): BadRow {
  const { table, roles } = source.plan
  const ofShape = shapeProblem(table, row)
  if (ofShape) return { description: ofShape, remedy: SHAPE_REMEDY }
  for (const role of ['user', 'item'] as const) {
    const ofId = idProblem(row[role])
    if (ofId) return { description: ofId, remedy: remedyFor(role, roles[role], row[role]) }
  }
  const ofValue = valueProblem(source, row.value)
  if (ofValue) return { description: ofValue, remedy: remedyFor('value', roles.value, row.value) }
  return {
    description: unreadable(row.time, 'a time'),
    remedy: remedyFor('time', roles.time, row.time),
  }
}

/** Where a column is bad in many rows, it is the wrong one, or those rows are of another sort. */
function remedyFor(role: Role, column: Column | undefined, { text }: Cell): string {
  const flag = flagFor(role)
  const isRequired = role === 'user' || role === 'item'
  const renaming = `If another column holds the ${role}, name it with ${flag}`
  const remedy = isRequired ? renaming : `${renaming}; if none does, pass ${flag} none`
  if (role === 'value' && text.trim() !== '') return `${remedy}. ${LISTS_REMEDY}`
  if (!column || text.trim() !== '') return remedy
  const condition = shellWord(`${sqlName(column.name)} IS NOT NULL`)
  return `${remedy}. To leave out the rows that have no ${role}, pass --where ${condition}`
}

async function fetchRow({ db, plan, settings }: RowSource, rowNumber: number): Promise<Row> {
  const { table, roles } = plan
  const idSql = [roles.user, roles.item].map((column) => idText(table, column, settings))
  const columns = [roles.user, roles.item, roles.value, roles.time]
  const textSql = columns.map((column) => `${column?.sql ?? 'NULL'}::VARCHAR`)
  const [[fieldCount, isWellFormed, userId, itemId, ...texts]] = await db.rows(`
    SELECT ${table.fieldCount}, ${isWellFormedSql(plan)}, ${idSql}, ${textSql}
    FROM ${table.relation} LIMIT 1 OFFSET ${rowNumber}`)
  const [user, item, value, time] = columns.map((column, at) => cellOf(column, texts[at]))
  return {
    fieldCount: Number(fieldCount),
    isWellFormed: Boolean(isWellFormed),
    user: { ...user, id: userId?.toString() },
    item: { ...item, id: itemId?.toString() },
    value,
    time,
  }
}

function cellOf(column: Column | undefined, stored: unknown): Cell {
  return {
    where: `column ${quoted(column?.name ?? '')}`,
    text: String(stored ?? '').replace(VERBATIM, ''),
  }
}

function shapeProblem({ columns }: Table, { fieldCount, isWellFormed }: Row): string | undefined {
  if (fieldCount < 0) return INVALID_JSON
  if (isWellFormed) return undefined
  const noun = fieldCount === 1 ? 'field' : 'fields'
  const problem = `the row has ${fieldCount} ${noun} where ${columns.length} are expected`
  if (fieldCount >= columns.length) return problem
  return `${problem}, so column ${quoted(columns[fieldCount].name)} is missing`
}

function idProblem({ where, text, id }: IdCell): string | undefined {
  if (text.trim() === '') return `the id in ${where} is empty`
  if (id === undefined) {
    return `${quoted(text)} in ${where} cannot be an id: it is not text or an exact number`
  }
  if (Buffer.byteLength(id) > LIMITS.idBytes) {
    return `the id in ${where} is longer than the limit of ${LIMITS.idBytes} bytes`
  }
  return undefined
}

function valueProblem({ plan, settings }: RowSource, { where, text }: Cell): string | undefined {
  if (!plan.roles.value) return undefined
  if (text.trim() === '') {
    return isEmptyValueOne(plan.roles) ? undefined : `the value in ${where} is empty`
  }
  const reader = new NumberReader(settings.decimal, plan.table.delimiter)
  const value = reader.read(text)
  if (fitsFloat32(value)) return undefined
  if (Number.isNaN(value)) return unreadable({ where, text }, 'a number')
  return `${quoted(text)} in ${where} is too large for a 32-bit float`
}

function unreadable({ where, text }: Cell, kind: string): string {
  const isTooLong = text.trim().length > LONGEST_NUMBER
  const limit = isTooLong ? ` within the limit of ${LONGEST_NUMBER} characters` : ''
  return `${quoted(text)} in ${where} is not ${kind}${limit}`
}
