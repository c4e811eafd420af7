// Users' text as part of a query for DuckDB, where it must stay text.
import { resolve } from 'node:path'

/** A character that makes DuckDB take a path for a pattern: *, ? or [. */
const WILDCARD = /[*?[]/g

/** Any text as a string literal of SQL. */
export function sqlText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`
}

/** Any text as the name of a column, table or macro. */
export function sqlName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`
}

/** A path to read, with the characters that DuckDB would take for a pattern made literal. */
export function sqlPath(path: string): string {
  return sqlText(resolve(path).replace(WILDCARD, '[$&]'))
}
