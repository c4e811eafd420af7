// Spark saves each model as a folder, whose `metadata` holds one line of JSON.
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { UndertoneError } from '../../support/errors.js'
import { kindOf } from '../../support/files.js'

/** The class that holds a fitted ALS. */
export const ALS_MODEL_CLASS = 'org.apache.spark.ml.recommendation.ALSModel'
/** The class that maps text ids to the integers that ALS needs. */
export const INDEXER_CLASS = 'org.apache.spark.ml.feature.StringIndexerModel'
/** The name of our ALS instances in Spark. */
export const ALS_UID = 'undertone_als'

/** Spark picks how to read a folder by this version. The layout has been the same since 3.0. */
const LAYOUT_VERSION = '3.5.0'
/** Such as `_SUCCESS` and checksums. */
const BOOKKEEPING_FILE = /^[_.]/

/** The fields that we use of a saved model's metadata. */
interface Metadata {
  readonly class?: string
  readonly uid?: string
  /** Only ALS has one. */
  readonly rank?: number
  readonly paramMap?: Readonly<Record<string, unknown>>
  readonly defaultParamMap?: Readonly<Record<string, unknown>>
}

/** A saved model of any class, which may be one stage of a pipeline. */
export interface Stage {
  readonly path: string
  readonly className: string
  /** Those that were set, over the defaults. */
  readonly params: Readonly<Record<string, unknown>>
  readonly rank?: number
}

/** Whether a folder looks like a model that Spark saved. */
export async function hasMetadata(path: string): Promise<boolean> {
  return (await kindOf(join(path, 'metadata'))) === 'folder'
}

/** Reads the metadata of the model saved at `path`. */
export async function readStage(path: string): Promise<Stage> {
  if (!(await hasMetadata(path))) {
    throw new UndertoneError(`${path} is not a saved Spark model: it has no metadata folder.`)
  }
  const metadata = await parseFirstLine(join(path, 'metadata'))
  return {
    path,
    className: typeof metadata?.class === 'string' ? metadata.class : 'model of no known class',
    params: { ...metadata?.defaultParamMap, ...metadata?.paramMap },
    rank: metadata?.rank,
  }
}

/** The error for a folder whose stages are all of other classes than the one that is needed. */
export function wrongClass(stages: readonly Stage[], path: string, needed: string): UndertoneError {
  const classes = new Set(stages.map(({ className }) => `a ${className}`))
  const found = [...classes].join(' and ') || 'an empty pipeline'
  return new UndertoneError(`${path} holds ${found}, not a Spark ${needed.replace(/.*\./, '')}.`)
}

async function parseFirstLine(folder: string): Promise<Metadata | null> {
  const names = await readdir(folder)
  const parts = names.filter((name) => !BOOKKEEPING_FILE.test(name)).sort()
  const texts = await Promise.all(parts.map((part) => readFile(join(folder, part), 'utf8')))
  const [line] = texts.join('').split('\n')
  try {
    return JSON.parse(line) as Metadata | null
  } catch {
    throw new UndertoneError(`The metadata in ${folder} is damaged: its first line is not JSON.`)
  }
}

/** Writes the metadata of a model that is being saved at `path`. */
export async function writeMetadata(path: string, metadata: Metadata): Promise<void> {
  const line = JSON.stringify({
    class: metadata.class,
    timestamp: Date.now(),
    sparkVersion: LAYOUT_VERSION,
    uid: metadata.uid,
    paramMap: metadata.paramMap,
    defaultParamMap: {},
    rank: metadata.rank,
  })
  const file = await preparePart(join(path, 'metadata'))
  await writeFile(file, `${line}\n`)
}

/** Makes a folder that looks like the output of a Spark job, and names its one part file. */
export async function preparePart(folder: string, extension = ''): Promise<string> {
  await mkdir(folder, { recursive: true })
  await writeFile(join(folder, '_SUCCESS'), '')
  return join(folder, `part-00000${extension}`)
}
