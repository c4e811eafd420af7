// A lock on a folder, which needs nothing of the system but mkdir and rename.
//
// A writer claims the lock by making a folder of its own in the lock's folder, and holds it if that
// is the only claim there. The claim is also its workspace: it changes the locked folder only by
// renames out of the workspace and into it. So a writer whose claim was taken away can change
// nothing more, and it is safe to take away a claim that only seems abandoned.
import { mkdir, readdir, rmdir, stat, utimes } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { codeOf, UndertoneError } from './errors.js'
import { kindOf, removingAfter, unlessMissing } from './files.js'
import { move, remove } from './move.js'
import { hasOwnerEnded, newOwnerTag } from './owner.js'
import { inform, type TaskOptions } from './task.js'
import { patiently } from './windows.js'

/** The lock's folder, which stands in the locked one while that is being written. */
export const LOCK_NAME = '.undertone-lock'

const REVOKED_ENDING = '.revoked'
const HEARTBEAT_MS = 500
/** A claim that shows no heartbeat for this long is taken away. */
const LONGEST_SILENCE_MS = 5000
/** Waiting writers look again after a random part of this, so that they fall out of step. */
const LONGEST_PAUSE_MS = 30
const ANNOUNCE_WAIT_AFTER_MS = 1000
/** A writer that stood still, and so lost its claim, starts again. */
const MOST_ATTEMPTS = 3

/** How to wait for a lock. */
export interface LockOptions extends TaskOptions {
  /** Called whenever the holder is seen to be alive. To give up rather than wait, throw from it. */
  onHeartbeat?: () => void
}

/** The last heartbeat of a claim, and when it was first seen. No two clocks are ever compared. */
interface Sighting {
  readonly heartbeat: number
  readonly seenAt: number
}

/**
 * Runs `work` while no other writer works on `folder`. `work` gets an empty workspace, and must
 * change the folder only by renames from and to there. It may be started more than once.
 */
export async function withLock<Result>(
  folder: string,
  task: LockOptions,
  work: (workspace: string) => Promise<Result>,
): Promise<Result> {
  for (let attempt = 1; attempt <= MOST_ATTEMPTS; attempt++) {
    const workspace = await waitForLock(folder, task)
    const outcome = await workAndRelease(workspace, work)
    if (outcome) return outcome.result
  }
  throw new UndertoneError(
    `Cannot write ${folder}: this process stood still, and other writers took its turn. Try again.`,
  )
}

/** Undefined if the work failed because its claim was taken away. */
async function workAndRelease<Result>(
  workspace: string,
  work: (workspace: string) => Promise<Result>,
): Promise<{ result: Result } | undefined> {
  async function attempt(): Promise<{ result: Result } | undefined> {
    try {
      return { result: await work(workspace) }
    } catch (error) {
      if ((await kindOf(workspace)) === 'missing') return undefined
      throw error
    }
  }
  const heartbeat = setInterval(() => beat(workspace), HEARTBEAT_MS).unref()
  try {
    return await removingAfter(workspace, attempt)
  } finally {
    clearInterval(heartbeat)
    // This fails, as it should, if the next writer has made its claim.
    await rmdir(dirname(workspace)).catch(() => {})
  }
}

function beat(workspace: string): void {
  const now = new Date()
  utimes(workspace, now, now).catch(() => {})
}

/** Returns the path of the claim that holds the lock. */
async function waitForLock(folder: string, task: LockOptions): Promise<string> {
  const lock = join(folder, LOCK_NAME)
  const sightings = new Map<string, Sighting>()
  let announceAt = performance.now() + ANNOUNCE_WAIT_AFTER_MS
  while (true) {
    task.signal?.throwIfAborted()
    const claims = await claimsIn(lock)
    const workspace = claims.length === 0 ? await claim(lock) : undefined
    if (workspace) return workspace
    for (const name of claims) {
      if (await isAbandoned(lock, name, sightings, task)) await revoke(lock, name)
    }
    if (performance.now() > announceAt) {
      inform(task, `Waiting for another writer of ${folder}.`)
      announceAt = Infinity
    }
    await setTimeout(Math.random() * LONGEST_PAUSE_MS)
  }
}

/** While Windows removes a folder, it denies access, and only then says that it is missing. */
function unlessGone<Result>(call: () => Promise<Result>): Promise<Result | undefined> {
  return unlessMissing(patiently(call))
}

async function claimsIn(lock: string): Promise<string[]> {
  return (await unlessGone(() => readdir(lock))) ?? []
}

/** Of two claims made at once, at least the later sees the other, and is withdrawn. */
async function claim(lock: string): Promise<string | undefined> {
  const tag = newOwnerTag()
  const workspace = join(lock, tag)
  await patiently(() => mkdir(lock)).catch((error: unknown) => {
    if (codeOf(error) !== 'EEXIST') throw error
  })
  // The last writer may just have removed the lock's folder.
  await unlessGone(() => mkdir(workspace))
  const claims = await claimsIn(lock)
  if (claims.length === 1 && claims[0] === tag) return workspace
  await remove(workspace)
  return undefined
}

async function isAbandoned(
  lock: string,
  name: string,
  sightings: Map<string, Sighting>,
  { onHeartbeat }: LockOptions,
): Promise<boolean> {
  if (name.endsWith(REVOKED_ENDING) || hasOwnerEnded(name)) return true
  const status = await unlessGone(() => stat(join(lock, name)))
  if (!status) return false
  const last = sightings.get(name)
  const now = performance.now()
  if (last?.heartbeat === status.mtimeMs) return now - last.seenAt > LONGEST_SILENCE_MS
  if (last) onHeartbeat?.()
  sightings.set(name, { heartbeat: status.mtimeMs, seenAt: now })
  return false
}

/** Renames first, so that an owner who still lives never finds half of its workspace. */
async function revoke(lock: string, name: string): Promise<void> {
  const isRevoked = name.endsWith(REVOKED_ENDING)
  const revoked = join(lock, isRevoked ? name : name + REVOKED_ENDING)
  if (!isRevoked) await unlessMissing(move(join(lock, name), revoked))
  await remove(revoked)
}
