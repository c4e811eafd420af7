// DuckDB's own parser reads the condition, and hands its syntax tree over as JSON.
import { UsageError } from '../../../support/errors.js'
import { quoted } from '../../../support/text.js'
import type { Database } from '../../duckdb.js'
import { sqlText } from '../../sql.js'
import { isAllowedFunction } from './functions.js'

/** A part of a syntax tree. */
export type Node = Readonly<Record<string, unknown>>

/** Makes a statement of a condition. */
const STATEMENT_START = 'SELECT 1 WHERE '

// Integers that a double cannot hold travel through JavaScript as text.
/** The end of a key that holds integers, and a value of 16 digits or more (captured). */
const LONG_INTEGER = /(?<="(?:value|lower|upper|query_location))":(-?\d{16,})/g
/** Such a value in its wrapping, {"digits":"…"}, with the digits captured. */
const WRAPPED_INTEGER = /:\{"digits":"(-?\d+)"\}/g
/** The keys in which two statements may differ: the condition, and positions in the text. */
const FREE_KEY = /^(where_clause|query_location.*)$/

/** DuckDB's time to bind an expression grows faster than its depth. */
const MOST_LEVELS = 100

/** The classes of expression that are about more than the row. */
const BEYOND_COLUMNS = ['SUBQUERY', 'STAR', 'WINDOW', 'PARAMETER', 'POSITIONAL_REFERENCE']

/** The error for a condition that cannot be used. */
export function refusal(where: string, reason: string): UsageError {
  return new UsageError(`--where ${quoted(where)}: ${reason}.`)
}

/** The tree of a condition. Anything but one expression about the row is refused. */
export async function parseCondition(db: Database, where: string): Promise<Node> {
  const tree = await parse(db, where)
  if (tree.error) throw refusal(where, String(tree.error_message))
  if (depthOf(tree) > MOST_LEVELS) {
    throw refusal(where, `it is nested deeper than the limit of ${MOST_LEVELS} levels`)
  }
  const plainTree = await parse(db, 'true')
  const addsClauses = outlineOf(tree) !== outlineOf(plainTree)
  const nodes = nodesOf(tree)
  if (addsClauses || nodes.some(looksBeyondColumns)) {
    throw refusal(where, 'give one condition on the columns of a row')
  }
  const called = nodes.filter((node) => node.class === 'FUNCTION')
  const names = called.map((node) => String(node.function_name))
  const forbidden = names.find((name) => !isAllowedFunction(name))
  if (forbidden !== undefined) {
    throw refusal(
      where,
      `${quoted(forbidden)} is not among the functions of numbers, text, times and lists ` +
        'that a condition may use',
    )
  }
  return tree
}

/** Undoes `parseCondition`. */
export async function printCondition(db: Database, tree: Node): Promise<string> {
  const json = JSON.stringify(tree).replace(WRAPPED_INTEGER, ':$1')
  const [[printed]] = await db.rows(`SELECT json_deserialize_sql(${sqlText(json)}::JSON)`)
  const statement = String(printed)
  return statement.startsWith(STATEMENT_START) ? statement.slice(STATEMENT_START.length) : statement
}

async function parse(db: Database, condition: string): Promise<Node> {
  const statement = sqlText(STATEMENT_START + condition)
  const [[json]] = await db.rows(`SELECT json_serialize_sql(${statement})`)
  return JSON.parse(String(json).replace(LONG_INTEGER, '":{"digits":"$1"}')) as Node
}

/** All of a statement but its condition. */
function outlineOf(tree: Node): string {
  return JSON.stringify(tree, (key, value: unknown) => (FREE_KEY.test(key) ? undefined : value))
}

/** Every object in the tree, each before those within it. */
export function nodesOf(tree: unknown, found: Node[] = []): Node[] {
  if (typeof tree !== 'object' || tree === null) return found
  if (!Array.isArray(tree)) found.push(tree as Node)
  for (const part of Object.values(tree)) nodesOf(part, found)
  return found
}

/** How many expressions lie within one another. A chain of AND or of OR is one. */
function depthOf(tree: unknown): number {
  if (typeof tree !== 'object' || tree === null) return 0
  const within = Object.values(tree).map(depthOf)
  const deepest = within.reduce((most, depth) => Math.max(most, depth), 0)
  return 'class' in tree ? deepest + 1 : deepest
}

function looksBeyondColumns(node: Node): boolean {
  return BEYOND_COLUMNS.includes(String(node.class))
}
