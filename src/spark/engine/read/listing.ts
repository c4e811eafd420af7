// Which files a path on the cluster's storage stands for, by the rules of the local reader.
import { posix } from 'node:path'
import { byPathOrder, isBookkeeping } from '../../../io/read/tables/paths.js'
import { UndertoneError, UsageError } from '../../../support/errors.js'
import { filesAt } from '../../connect/relations.js'
import type { SparkSession } from '../../connect/session.js'
import { project } from './sql.js'

/** One file on the cluster's storage. */
export interface ClusterFile {
  /** In full, with its scheme. */
  readonly path: string
  /** As Spark's `_metadata.file_path` has it. */
  readonly url: string
  /** The folders between the base and the file. */
  readonly folders: readonly string[]
}

/** What a file, a folder or a pattern has found. */
export interface Listing {
  /** As it was given. */
  readonly path: string
  /** In full: the folder that was named, or that holds the file or the first wildcard. */
  readonly base: string
  readonly isFolder: boolean
  /** In the order of their rows. */
  readonly files: readonly ClusterFile[]
  /** Whether Spark found others too, which hold no data. */
  readonly hasOthers: boolean
}

/** What makes Hadoop take a path for a pattern. */
const WILDCARD = /[*?[\]{}\\]/
/** The scheme and host of a URL, such as s3a://bucket or file: alone. */
const ORIGIN = /^[a-z][a-z0-9+.-]+:(\/\/[^/]*)?/i

/** A pattern that matches this path alone. */
export function literalPath(path: string): string {
  return path.replace(new RegExp(WILDCARD, 'g'), '\\$&')
}

/** A full path as its scheme and host, and the rest. */
export function splitOrigin(path: string): { origin: string; rest: string } {
  const origin = ORIGIN.exec(path)?.[0] ?? ''
  return { origin, rest: path.slice(origin.length) }
}

/** The files at or below what a pattern matches, without those that are empty. */
export function findFiles(
  spark: SparkSession,
  pattern: string,
): Promise<Pick<ClusterFile, 'path' | 'url'>[]> {
  const options = { recursiveFileLookup: 'true' }
  const files = filesAt({ format: 'binaryFile', options, paths: [pattern] })
  return spark.rows(project(files, ['path', '_metadata.file_path AS url']))
}

/** Lists the data files of a path. */
export async function listOnCluster(spark: SparkSession, path: string): Promise<Listing> {
  if (path.includes('**')) {
    throw new UsageError(
      `${path}: to the cluster, ** stands for one folder and not for any number. Name the folder.`,
    )
  }
  const found = await findFiles(spark, path)
  if (found.length === 0) throw new UndertoneError(`${path} holds no data files.`)

  const steps = posix.normalize(splitOrigin(path).rest).split('/')
  const wildAt = steps.findIndex((step) => WILDCARD.test(step))
  const named = fullPathOf(wildAt < 0 ? steps : steps.slice(0, wildAt), found[0].path)
  const isFile = named === found[0].path
  const base = isFile ? posix.dirname(named) : named

  // A name that a pattern spells out is wanted, whatever it starts with.
  const isUnwanted = (name: string): boolean =>
    (isBookkeeping(name) || name.startsWith('.')) && !steps.includes(name)
  const files = found
    .map((file) => ({ ...file, folders: file.path.slice(base.length).split('/').slice(1, -1) }))
    .filter(({ folders }) => !folders.some(isUnwanted))
  if (files.length === 0) throw new UndertoneError(`${path} holds no data files.`)
  const compare = byPathOrder()
  files.sort((one, other) => compare(one.path, other.path))
  const isFolder = wildAt < 0 && !isFile
  return { path, base, isFolder, files, hasOthers: files.length < found.length }
}

/** Only the cluster knows where a relative path starts, which a file below that path shows. */
function fullPathOf(steps: readonly string[], fileBelow: string): string {
  const { origin, rest } = splitOrigin(fileBelow)
  const names = steps.filter((step) => !['', '.', '..'].includes(step))
  const named = names.map((name) => `/${name}`).join('')
  if (steps[0] === '') return origin + named
  const start = `${rest}/`.lastIndexOf(`${named}/`, rest.length - 1)
  return origin + rest.slice(0, start + named.length)
}
