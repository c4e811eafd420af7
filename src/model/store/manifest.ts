import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { ARRAY_TYPES } from '../../algorithms/parameters.js'
import { isObject } from '../../data/given-ids.js'
import { UndertoneError } from '../../support/errors.js'
import { kindOf } from '../../support/files.js'
import type { Seal } from '../../support/sealed.js'
import { type ArrayDescription, damaged } from './arrays.js'

/** A kind of folder of raw arrays, with a JSON manifest that lists them. */
export interface FolderKind extends Seal {
  /** The version that is written, and the newest that is read. */
  readonly version: number
}

/** An array as a manifest lists it. */
export interface ArrayEntry extends ArrayDescription {
  readonly file: string
}

/** The fields of every manifest. Each kind of folder adds a header of its own. */
export interface Manifest {
  readonly format: string
  readonly formatVersion: number
  readonly arrays: Readonly<Record<string, ArrayEntry>>
  readonly checksum: string
}

const HASH_DIGITS_IN_NAME = 12
const ARRAY_FILE = new RegExp(`^[a-z-]+\\.[0-9a-f]{${HASH_DIGITS_IN_NAME}}\\.bin$`)

/** Arrays are named after their content, so a new one never overwrites one that is in use. */
export function arrayFileName(name: string, { sha256 }: ArrayDescription): string {
  return `${name}.${sha256.slice(0, HASH_DIGITS_IN_NAME)}.bin`
}

/** Whether `arrayFileName` could have given this name. */
export function isArrayFileName(name: string): boolean {
  return ARRAY_FILE.test(name)
}

/** Writes a manifest to a folder of drafts, and waits until it is on the disk. */
export async function writeManifest(
  folder: string,
  kind: FolderKind,
  header: object,
  arrays: Manifest['arrays'],
): Promise<Manifest> {
  const fields = { format: kind.format, formatVersion: kind.version, ...header, arrays }
  const manifest: Manifest = { ...fields, checksum: checksumOf(fields) }
  const text = `${JSON.stringify(manifest, null, 2)}\n`
  await writeFile(join(folder, kind.manifest), text, { flush: true })
  return manifest
}

/** Reads a folder's manifest. Throws, with the reason, unless it is whole and of this kind. */
export async function readManifest(folder: string, kind: FolderKind): Promise<Manifest> {
  await checkHasManifest(folder, kind)
  const file = join(folder, kind.manifest)
  // Synchronous, since on Windows a save by this thread could not replace an open file.
  const manifest = parse(readFileSync(file, 'utf8'), file)
  if (manifest?.format !== kind.format) {
    throw new UndertoneError(`${file} does not describe an Undertone ${kind.noun}.`)
  }
  if (manifest.formatVersion > kind.version) {
    throw new UndertoneError(
      `${file} has format version ${manifest.formatVersion}, which is newer than the ` +
        `${kind.version} that this release reads. Upgrade Undertone.`,
    )
  }
  if (manifest.checksum !== checksumOf(manifest)) {
    throw damaged(file, 'altered: its checksum does not match')
  }
  if (!isObject(manifest.arrays) || !Object.values(manifest.arrays).every(isSound)) {
    throw damaged(file, 'damaged: it lists a file that cannot be one of its arrays')
  }
  return manifest
}

async function checkHasManifest(folder: string, kind: FolderKind): Promise<void> {
  if ((await kindOf(folder)) === 'missing') {
    throw new UndertoneError(`There is no ${kind.noun} at ${folder}: it does not exist.`)
  }
  if ((await kindOf(join(folder, kind.manifest))) === 'file') return
  const isFromSpark = (await kindOf(join(folder, 'itemFactors'))) === 'folder'
  const hint = isFromSpark
    ? ' It looks like a Spark model: convert it with "undertone import".'
    : ''
  throw new UndertoneError(`${folder} is not a ${kind.noun}: it has no ${kind.manifest}.${hint}`)
}

function parse(text: string, file: string): Manifest | null {
  try {
    return JSON.parse(text) as Manifest | null
  } catch {
    throw damaged(file, 'truncated or damaged: it is not valid JSON')
  }
}

/** Of the values and not of the text, so that a change of line endings does no harm. */
function checksumOf(fields: object): string {
  const text = JSON.stringify({ ...fields, checksum: undefined })
  return createHash('sha256').update(text).digest('hex')
}

/** Whoever edits a manifest can also renew its checksum, so it must not lead out of its folder. */
function isSound(entry: ArrayEntry | null): boolean {
  if (!entry || !Array.isArray(entry.shape)) return false
  const { file, type, shape } = entry
  const isSize = (size: number): boolean => Number.isSafeInteger(size) && size >= 0
  return isArrayFileName(file) && Object.hasOwn(ARRAY_TYPES, type) && shape.every(isSize)
}
