// Spark reads a large file before a small one. So rows arrive in its order, and are put back in
// ours by the block, which spares the cluster a sort.
import type { Table } from '../../io/read/tables/table.js'
import type { SparkSession } from '../connect/session.js'
import { type ClusterTable, OWN } from '../engine/read/cluster-table.js'

/** Rows that follow one another both in a file and in one of Spark's partitions. */
export interface Block {
  readonly file: string
  /** Where it starts in the file, in bytes. */
  readonly start: number
  /** The `place` of its first row. Those of the others count on from there. */
  readonly firstPlace: number
  readonly rows: number
}

/** A row's `place` has its partition in the high bits, and its number there in the low ones. */
const LOW_BITS = 33

/** A query for some cells of a source's view, with the columns of `OWN` and each row's `place`. */
export function placedSql(view: string, cells: readonly string[] = []): string {
  const columns = [...cells, ...Object.values(OWN), 'monotonically_increasing_id() AS place']
  return `SELECT ${columns} FROM ${view}`
}

/** The blocks of such rows, in the order of their arrival. */
export async function findBlocks(spark: SparkSession, placed: string): Promise<Block[]> {
  const blocks = await spark.rows<Block>(`
    SELECT ${OWN.file} AS file, ${OWN.block} AS start, min(place) AS firstPlace, count(*) AS rows
    FROM ${placed} GROUP BY ${OWN.file}, ${OWN.block}, shiftright(place, ${LOW_BITS})`)
  return blocks.sort((one, other) => one.firstPlace - other.firstPlace)
}

/** The rows of some blocks together. */
export function rowsIn(blocks: readonly Block[]): number {
  return blocks.reduce((sum, { rows }) => sum + rows, 0)
}

/** The blocks in the order in which the local reader would meet their rows. */
export function inReadingOrder(blocks: readonly Block[], { files }: ClusterTable): Block[] {
  const ordered = files ?? blocks.map(({ file }) => file).sort()
  const rankOfFile = new Map(ordered.map((file, rank) => [file, rank]))
  const rankOf = ({ file }: Block): number => rankOfFile.get(file) ?? ordered.length
  return blocks.toSorted((one, other) => rankOf(one) - rankOf(other) || one.start - other.start)
}

/** Conditions on `place` that cut the rows into so many equal parts, in the order of arrival. */
export function partsOf(blocks: readonly Block[], parts: number): string[] {
  const rowsPerPart = Math.ceil(rowsIn(blocks) / parts)
  const starts: number[] = []
  let rowsBefore = 0
  for (const { firstPlace, rows } of blocks) {
    while (starts.length * rowsPerPart < rowsBefore + rows) {
      starts.push(firstPlace + starts.length * rowsPerPart - rowsBefore)
    }
    rowsBefore += rows
  }
  return starts.map((start, at) => {
    const end = starts.at(at + 1)
    return end === undefined ? `place >= ${start}` : `place >= ${start} AND place < ${end}`
  })
}

/** Says where a row stands, among blocks in reading order. Only rows that were sent count. */
export function locatorOf(
  blocks: readonly Block[],
  { label, files }: ClusterTable,
  { isFiltered }: { isFiltered: boolean },
): Table['locate'] {
  const among = isFiltered ? ' of those that --where keeps' : ''
  return async (row) => {
    if (!files) return label
    let rowsBefore = 0
    let fileStart = 0
    for (const [at, { file, rows }] of blocks.entries()) {
      if (file !== blocks[at - 1]?.file) fileStart = rowsBefore
      rowsBefore += rows
      if (row < rowsBefore) return `${file}, row ${row - fileStart + 1}${among}`
    }
    return label
  }
}
