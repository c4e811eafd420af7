import type { TextList } from '../../data/text-list.js'
import type { Database } from '../../io/duckdb.js'
import { inSlices } from '../../support/pauses.js'

const TEXTS_BETWEEN_PAUSES = 4096

/** Creates a table of that name, with the columns `place` and `text`. */
export async function createTextTable(db: Database, name: string, texts: TextList): Promise<void> {
  await db.run(`CREATE TABLE ${name} (place INTEGER, text VARCHAR)`)
  const appender = await db.connection.createAppender(name)
  const append = (start: number, end: number): void => {
    for (let index = start; index < end; index++) {
      appender.appendInteger(index)
      appender.appendVarchar(texts.at(index))
      appender.endRow()
    }
  }
  await inSlices(texts.size, db.task, append, TEXTS_BETWEEN_PAUSES)
  appender.closeSync()
}
