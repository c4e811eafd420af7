// What a real process makes of kills and of a full disk.
import { execFile, spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { expect, onTestFinished, test, vi } from 'vitest'
import { ItemTable, train } from '../../src/index.js'
import { loggedItems } from '../events/logs.js'
import { CLI_SCRIPT } from '../helpers/cli.js'
import { listener, tastes } from '../helpers/data.js'
import { projectRoot, scratchFolder } from '../helpers/files.js'
import { clientOf, serveForTest } from './client.js'

const path = scratchFolder()
const model = await train(tastes(), { rank: 4, items: ItemTable.from([{ item: 'i1', stock: 1 }]) })
const batchOf = (length, item) =>
  Array.from({ length }, (_, at) => ({ user: 'ann', item, id: `${item} ${at}` }))

test('kills during a stream of events lose nothing, and count nothing twice', async () => {
  const script = join(projectRoot, 'scripts/kill-server.js')
  const { stdout } = await promisify(execFile)(process.execPath, [script, '3'])
  const counts = JSON.parse(stdout)
  expect(counts.kills).toBe(3)
  expect(counts.unanswered).toBeGreaterThan(0)
})

test.skipIf(process.platform === 'win32')(
  'a write that passes the limit of a file is refused, and leaves nothing',
  async () => {
    await model.save(path('model'))
    const args = ['serve', path('model'), '--events', path('limited'), '--port', '0']
    const command = [process.execPath, CLI_SCRIPT, ...args, '--warm-up', '0']
    const child = spawn('sh', ['-c', 'ulimit -f 16 && exec "$@"', 'sh', ...command])
    onTestFinished(() => void child.kill('SIGKILL'))
    const { post, get } = clientOf({ url: String(await once(child.stdout, 'data')).trim() })

    expect((await post('/v1/events', batchOf(1, 'i1'))).status).toBe(200)
    const { status, body } = await post('/v1/events', batchOf(900, 'i2'))
    expect(status).toBe(507)
    expect(body.error).toContain('larger than this system allows')
    expect((await get('/v1/recommendations?user=ann')).body.items).toHaveLength(10)
    expect((await post('/v1/events', batchOf(1, 'i2'))).body.accepted).toBe(1)
    expect(await loggedItems(path('limited'))).toEqual(['i1', 'i2'])
  },
)

/** A file system of its own, which only root on Linux may mount. Skips the test elsewhere. */
function smallDisk({ skip }, name, limits) {
  const disk = path(name)
  mkdirSync(disk)
  if (spawnSync('mount', ['-t', 'tmpfs', '-o', limits, 'tmpfs', disk]).status !== 0) skip()
  onTestFinished(() => void spawnSync('umount', ['--lazy', disk]))
  return disk
}

function fillUp(disk) {
  const filler = join(disk, 'filler')
  mkdirSync(filler)
  expect(() => {
    for (let at = 0; at < 1000; at++) writeFileSync(join(filler, String(at)), Buffer.alloc(4096))
  }).toThrow('ENOSPC')
  return () => rmSync(filler, { recursive: true })
}

test.for([
  ['space', 'size=256k'],
  ['inodes', 'size=256k,nr_inodes=30'],
])(
  'a disk without %s refuses writes, serves lists, and recovers',
  async ([name, limits], context) => {
    const disk = smallDisk(context, name, limits)
    const events = join(disk, 'events')
    const first = await serveForTest(model, { events })
    await first.post('/v1/events', batchOf(1, 'i1'))
    const list = await first.get('/v1/recommendations?user=ann')
    await first.close()
    const makeRoom = fillUp(disk)

    const heard = listener()
    const { post, patch, get } = await serveForTest(model, { events, ...heard.options })
    const full = { status: 507, body: { error: expect.stringContaining('the disk is full') } }
    expect(await post('/v1/events', batchOf(200, 'i2'))).toEqual(full)
    expect(await patch('/v1/items/i1', { attributes: { stock: 0 } })).toEqual(full)
    expect(await get('/v1/recommendations?user=ann')).toEqual(list)
    expect((await get('/v1/items/i1')).body.attributes).toEqual({ stock: 1 })
    expect((await get('/metrics')).body).toContain('undertone_log_writable 0')
    expect(heard.text().match(/warning: .* the disk is full/g)).toHaveLength(1)

    makeRoom()
    const sendAgain = async () =>
      expect((await post('/v1/events', batchOf(2, 'i2'))).status).toBe(200)
    await vi.waitFor(sendAgain, { timeout: 10_000 })
    expect(await loggedItems(events)).toEqual(['i1', 'i2', 'i2'])
  },
)
