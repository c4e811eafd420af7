// The one check of what a command or a call is about to write.
import { fstatSync } from 'node:fs'
import { mkdir } from 'node:fs/promises'
import { basename, dirname, join } from 'node:path'
import { UndertoneError, UsageError } from './errors.js'
import { explainFileError } from './file-errors.js'
import { draftBeside, kindOf, removingAfter } from './files.js'
import {
  existingPart,
  foldersAbove,
  identityFrom,
  identityOf,
  isWithin,
  realPathOf,
} from './places.js'
import { sealOf } from './sealed.js'

/** A file or a folder that will be written. */
export interface Output {
  readonly path: string
  readonly kind: 'file' | 'folder'
  /** Throws unless the name, and whatever is there now, suit what will be written. */
  check?(): unknown
}

/** Files and folders that are read: by path, or by the descriptor of an open file. */
export type Inputs = readonly (string | number)[]

/**
 * Throws unless every output can be written without harm: not over an input, not into a model, not
 * over another output, and where writing is possible. Call it before any work.
 */
export async function checkOutputs(outputs: readonly Output[], inputs: Inputs = []): Promise<void> {
  const read = new Set(await Promise.all(inputs.map(identityOfInput)))
  for (const output of outputs) {
    if (typeof output.path !== 'string' || output.path === '') {
      throw new UsageError(`Give the path of the ${output.kind} to write.`)
    }
    if (output.kind === 'file') await refuseInput(output.path, read)
    await refuseSealedFolder(output.path)
  }
  await refuseOverlaps(outputs)
  for (const output of outputs) {
    await output.check?.()
    await checkWritable(output)
  }
}

async function identityOfInput(input: Inputs[number]): Promise<string> {
  if (typeof input === 'string') return identityOf(input)
  return identityFrom(fstatSync(input, { bigint: true }))
}

async function refuseInput(path: string, read: ReadonlySet<string>): Promise<void> {
  if (read.has(await identityOf(path))) {
    throw new UsageError(`${path} is being read, and will not be written over. Name another file.`)
  }
  if (read.has(await identityOf(dirname(path)))) {
    await refuseSealedFolder(path)
    throw new UsageError(
      `${path} would become part of ${dirname(path)}, which is being read. Name another folder.`,
    )
  }
}

/** If `path` is a link, both the place of the link and that of its target count. */
async function refuseSealedFolder(path: string): Promise<void> {
  const ownPlace = join(await realPathOf(dirname(path)), basename(path))
  const target = await realPathOf(path)
  for (const folder of new Set([ownPlace, target].flatMap(foldersAbove))) {
    const seal = await sealOf(folder)
    if (!seal) continue
    throw new UsageError(
      `${path} is inside the ${seal.noun} ${folder}, and will not be written. ` +
        'Name a path outside it.',
    )
  }
}

async function refuseOverlaps(outputs: readonly Output[]): Promise<void> {
  const places = await Promise.all(outputs.map(({ path }) => realPathOf(path)))
  for (const [at, place] of places.entries()) {
    const outer = places.findIndex((other, otherAt) => otherAt !== at && isWithin(place, other))
    if (outer < 0) continue
    const relation = place === places[outer] ? 'is the same as' : 'is inside'
    throw new UsageError(
      `${outputs[at].path} ${relation} ${outputs[outer].path}, and both are to be written. ` +
        'Give each a path of its own.',
    )
  }
}

/** Tries it out with a draft, as permissions do not tell of quotas, mounts or names too long. */
async function checkWritable({ path, kind }: Output): Promise<void> {
  const { existing, missing } = await existingPart(path)
  const found = await kindOf(existing)
  const isReplaced = kind === 'file' && missing.length === 0
  const obstacle = isReplaced ? OBSTACLES_TO_FILE[found] : OBSTACLES_TO_FOLDER[found]
  if (obstacle) throw new UndertoneError(`Cannot write ${path}: ${obstacle}.`)

  const folder = await realPathOf(isReplaced ? dirname(existing) : existing)
  const draft = draftBeside(join(folder, 'trial'))
  try {
    await mkdir(draft)
    await removingAfter(draft, async () => {
      if (missing.length > 0) await mkdir(join(draft, ...missing), { recursive: true })
    })
  } catch (error) {
    throw explainFileError(error, 'write', path)
  }
}

type Obstacles = Partial<Record<Awaited<ReturnType<typeof kindOf>>, string>>

const OBSTACLES_TO_FILE: Obstacles = {
  folder: 'it is a folder',
  stream: 'it is a device or a pipe, not a file',
}

const OBSTACLES_TO_FOLDER: Obstacles = {
  file: 'a file stands where a folder is needed',
  stream: 'a device or a pipe stands where a folder is needed',
  missing: 'a link on the way to it leads nowhere',
}
