import { writeFileSync } from 'node:fs'
import { split, train } from '../../src/index.js'
import { Database } from '../../src/io/duckdb.js'
import { sqlPath } from '../../src/io/sql.js'
import { tastes, writeCsv } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'

/** Call at the top of a test file. A scratch folder with data, its parts and a saved model. */
export async function createWorkspace() {
  const path = scratchFolder()
  const data = tastes()
  const parts = split(data)
  const model = await train(parts.train, { rank: 8 })
  await model.save(path('model'))
  const files = {
    plays: writeCsv(path('plays.csv'), data),
    train: writeCsv(path('train.csv'), parts.train),
    validation: writeCsv(path('validation.csv'), parts.validation),
    test: writeCsv(path('test.csv'), parts.test),
    model: path('model'),
  }
  const fileWith = (name, text) => {
    writeFileSync(path(name), text)
    return path(name)
  }
  return { path, fileWith, files, data, model }
}

/** The rows of a table file, as another program reads them. */
export function rowsIn(file) {
  return Database.use({}, async (db) => {
    const result = await db.connection.runAndReadAll(`FROM ${sqlPath(file)}`)
    return result.getRowObjectsJS()
  })
}
