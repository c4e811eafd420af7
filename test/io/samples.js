import { writeFileSync } from 'node:fs'
import { readInteractions } from '../../src/index.js'
import { Database } from '../../src/io/duckdb.js'
import { sqlText } from '../../src/io/sql.js'
import { tuplesOf } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'

export const HEADER = ['user', 'item', 'count']

/** What every format must give. A careless reader would merge, round or garble these ids. */
export const CLEAN = [
  ['007', 'Björk', 2.5],
  ['7', '9007199254740993', 1],
  ['7', 'Björk', 30],
]

/** The item that typed formats store as an integer, and that a double cannot hold. */
export const LONG_INTEGER = '9007199254740993'

/** The header and the clean rows, a line each. */
export function linesWith(delimiter, header = HEADER) {
  return [header, ...CLEAN].map((row) => row.join(delimiter))
}

export const CSV = `${linesWith(',').join('\n')}\n`

export const JSON_RECORDS = CLEAN.map(([user, item, count]) => {
  const itemJson = item === LONG_INTEGER ? item : `"${item}"`
  return `{"user":"${user}","item":${itemJson},"count":${count}}`
})

const SQL_ROWS = CLEAN.map(([user, item, count]) => `('${user}', '${item}', ${count})`)
export const CLEAN_QUERY = `FROM (VALUES ${SQL_ROWS}) t("user", item, count)`

/** A header and one good row, so that whatever is added stands on line 3. */
export const GOOD_START = 'user,item,count\nu,i,1\n'

/** Has DuckDB write a query's result, so that the file owes nothing to our own writer. */
export async function writeQuery(query, file, options = 'FORMAT parquet') {
  await Database.use({}, (db) => db.run(`COPY (${query}) TO ${sqlText(file)} (${options})`))
  return file
}

/** A source's rows as [user, item, value, time] tuples. */
export async function readTuples(source, options) {
  return tuplesOf(await readInteractions(source, options))
}

/** Call at the top of a test file. `save` writes a file, and `read` reads content as one. */
export function scratchFiles() {
  const path = scratchFolder()
  let fileCount = 0
  const save = (content, name = `file-${fileCount++}`) => {
    writeFileSync(path(name), content)
    return path(name)
  }
  const read = (content, options) => readTuples(save(content), options)
  return { path, save, read }
}
