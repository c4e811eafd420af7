import type { Database } from '../../io/duckdb.js'
import type { ReadSettings } from '../../io/read/options.js'
import type { Column, Table } from '../../io/read/tables/table.js'
import { ignore } from '../connect/errors.js'
import type { SparkSession } from '../connect/session.js'
import { partsFor } from '../engine/parts.js'
import { lineSql, linesOf, spooledTable } from '../engine/read/lines.js'
import type { ClusterSource } from '../engine/read/sources.js'
import { BlockWriter } from './block-writer.js'
import { inReadingOrder, locatorOf, partsOf, placedSql, rowsIn } from './blocks.js'
import { type Counted, cacheRows } from './count.js'

/** A time with this many digits counts nanoseconds. */
const NANOSECONDS = /^\d{18,}$/
const NANOSECONDS_PER_MICROSECOND = 1000
/** The cluster works on the next part while one travels. */
const PARTS_IN_FLIGHT = 2
/** Each part is a query, which reads all of the data unless that is cached. */
const MOST_UNCACHED_PARTS = 4
/** Two quotes and a comma, and a share of what Arrow and the line itself add. */
const BYTES_AROUND_CELL = 6

/** Brings the cells that have a role to temporary files, and opens those as a table. */
export async function download(
  spark: SparkSession,
  db: Database,
  counted: Counted,
  { where }: ReadSettings,
): Promise<Table> {
  const { source } = counted
  const { table, plan, view } = source
  const columns = table.columns.filter((column) => Object.values(plan.roles).includes(column))
  spark.stage = 'reading on Spark'
  const expectedBytes = rowsIn(counted.blocks) * bytesPerRow(source, columns)
  const partCount = await partsFor(spark, PARTS_IN_FLIGHT * expectedBytes)
  // Only files are sure to give their rows in the same order each time.
  const needsCache = !counted.cached && partCount > (table.files ? MOST_UNCACHED_PARTS : 1)
  const { blocks, cached } = needsCache ? await cacheRows(spark, source) : counted

  const cells = columns.map(({ sql }) => sql)
  const rows = cached ?? `(${placedSql(view, cells)})`
  const line = lineSql(columns, (column) => cellSql(source, column))
  const parts = partCount === 1 ? ['true'] : partsOf(blocks, partCount)
  const queries = parts.map((part) => `SELECT ${line} AS line FROM ${rows} WHERE ${part}`)
  const writer = new BlockWriter(db, blocks)
  await stream(spark, queries, writer, rowsIn(blocks))

  const ordered = inReadingOrder(blocks, table)
  const paths = ordered.map((block) => writer.pathOf(block))
  const { bytes, hasLineBreaks } = writer
  const spool = { paths, columns, rows: writer.rows, bytes, hasLineBreaks }
  return spooledTable(table, spool, locatorOf(ordered, table, { isFiltered: where !== undefined }))
}

/** By the first rows. */
function bytesPerRow({ plan }: ClusterSource, columns: readonly Column[]): number {
  let bytes = 0
  for (const column of columns) {
    const cells = plan.sample(column) ?? ['']
    bytes += BYTES_AROUND_CELL + Buffer.byteLength(cells.join('')) / cells.length
  }
  return bytes
}

/** Holds one batch at a time, and leaves no stream open, which would keep the process alive. */
async function stream(
  spark: SparkSession,
  queries: readonly string[],
  writer: BlockWriter,
  total: number,
): Promise<void> {
  const { task } = spark
  const report = (): void => {
    task.onProgress?.({ stage: 'downloading', completed: writer.rows, total })
  }
  // Rows are a better measure now than Spark's tasks, which start again with each query.
  spark.task = { ...task, onProgress: report }
  const results = queries.map((query) => spark.batches(query))
  try {
    let upcoming = results.at(0)?.next()
    for (const [at, batches] of results.entries()) {
      const first = upcoming
      upcoming = results.at(at + 1)?.next()
      upcoming?.catch(ignore)
      for (let batch = await first; batch && !batch.done; batch = await batches.next()) {
        for (const lines of linesOf(batch.value)) await writer.write(lines)
        report()
      }
    }
  } finally {
    spark.task = task
    // Not awaited: a query that has yet to answer ends only with the session.
    for (const batches of results) batches.return(undefined).catch(ignore)
  }
  writer.checkComplete()
}

/**
 * Spark shows a timestamp in nanoseconds as a number. In microseconds, which is all that the local
 * reader keeps of one, a double holds it exactly.
 */
function cellSql({ plan }: ClusterSource, column: Column): string {
  const { sql, type } = column
  if (column !== plan.roles.time || type !== 'BIGINT') return sql
  const areNanoseconds = plan.sample(column)?.every((cell) => NANOSECONDS.test(cell))
  return areNanoseconds ? `${sql} div ${NANOSECONDS_PER_MICROSECOND}` : sql
}
