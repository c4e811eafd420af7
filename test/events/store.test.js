import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { open } from 'node:fs/promises'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { isLackOfRoom } from '../../src/events/failures.js'
import { readInteractions } from '../../src/index.js'
import { LOCK_NAME } from '../../src/support/lock.js'
import { itemsOf, listener } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'
import { eventOf, filesHolding, filesOf, loggedItems, openStore, writeLog } from './logs.js'

const path = scratchFolder()
let folderCount = 0
const newFolder = () => path(`log-${folderCount++}`)
const byAnn = (...items) => items.map((item) => eventOf('ann', item, { id: `id-${item}` }))
const numbersIn = (store, user) => store.contents.recent.of(user).map(({ number }) => number)
const WAITING = { timeout: 10_000 }

/** Watches the flushes of all open files. */
async function spyOnFlushes() {
  const file = await open(new URL(import.meta.url))
  await file.close()
  const spy = vi.spyOn(Object.getPrototypeOf(file), 'datasync')
  onTestFinished(() => spy.mockRestore())
  return spy
}

describe('a write', () => {
  test('can be read as soon as it is acknowledged, while the log is held', async () => {
    const store = await openStore(newFolder())
    await store.append(byAnn('a', 'b'))
    expect(await loggedItems(store.folder)).toEqual(['a', 'b'])
  })

  test('shares its flush with those that arrive together, and keeps its place', async () => {
    const store = await openStore(newFolder())
    const flushes = await spyOnFlushes()
    const items = Array.from({ length: 100 }, (_, at) => `i${at}`)
    await Promise.all(items.map((item) => store.append(byAnn(item))))
    expect(flushes).toHaveBeenCalledTimes(1)
    expect(await loggedItems(store.folder)).toEqual(items)
  })

  test('whose flush fails is refused, counts nowhere, and leaves its numbers unused', async () => {
    const store = await openStore(newFolder())
    const flushes = await spyOnFlushes()
    flushes.mockRejectedValueOnce(Object.assign(new Error('no room'), { code: 'ENOSPC' }))
    await expect(store.append(byAnn('a', 'b'))).rejects.toSatisfy(isLackOfRoom)
    expect(await loggedItems(store.folder)).toEqual([])
    expect(await store.append(byAnn('a'))).toEqual({ accepted: 1, duplicates: 0 })
    expect(numbersIn(store, 'ann')).toEqual([3])
  })

  test('gets numbers above all that the model holds, though the log has lost them', async () => {
    const store = await openStore(newFolder(), { highest: 41 })
    await store.append(byAnn('a'))
    expect(numbersIn(store, 'ann')).toEqual([42])
  })

  test('starts a new file once one is full', async () => {
    const store = await openStore(newFolder())
    const long = Array.from({ length: 1000 }, (_, at) => eventOf('u'.repeat(1000), `i${at}`))
    for (let count = 0; count < 10; count++) await store.append(long)
    expect(await filesOf(store.folder)).toHaveLength(2)
    expect(await loggedItems(store.folder)).toHaveLength(10_000)
  })
})

describe('an id', () => {
  test('counts once: in a batch, in batches that arrive together, and later', async () => {
    const store = await openStore(newFolder())
    const together = [store.append(byAnn('a', 'a', 'b')), store.append(byAnn('b', 'c'))]
    expect([...(await Promise.all(together)), await store.append(byAnn('c'))]).toEqual([
      { accepted: 2, duplicates: 1 },
      { accepted: 1, duplicates: 1 },
      { accepted: 0, duplicates: 1 },
    ])
    expect(await loggedItems(store.folder)).toEqual(['a', 'b', 'c'])
  })

  test('is known after a restart, for as long as its event is among the latest', async () => {
    const folder = await writeLog(newFolder(), byAnn('a', 'b', 'c'))
    const store = await openStore(folder, { capacity: 2 })
    expect(await store.append(byAnn('b', 'c'))).toEqual({ accepted: 0, duplicates: 2 })
    expect(await store.append(byAnn('a'))).toEqual({ accepted: 1, duplicates: 0 })
    expect(itemsOf(store.contents.recent.of('ann'))).toEqual(['c', 'a'])
  })
})

describe('a start', () => {
  test('after a write that was cut off at any byte finds its batch wholly absent', async () => {
    const folder = await writeLog(newFolder(), byAnn('a'), byAnn('b', 'c'))
    const [file] = await filesOf(folder)
    const whole = readFileSync(file)
    for (let length = whole.indexOf('\n') + 1; length < whole.length; length += 13) {
      for (const later of (await filesOf(folder)).slice(1)) rmSync(later)
      writeFileSync(file, whole.subarray(0, length))
      await writeLog(folder, byAnn('c'))
      expect(await loggedItems(folder)).toEqual(['a', 'c'])
    }
  })

  test('reads only the files of the latest events', async () => {
    const folder = newFolder()
    for (const item of ['a', 'b', 'c', 'd']) await writeLog(folder, byAnn(item))
    const [oldest] = await filesOf(folder)
    writeFileSync(oldest, 'This would be damage, if it were read.\n')
    const store = await openStore(folder, { capacity: 2 })
    expect(numbersIn(store, 'ann')).toEqual([3, 4])
  })

  test('goes on with the next number when old files have been retired', async () => {
    const folder = await writeLog(await writeLog(newFolder(), byAnn('a')), byAnn('b'))
    rmSync((await filesOf(folder))[0])
    const store = await openStore(folder)
    await store.append(byAnn('c'))
    expect(numbersIn(store, 'ann')).toEqual([2, 3])
  })

  test('refuses a folder that holds other files', async () => {
    mkdirSync(path('photos'))
    writeFileSync(path('photos', 'cat.jpg'), '')
    await expect(openStore(path('photos'))).rejects.toThrow('is not an event log')
  })

  test('refuses a log that another holds, and takes it once that has closed', async () => {
    const first = await openStore(newFolder())
    await expect(openStore(first.folder)).rejects.toThrow('Another process is writing')
    await first.append(byAnn('a'))
    await first.close()
    expect(numbersIn(await openStore(first.folder), 'ann')).toEqual([1])
  })
})

describe('damage', () => {
  async function damagedLog() {
    const folder = await writeLog(newFolder(), byAnn('a'), byAnn('b'), byAnn('c'))
    const [file] = await filesOf(folder)
    writeFileSync(file, readFileSync(file, 'utf8').replace('"item":"b"', '"item":"x"'))
    return { folder, file }
  }

  test('stops readers and writers, who name the line', async () => {
    const { folder, file } = await damagedLog()
    await expect(readInteractions(folder)).rejects.toThrow(`${file}, line 2 is damaged`)
    await expect(openStore(folder)).rejects.toThrow(`${file}, line 2 is damaged`)
  })

  test('is skipped, with a warning, on request', async () => {
    const { folder } = await damagedLog()
    const heard = listener()
    expect(await loggedItems(folder, { skipInvalid: true, ...heard.options })).toEqual(['a', 'c'])
    expect(heard.text()).toContain('line 2 is damaged')
  })

  test('is what a cut-off end is, in any file but the newest', async () => {
    const folder = await writeLog(await writeLog(newFolder(), byAnn('a')), byAnn('b'))
    const [file] = await filesOf(folder)
    writeFileSync(file, readFileSync(file).subarray(0, statSync(file).size - 5))
    await expect(readInteractions(folder)).rejects.toThrow('line 1 is damaged')
  })
})

describe('a writer', () => {
  test('that has lost the log acknowledges nothing, and later takes it again', async () => {
    const ousted = await openStore(newFolder())
    await ousted.append(byAnn('a'))
    // This is what another process does to an owner that stands still.
    rmSync(join(ousted.folder, LOCK_NAME), { recursive: true })
    const successor = await openStore(ousted.folder)
    await expect(ousted.append(byAnn('stray'))).rejects.toThrow(/taken over|Another process/)
    await successor.append(byAnn('b'))
    await successor.close()

    await vi.waitFor(() => ousted.append(byAnn('b', 'c')), WAITING)
    expect(await loggedItems(ousted.folder)).toEqual(['a', 'b', 'c'])
  })

  test('whose file was deleted acknowledges nothing until it has another', async () => {
    const store = await openStore(newFolder())
    rmSync((await filesOf(store.folder))[0])
    await expect(store.append(byAnn('a'))).rejects.toThrow('was removed')
    await vi.waitFor(() => store.append(byAnn('a')), WAITING)
    expect(await loggedItems(store.folder)).toEqual(['a'])
  })
})

describe('erasing a user', () => {
  const odd = 'Zoë "\\ \n'

  test.each([['bob'], [odd]])('leaves no byte of %j, and all other numbers', async (user) => {
    const own = eventOf(user, 'secret-item', { id: 'secret-id' })
    const folder = await writeLog(newFolder(), [own, ...byAnn('a')])
    const store = await openStore(folder)
    await store.append([...byAnn('b'), eventOf(user, 'secret-item')])
    expect(await store.erase(new Set([user]))).toEqual(new Map([[user, 2]]))
    expect(store.contents.recent.of(user)).toEqual([])
    expect(filesHolding('secret', folder)).toEqual([])
    expect(filesHolding(JSON.stringify(user), folder)).toEqual([])
    await store.close()
    expect(numbersIn(await openStore(folder), 'ann')).toEqual([2, 3])
  })

  test('keeps the events that arrive meanwhile', async () => {
    const store = await openStore(newFolder())
    await store.append([eventOf('bob', 'old')])
    const erasing = store.erase(new Set(['bob']))
    for (const item of ['a', 'b', 'c']) await store.append(byAnn(item))
    await erasing
    expect(await loggedItems(store.folder)).toEqual(['a', 'b', 'c'])
  })
})

describe('changes of items', () => {
  const stockOf = (item, value) => ({ item, attribute: 'stock', value, time: value })

  test('keep only the latest of each attribute, in a file that stays short', async () => {
    const store = await openStore(newFolder())
    for (let round = 0; round < 50; round++) {
      await store.changeItems(Array.from({ length: 1000 }, () => stockOf('a', round)))
    }
    await store.close()
    const lines = readFileSync(join(store.folder, 'item-changes.jsonl'), 'utf8').split('\n')
    expect(lines.length).toBeLessThan(15)
    expect((await openStore(store.folder)).contents.itemChanges.all()).toEqual([stockOf('a', 49)])
  })

  test('stay withdrawn after a restart', async () => {
    const store = await openStore(newFolder())
    await store.changeItems([stockOf('a', 1), stockOf('b', 2)])
    expect(await store.withdraw(({ item }) => item === 'a')).toBe(1)
    await store.changeItems([stockOf('c', 3)])
    await store.close()
    expect(itemsOf((await openStore(store.folder)).contents.itemChanges.all())).toEqual(['b', 'c'])
  })
})
