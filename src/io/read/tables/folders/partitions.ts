import { dirname, sep } from 'node:path'
import { unescape as decodePercents } from 'node:querystring'
import { inform, warn } from '../../../../support/task.js'
import { quoted } from '../../../../support/text.js'
import { sqlText } from '../../../sql.js'
import type { Column, Table, TableRequest } from '../table.js'

/** The columns that a file's folders give it, such as year=2020. They stay text. */
export type Partition = ReadonlyMap<string, string | null>

/** What Hive, Spark and DuckDB call the folder of a missing value. */
const MISSING_VALUES = ['__HIVE_DEFAULT_PARTITION__', 'NULL', '']

/** Whether a folder has a name such as year=2020. */
export function isPartitionFolder(name: string): boolean {
  return name.indexOf('=') > 0
}

/** The columns that the names of some nested folders stand for. */
export function partitionOf(folders: readonly string[]): Partition {
  const partition = new Map<string, string | null>()
  for (const folder of folders.filter(isPartitionFolder)) {
    const signAt = folder.indexOf('=')
    const name = decodePercents(folder.slice(0, signAt))
    const value = folder.slice(signAt + 1)
    partition.set(name, MISSING_VALUES.includes(value) ? null : decodePercents(value))
  }
  return partition
}

/** Each file's partition below the folder that holds them all, if they have the same columns. */
export function sharedPartitions(fullPaths: readonly string[]): Partition[] | undefined {
  const allFolders = fullPaths.map((path) => dirname(path).split(sep))
  const differs = (name: string, depth: number): boolean =>
    allFolders.some((folders) => folders[depth] !== name)
  const sharedDepth = allFolders[0].findIndex(differs)
  if (sharedDepth < 0) return undefined
  const partitions = allFolders.map((folders) => partitionOf(folders.slice(sharedDepth)))
  return partitions.every((one) => haveSameNames(one, partitions[0])) ? partitions : undefined
}

/** Whether two partitions give the same columns, in the same order. */
export function haveSameNames(one: Partition, other: Partition): boolean {
  return JSON.stringify([...one.keys()]) === JSON.stringify([...other.keys()])
}

/** Whether two partitions give the same columns the same values. */
export function areEqual(one: Partition, other: Partition): boolean {
  return JSON.stringify([...one]) === JSON.stringify([...other])
}

/**
 * The table with its files' partitions as further columns. There is one partition for each file,
 * and several only where the relation has DuckDB's `file_index`.
 */
export function withPartitions(
  table: Table,
  partitions: readonly Partition[],
  request: TableRequest,
): Table {
  const names = newColumnNames(table, partitions[0], request)
  if (names.length === 0) return table
  const ownCount = table.columns.length
  const added = names.map(
    (name, at): Column => ({ name, type: 'VARCHAR', sql: `c${ownCount + at}` }),
  )
  const cells = added.map(({ name, sql }) => `${cellSql(name, partitions)} AS ${sql}`)
  const { fieldCount } = table
  const addedFields = `CASE WHEN ${fieldCount} >= ${ownCount} THEN ${added.length} ELSE 0 END`
  return {
    ...table,
    columns: [...table.columns, ...added],
    relation: `(SELECT *, ${cells} FROM ${table.relation})`,
    fieldCount: `(${fieldCount} + ${addedFields})`,
  }
}

/** A file's own column wins over a folder of the same name. */
function newColumnNames(table: Table, partition: Partition, request: TableRequest): string[] {
  const ownNames = new Set(table.columns.map(({ name }) => name.toLowerCase()))
  const names = [...partition.keys()].filter((name) => !ownNames.has(name.toLowerCase()))
  // With no header a column's place gives its role, so year=2020 could pass for a rating.
  return table.hasHeader ? names : names.filter(request.isName)
}

/** Says what becomes of the folders' columns where files have no header. */
export function explainHeaderless(partition: Partition, { db, isName }: TableRequest): void {
  for (const name of partition.keys()) {
    const start = `The files have no header, so the folders' column ${quoted(name)}`
    if (isName(name)) warn(db.task, `${start} comes after their own. Check the columns' roles.`)
    else inform(db.task, `${start} is left out unless a column flag names it.`)
  }
}

function cellSql(name: string, partitions: readonly Partition[]): string {
  const literals = partitions.map((partition) => {
    const value = partition.get(name)
    return typeof value === 'string' ? sqlText(value) : 'NULL'
  })
  if (literals.length === 1) return `${literals[0]}::VARCHAR`
  return `([${literals}]::VARCHAR[])[file_index::BIGINT + 1]`
}
