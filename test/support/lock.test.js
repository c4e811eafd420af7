import { spawnSync } from 'node:child_process'
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { writeAtomically } from '../../src/support/files.js'
import { LOCK_NAME, withLock } from '../../src/support/lock.js'
import { newOwnerTag } from '../../src/support/owner.js'
import { scratchFolder } from '../helpers/files.js'

const TAG_FROM_ELSEWHERE = '00000000-1-00000000'

const path = scratchFolder()
let folder
beforeEach(() => {
  folder = mkdtempSync(path('locked-'))
})
afterEach(() => vi.restoreAllMocks())

function tagOfEndedProcess() {
  const { pid } = spawnSync(process.execPath, ['--version'])
  return newOwnerTag().replace(`-${process.pid}-`, `-${pid}-`)
}

function leaveClaim(tag) {
  const claim = join(folder, LOCK_NAME, tag)
  mkdirSync(claim, { recursive: true })
  writeFileSync(join(claim, 'half-written'), '')
  return claim
}

/** Each look at the clock finds it later by this much, and calls `onLook`. */
function fakeClock(stepMs, onLook = () => {}) {
  let now = 0
  vi.spyOn(performance, 'now').mockImplementation(() => {
    now += stepMs
    onLook(now)
    return now
  })
}

test('writers take turns, and leave nothing behind', async () => {
  const steps = []
  async function work() {
    steps.push('start')
    await setTimeout(2)
    steps.push('end')
  }
  await Promise.all([1, 2, 3, 4].map(() => withLock(folder, {}, work)))
  expect(steps.join(' ')).toBe('start end start end start end start end')
  expect(readdirSync(folder)).toEqual([])
})

test('work that fails gives up the lock', async () => {
  const failing = withLock(folder, {}, () => Promise.reject(new Error('no luck')))
  await expect(failing).rejects.toThrow('no luck')
  expect(readdirSync(folder)).toEqual([])
})

test('the lock of a process that has ended is taken with no time passing', async () => {
  leaveClaim(tagOfEndedProcess())
  fakeClock(0)
  expect(await withLock(folder, {}, async () => 'done')).toBe('done')
  expect(readdirSync(folder)).toEqual([])
})

test.each([
  ['in another container', TAG_FROM_ELSEWHERE],
  ['whose id is in use again', newOwnerTag()],
])('the lock of a process %s is taken once it stays silent', async (_, tag) => {
  leaveClaim(tag)
  fakeClock(1000)
  expect(await withLock(folder, {}, async () => 'done')).toBe('done')
  expect(readdirSync(folder)).toEqual([])
})

test("a lock with a heartbeat is waited for, whatever its owner's clock says", async () => {
  const claim = leaveClaim(TAG_FROM_ELSEWHERE)
  const stop = new AbortController()
  fakeClock(3000, (now) => {
    utimesSync(claim, new Date(now), new Date(now))
    if (now > 60_000) stop.abort(new Error('still waiting'))
  })
  const waiting = withLock(folder, { signal: stop.signal }, async () => 'done')
  await expect(waiting).rejects.toThrow('still waiting')
  expect(readdirSync(claim)).toEqual(['half-written'])
})

describe('a writer that will not wait for a living holder', () => {
  function onHeartbeat() {
    throw new Error('in use')
  }

  test('gives up when it sees a heartbeat', async () => {
    const claim = leaveClaim(TAG_FROM_ELSEWHERE)
    fakeClock(1000, (now) => utimesSync(claim, new Date(now), new Date(now)))
    await expect(withLock(folder, { onHeartbeat }, async () => 'done')).rejects.toThrow('in use')
  })

  test('still takes the lock of a silent one', async () => {
    leaveClaim(TAG_FROM_ELSEWHERE)
    fakeClock(1000)
    expect(await withLock(folder, { onHeartbeat }, async () => 'done')).toBe('done')
  })
})

test('a writer whose claim was taken changes nothing until it has a new one', async () => {
  let attempts = 0
  await withLock(folder, {}, async (workspace) => {
    const name = `attempt-${++attempts}`
    writeFileSync(join(workspace, name), '')
    if (attempts === 1) rmSync(workspace, { recursive: true })
    renameSync(join(workspace, name), join(folder, name))
  })
  expect(readdirSync(folder)).toEqual(['attempt-2'])
})

test('a write removes the drafts of ended processes, and no others', async () => {
  const living = `.a.csv.${newOwnerTag()}.tmp`
  writeFileSync(join(folder, living), '')
  writeFileSync(join(folder, `.a.csv.${tagOfEndedProcess()}.tmp`), '')
  await writeAtomically(join(folder, 'b.csv'), async (draft) => writeFileSync(draft, ''))
  expect(readdirSync(folder).sort()).toEqual([living, 'b.csv'])
})
