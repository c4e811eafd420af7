// The folders that belong to Undertone as a whole, and that no other output may go into.
import { closeSync, openSync, readSync } from 'node:fs'
import { join } from 'node:path'
import { kindOf } from './files.js'

/** How to tell such a folder. */
export interface Seal {
  /** What messages call it. */
  readonly noun: string
  /** The name of the manifest's file. */
  readonly manifest: string
  /** The manifest's field `format`. */
  readonly format: string
}

/** A saved model. */
export const MODEL_SEAL: Seal = { noun: 'model', manifest: 'model.json', format: 'undertone-model' }

/** A fit that can be resumed. */
export const CHECKPOINT_SEAL: Seal = {
  noun: 'checkpoint',
  manifest: 'checkpoint.json',
  format: 'undertone-checkpoint',
}

/** The events that a server has taken. */
export const EVENT_LOG_SEAL: Seal = {
  noun: 'event log',
  manifest: 'events.json',
  format: 'undertone-events',
}

/** Another program's file of the same name may be of any size. */
const MOST_BYTES_SEARCHED = 1 << 18

/** Whether a folder is of this kind. The manifest is not parsed, since it may be damaged. */
export async function hasSeal(folder: string, { manifest, format }: Seal): Promise<boolean> {
  const text = await startOf(join(folder, manifest)).catch(() => '')
  return text.includes(`"${format}"`)
}

/** What kind a folder is, if any. */
export async function sealOf(folder: string): Promise<Seal | undefined> {
  for (const seal of [MODEL_SEAL, CHECKPOINT_SEAL, EVENT_LOG_SEAL]) {
    if (await hasSeal(folder, seal)) return seal
  }
  return undefined
}

async function startOf(path: string): Promise<string> {
  if ((await kindOf(path)) !== 'file') return ''
  // Synchronous, since on Windows a save by this thread could not replace the open file.
  const file = openSync(path, 'r')
  try {
    const buffer = Buffer.alloc(MOST_BYTES_SEARCHED)
    return buffer.toString('utf8', 0, readSync(file, buffer))
  } finally {
    closeSync(file)
  }
}
