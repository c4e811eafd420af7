// The layout of a log's folder. docs/events.md describes it.
import { randomUUID } from 'node:crypto'
import { mkdir, readdir, readFile } from 'node:fs/promises'
import { dirname, join, resolve } from 'node:path'
import { UndertoneError } from '../support/errors.js'
import { flush, kindOf } from '../support/files.js'
import { LOCK_NAME } from '../support/lock.js'
import { checkOutputs } from '../support/outputs.js'
import { EVENT_LOG_SEAL, hasSeal } from '../support/sealed.js'
import type { Hold } from './hold.js'

/** One file of events. Only the newest is ever added to. */
export interface Segment {
  readonly path: string
  /** No event in it has a lower number. */
  readonly first: number
  /** Where the next file takes over. Infinite for the newest. */
  readonly end: number
}

const FORMAT_VERSION = 1
/** Enough for every exact number, so that the names sort as the numbers do. */
const NUMBER_DIGITS = 16
const SEGMENT_NAME = new RegExp(`^events-(\\d{${NUMBER_DIGITS}})\\.jsonl$`)
/** What a folder may hold before it is a log: our lock, and what a fresh volume comes with. */
const HARMLESS_NAMES = [LOCK_NAME, 'lost+found', '.gitkeep', '.DS_Store']

/** Whether a path is the folder of a log. */
export function isEventLog(path: string): Promise<boolean> {
  return hasSeal(path, EVENT_LOG_SEAL)
}

/** The id by which models tell this log from others. Throws unless the folder is a log. */
export async function idOfLog(folder: string): Promise<string> {
  const file = join(folder, EVENT_LOG_SEAL.manifest)
  if (!(await isEventLog(folder))) {
    throw new UndertoneError(`${folder} is not an event log: it has no ${EVENT_LOG_SEAL.manifest}.`)
  }
  const { formatVersion, id } = parseManifest(await readFile(file, 'utf8'))
  if (typeof id !== 'string' || typeof formatVersion !== 'number') {
    throw new UndertoneError(`${file} is damaged. Restore it from a copy.`)
  }
  if (formatVersion > FORMAT_VERSION) {
    throw new UndertoneError(
      `${file} has format version ${formatVersion}, which is newer than the ` +
        `${FORMAT_VERSION} that this release reads. Upgrade Undertone.`,
    )
  }
  return id
}

function parseManifest(text: string): { formatVersion?: unknown; id?: unknown } {
  try {
    return { ...JSON.parse(text) }
  } catch {
    return {}
  }
}

/** Makes the folder if need be. Throws if it holds anything but a log. */
export async function prepareFolder(folder: string): Promise<void> {
  if (await isEventLog(folder)) return
  await checkOutputs([{ path: folder, kind: 'folder', check: () => checkIsUnused(folder) }])
  await mkdir(folder, { recursive: true })
  await flush(dirname(resolve(folder)))
}

async function checkIsUnused(folder: string): Promise<void> {
  if ((await kindOf(folder)) !== 'folder') return
  const names = await readdir(folder)
  // Another server may have made it a log since it was last looked at.
  if (names.every((name) => HARMLESS_NAMES.includes(name)) || (await isEventLog(folder))) return
  throw new UndertoneError(
    `${folder} holds other files, and is not an event log. Name a new or an empty folder.`,
  )
}

/** Makes a prepared folder a log, unless it is one. */
export async function sealFolder(hold: Hold): Promise<void> {
  if (await isEventLog(hold.folder)) return
  const { format, manifest } = EVENT_LOG_SEAL
  const text = JSON.stringify({ format, formatVersion: FORMAT_VERSION, id: randomUUID() })
  await hold.replace(join(hold.folder, manifest), `${text}\n`)
}

/** The path of the file whose events begin with this number. */
export function segmentPath(folder: string, first: number): string {
  return join(folder, `events-${String(first).padStart(NUMBER_DIGITS, '0')}.jsonl`)
}

/** A log's files of events, oldest first. */
export async function segmentsOf(folder: string): Promise<Segment[]> {
  const matches = (await readdir(folder)).sort().map((name) => SEGMENT_NAME.exec(name))
  const firsts = matches.flatMap((match) => (match ? [Number(match[1])] : []))
  return firsts.map((first, at) => ({
    path: segmentPath(folder, first),
    first,
    end: firsts[at + 1] ?? Infinity,
  }))
}
