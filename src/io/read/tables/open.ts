import { UndertoneError } from '../../../support/errors.js'
import { explainFileError } from '../../../support/file-errors.js'
import { explainTemporaryError } from '../../temporary-folder.js'
import type { Source } from '../options.js'
import { asFile, type Bytes, openBytes, startsWith } from './bytes.js'
import { openDelimited } from './delimited.js'
import {
  areEqual,
  explainHeaderless,
  haveSameNames,
  type Partition,
  withPartitions,
} from './folders/partitions.js'
import { openJson } from './json.js'
import {
  describeParquet,
  haveSameColumns,
  isParquet,
  type ParquetFile,
  parquetTable,
} from './parquet.js'
import { type InputFile, listFiles } from './paths.js'
import { openSqlite } from './sqlite/open.js'
import type { DeferredFile, Table, TableRequest } from './table.js'
import { toUtf8 } from './text/encoding.js'

/** A Parquet file is not yet a table, since it may be one part of one. */
type Opened = Table | ParquetFile | DeferredFile

/** An open file, and the columns that its folders give it. */
interface Part {
  readonly opened: Opened
  readonly partition: Partition
}

const ZIP_MAGIC = 'PK\x03\x04'
const SQLITE_MAGIC = 'SQLite format 3\0'

const EVENT_LOG_PART = "part of an event log. Name the log's own folder"
/** The start of a line of an event log: its checksum, and then the entry. */
const LOGGED_LINE = /^\{"sum":"[\da-f]{8}","entry":/

/** What people pass by mistake, by the bytes that it starts with. */
const UNREADABLE = [
  {
    magic: '\xd0\xcf\x11\xe0',
    what: 'an old .xls workbook, or one with a password. Save it as .xlsx or CSV',
  },
  { magic: 'BZh9', what: 'compressed with bzip2. Unpack it, or use gzip or zstd' },
  { magic: '\xfd7zXZ', what: 'compressed with xz. Unpack it, or use gzip or zstd' },
  { magic: 'ARROW1', what: 'an Arrow file. Save it as Parquet' },
  { magic: '%PDF-', what: 'a PDF, not a table' },
  { magic: '<!DOCTYPE', what: 'a web page, not a table. The download may have failed' },
  { magic: '<?xml', what: 'XML. Save it as CSV or JSON Lines' },
  { magic: 'version https://git-lfs', what: 'a Git LFS pointer, not the data. Run "git lfs pull"' },
  { magic: '{"format":"undertone-events"', what: EVENT_LOG_PART },
]

/** The one way in for every table. A file's format is told from its content, never its name. */
export async function openTables(source: Source, request: TableRequest): Promise<Table[]> {
  const files = await listFiles(source, request.db.task)
  const parts: Part[] = []
  for (const file of files) {
    const opened = await openFile(file, request)
    if (opened) parts.push({ opened, partition: file.partition })
  }
  if (parts.length === 0) {
    throw new UndertoneError(`The files in ${String(source)} are all empty.`)
  }
  const groups = groupParts(parts, request)
  const tables: Table[] = []
  for (const group of groups) tables.push(await tableOf(group, request))
  const headerlessAt = tables.findIndex(({ hasHeader }) => !hasHeader)
  if (headerlessAt >= 0) explainHeaderless(groups[headerlessAt][0].partition, request)
  return tables.map((table, at) => withPartitions(table, partitionsOf(groups[at]), request))
}

/** Undefined for an empty part. */
async function openFile(file: InputFile, request: TableRequest): Promise<Opened | undefined> {
  let bytes: Bytes | undefined
  try {
    bytes = await openBytes(file.path)
    const opened = await openByContent(bytes, request)
    if (!opened && !file.isPart) throw new UndertoneError(`${bytes.label} is empty.`)
    return opened
  } catch (error) {
    throw explainFileError(explainTemporaryError(error), 'read', file.path)
  } finally {
    bytes?.close()
  }
}

async function openByContent(bytes: Bytes, request: TableRequest): Promise<Opened | undefined> {
  const { head, label } = bytes
  const openSeekable = seekableOpener(head)
  if (openSeekable) {
    const path = await asFile(bytes, request.db)
    return openSeekable(path, label, request)
  }
  const unreadable = describeIfUnreadable(head)
  if (unreadable) throw new UndertoneError(`${label} is ${unreadable}.`)
  const text = await toUtf8(bytes, request)
  return text.isJson ? openJson(text, request) : openDelimited(text, request)
}

function describeIfUnreadable(head: Buffer): string | undefined {
  if (LOGGED_LINE.test(head.toString('latin1'))) return EVENT_LOG_PART
  return UNREADABLE.find(({ magic }) => startsWith(head, magic))?.what
}

type Opener = (path: string, label: string, request: TableRequest) => Promise<Opened | undefined>

function seekableOpener(head: Buffer): Opener | undefined {
  if (isParquet(head)) return describeParquet
  if (startsWith(head, ZIP_MAGIC)) return openWorkbook
  if (startsWith(head, SQLITE_MAGIC)) return openSqlite
  return undefined
}

/** Its libraries are loaded here, so that other formats never pay for them. */
async function openWorkbook(...args: Parameters<Opener>): ReturnType<Opener> {
  const workbooks = await import('./workbook/open.js')
  return workbooks.openWorkbook(...args)
}

/** Each run of like Parquet files, or of like deferred ones, is one group. Others stand alone. */
function groupParts(parts: readonly Part[], request: TableRequest): Part[][] {
  const groups: Part[][] = []
  for (const part of parts) {
    const last = groups.at(-1)
    if (last && belongTogether(last[0], part, request)) last.push(part)
    else groups.push([part])
  }
  return groups
}

function belongTogether(one: Part, other: Part, request: TableRequest): boolean {
  if (isTable(one.opened) || isTable(other.opened)) return false
  const isSamePartition = areEqual(one.partition, other.partition)
  if (isDeferred(one.opened) || isDeferred(other.opened)) {
    const kindOf = ({ opened }: Part): string | false => isDeferred(opened) && opened.kind
    return isSamePartition && kindOf(one) === kindOf(other)
  }
  if (request.keepsPartitionsApart && !isSamePartition) return false
  return haveSameColumns(one.opened, other.opened) && haveSameNames(one.partition, other.partition)
}

/** One for each file, or one for all where they agree. */
function partitionsOf(group: readonly Part[]): Partition[] {
  const partitions = group.map(({ partition }) => partition)
  const [first] = partitions
  return partitions.every((partition) => areEqual(partition, first)) ? [first] : partitions
}

function isTable(opened: Opened): opened is Table {
  return 'relation' in opened
}

function isDeferred(opened: Opened): opened is DeferredFile {
  return 'openAll' in opened
}

async function tableOf(group: readonly Part[], request: TableRequest): Promise<Table> {
  const allOpened = group.map(({ opened }) => opened)
  const deferred = allOpened.filter(isDeferred)
  if (deferred.length > 0) return deferred[0].openAll(deferred)
  const files = allOpened.filter((opened): opened is ParquetFile => !isTable(opened))
  const table = allOpened.find(isTable) ?? parquetTable(files)
  return request.reshape?.(table) ?? table
}
