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
export interface Metadata {
  readonly class?: string
  readonly uid?: string
  /** Only ALS has one. */
  readonly rank?: number
  readonly paramMap?: Readonly<Record<string, unknown>>
}

/** Reads the metadata of the model saved at `path`, and refuses a model of any other class. */
export async function readMetadata(path: string, expectedClass: string): Promise<Metadata> {
  const shortName = expectedClass.replace(/.*\./, '')
  const folder = join(path, 'metadata')
  if ((await kindOf(folder)) !== 'folder') {
    throw new UndertoneError(
      `${path} is not a saved Spark ${shortName}: it has no metadata folder.`,
    )
  }
  const metadata = await parseFirstLine(folder)
  if (metadata?.class === expectedClass) return metadata
  const found = typeof metadata?.class === 'string' ? metadata.class : 'model of no known class'
  const advice = adviceOnClass(found)
  throw new UndertoneError(`${path} holds a ${found}, not a Spark ${shortName}.${advice}`)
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

/** Where to look, if the class is one that holds other models. */
function adviceOnClass(found: string): string {
  if (found.endsWith('PipelineModel')) return ' Name the folder of that stage, under stages/.'
  if (found.endsWith('Model')) return ' After tuning, name its bestModel folder.'
  return ''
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
