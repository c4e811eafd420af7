// Each of these writes an input to `path`, and returns that path.
import { linkSync, mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Database } from '../../dist/io/duckdb.js'
import { sqlText } from '../../dist/io/sql.js'
import { workbookParts, zipOf } from '../../test/io/workbooks.js'

/** The results of `make` for 0, 1, 2 and so on. */
export function times(count, make) {
  return Array.from({ length: count }, (_, at) => make(at))
}

/** Text or bytes, as they are. */
export function save(path, content) {
  writeFileSync(path, content)
  return path
}

/** A workbook of one sheet. `claims` may misstate the sizes of its parts. */
export function saveWorkbook(path, rows, { texts, claims } = {}) {
  return save(path, zipOf(workbookParts(rows, { texts }), claims))
}

/** A query's result, as DuckDB writes it with these options. */
export async function saveQuery(path, query, options = 'FORMAT parquet') {
  await Database.use({}, (db) => db.run(`COPY (${query}) TO ${sqlText(path)} (${options})`))
  return path
}

/** A folder that holds one Parquet file many times over. */
export async function saveCopies(path, query, count) {
  const original = await saveQuery(`${path}.parquet`, query)
  mkdirSync(path)
  for (let at = 0; at < count; at++) linkSync(original, join(path, `part-${at}.parquet`))
  return path
}
