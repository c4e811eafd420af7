import { dirname, join, relative, resolve, sep } from 'node:path'
import { UndertoneError, UsageError } from '../../../support/errors.js'
import { kindOf } from '../../../support/files.js'
import type { TaskOptions } from '../../../support/task.js'
import type { Source } from '../options.js'
import { type Partition, partitionOf, sharedPartitions } from './folders/partitions.js'
import { TableFinder } from './folders/table-finder.js'

/** One of the files that a source stands for. */
export interface InputFile {
  readonly path: string
  /** Found in a folder or by a pattern. It may be empty, like Spark's for an empty partition. */
  readonly isPart: boolean
  readonly partition: Partition
}

/** What a folder or a pattern has found. */
interface Found {
  /** The folder that was named, or the part of the pattern before its first wildcard. */
  readonly base: string
  readonly paths: string[]
  /** Whether the source stands for this full path, even if no such file is there. */
  includes(fullPath: string): boolean
}

/** The path that stands for standard input. */
export const STANDARD_INPUT = '-'

/** Begins the name of a table in a Spark catalog. */
export const TABLE_PREFIX = 'table:'

/** The start of a URL, such as s3:// or https://. One letter alone is a Windows drive. */
const URL_SCHEME = /^[a-z][a-z0-9]+:\/\//i

/** The files that a source stands for, in a fixed order, each once. */
export async function listFiles(source: Source, task: TaskOptions = {}): Promise<InputFile[]> {
  const paths: readonly unknown[] = Array.isArray(source) ? source : [source]
  if (paths.length === 0 || !paths.every(isPath)) {
    throw new UsageError(
      'Name the data to read: a file, a folder, a glob, or - for standard input.',
    )
  }
  const finder = new TableFinder(task)
  const filesByFullPath = new Map<string, InputFile>()
  for (const path of paths) {
    const files = await expand(path, finder)
    for (const file of files) filesByFullPath.set(resolve(file.path), file)
  }
  const files = [...filesByFullPath.values()]
  return files.some(({ isPart }) => isPart) ? files : withSharedPartitions(files)
}

function isPath(path: unknown): path is string {
  return typeof path === 'string' && path !== ''
}

/** A shell turns a pattern into names before we see it, and the two should read alike. */
function withSharedPartitions(files: readonly InputFile[]): InputFile[] {
  const partitions = sharedPartitions(files.map(({ path }) => resolve(path)))
  return files.map((file, at) => ({ ...file, partition: partitions?.[at] ?? file.partition }))
}

async function expand(path: string, finder: TableFinder): Promise<InputFile[]> {
  const kind = path === STANDARD_INPUT ? 'stream' : await kindOf(path)
  if (kind === 'file') await finder.warnIfInTable(path)
  if (kind === 'file' || kind === 'stream') return [{ path, isPart: false, partition: new Map() }]
  if (URL_SCHEME.test(path)) {
    throw new UndertoneError(
      `${path} is not a local file. Download it, or have a cluster read it: --engine spark-read.`,
    )
  }
  if (kind !== 'folder' && path.startsWith(TABLE_PREFIX)) {
    throw new UsageError(
      `${path} names a table of a Spark catalog, which only a cluster can read. ` +
        'Pass --engine spark-read to inspect, train, tune, run or evaluate.',
    )
  }
  const found = kind === 'folder' ? await filesInFolder(path) : await filesMatching(path)
  const parts = await partsOf(found, finder)
  if (parts.length > 0) return parts
  throw new UndertoneError(
    kind === 'folder' ? `${path} holds no data files.` : `No file matches ${path}.`,
  )
}

/** Sorts part-2 before part-10, and 007 before 7. */
export function byPathOrder(): (one: string, other: string) => number {
  const collator = new Intl.Collator('en', { numeric: true })
  return (one, other) => collator.compare(one, other) || (one < other ? -1 : 1)
}

/** Where files belong to a Delta table, its log says which of them count. */
async function partsOf(found: Found, finder: TableFinder): Promise<InputFile[]> {
  const { base, paths } = found
  const parts: InputFile[] = []
  const tablesRead = new Set<string>()
  for (const path of paths.sort(byPathOrder())) {
    const table = await finder.tableOf(path, base)
    if (!table) {
      parts.push({ path, isPart: true, partition: partitionOf(foldersBelow(base, path)) })
    } else if (!tablesRead.has(table.folder)) {
      tablesRead.add(table.folder)
      for (const file of await finder.liveFiles(table)) {
        if (found.includes(file.path)) parts.push({ ...file, isPart: true })
      }
    }
  }
  return parts
}

async function filesInFolder(folder: string): Promise<Found> {
  const { glob } = await import('tinyglobby')
  const names = await glob('**', { cwd: folder })
  const dataNames = names.filter((name) => !name.split('/').some(isBookkeeping))
  const prefix = join(resolve(folder), sep)
  const separator = folder.endsWith('/') || folder.endsWith(sep) ? '' : sep
  return {
    base: folder,
    paths: dataNames.map((name) => folder + separator + name.replaceAll('/', sep)),
    includes: (fullPath) => fullPath.startsWith(prefix),
  }
}

async function filesMatching(pattern: string): Promise<Found> {
  const { glob, isDynamicPattern } = await import('tinyglobby')
  // A backslash escapes a wildcard, except on Windows, where it stands between folders.
  const steps = pattern.replaceAll(sep, '/').split('/')
  const wildSteps = steps.slice(await countFixedSteps(steps, isDynamicPattern))
  const wildPart = wildSteps.join('/')
  if (!isDynamicPattern(wildPart)) throw new UndertoneError(`${pattern} does not exist.`)
  const base = folderAt(steps.slice(0, -wildSteps.length))
  // A name that the pattern spells out is wanted, whatever it starts with.
  const isUnwanted = (name: string): boolean => isBookkeeping(name) && !steps.includes(name)
  const matches = await glob(wildPart, { cwd: base, absolute: true })
  const paths = matches.filter((path) => !relative(base, path).split(sep).some(isUnwanted))
  const fullPaths = new Set(paths.map((path) => resolve(path)))
  return { base, paths, includes: (fullPath) => fullPaths.has(fullPath) }
}

/** How many steps lead to a folder. One that exists is no pattern, even "Program Files (x86)". */
async function countFixedSteps(
  steps: readonly string[],
  isWild: (step: string) => boolean,
): Promise<number> {
  const folderSteps = steps.slice(0, -1)
  for (const [at, step] of folderSteps.entries()) {
    const isPlain = step === '' || !(isWild(step) || step.includes('\\'))
    if (isPlain) continue
    if ((await kindOf(folderAt(steps.slice(0, at + 1)))) !== 'folder') return at
  }
  return folderSteps.length
}

/** The dot keeps the root of "/" and of "C:/", and stands for the working folder if alone. */
function folderAt(steps: readonly string[]): string {
  return resolve([...steps, '.'].join('/'))
}

function foldersBelow(base: string, path: string): string[] {
  return relative(base, dirname(path)).split(sep)
}

/** Spark's and Hadoop's, such as _SUCCESS, but not the partition _id=7. Globs skip the dots. */
export function isBookkeeping(name: string): boolean {
  return name.startsWith('_') && !name.includes('=')
}
