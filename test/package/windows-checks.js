// Files, locks and saves as they must work on Windows. It needs only Node, under Wine.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { open, rename, writeFile } from 'node:fs/promises'
import { request } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { beforeEach, test } from 'node:test'
import { setTimeout } from 'node:timers/promises'
import { Interactions, loadModel, serve, train } from '../../dist/index.js'
import { flush, writeAtomically } from '../../dist/support/files.js'
import { withLock } from '../../dist/support/lock.js'
import { move } from '../../dist/support/move.js'
import { checkOutputs } from '../../dist/support/outputs.js'
import { shellWord } from '../../dist/support/shell-word.js'

const READING_MS = 300
const SAVES_OF_EACH = 10
const HOLD_LOCK_FOREVER = `
  const { withLock } = await import('${new URL('../../dist/support/lock.js', import.meta.url)}')
  await withLock(process.argv[1], {}, () => new Promise(() => setInterval(console.log, 10)))`

let folder
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'undertone-test-'))
})

function fileWith(name, text) {
  writeFileSync(join(folder, name), text)
  return join(folder, name)
}

function folderWith(name, files) {
  mkdirSync(join(folder, name))
  for (const file of files) fileWith(join(name, file), '')
  return join(folder, name)
}

function modelOf(item) {
  return train(Interactions.from([{ user: 'ann', item }]), { algorithm: 'popularity' })
}

test('a file is replaced once its reader lets go', async () => {
  const file = fileWith('list.csv', 'old')
  const reader = await open(file)
  await assert.rejects(rename(fileWith('other.csv', ''), file), { code: 'EPERM' })

  const closing = setTimeout(READING_MS).then(() => reader.close())
  await Promise.all([closing, writeAtomically(file, (draft) => writeFile(draft, 'new'))])

  assert.equal(readFileSync(file, 'utf8'), 'new')
})

test('a file that stays open is kept, and the error names the cause', async () => {
  const file = fileWith('list.csv', 'old')
  const reader = await open(file)
  const writing = writeAtomically(file, (draft) => writeFile(draft, 'new'))
  await assert.rejects(writing, /another program has it open/)
  await reader.close()
  assert.equal(readFileSync(file, 'utf8'), 'old')
  assert.deepEqual(readdirSync(folder), ['list.csv'])
})

test('a folder replaces an empty folder', async () => {
  const target = folderWith('target', [])
  await move(folderWith('draft', ['a']), target)
  assert.deepEqual(readdirSync(target), ['a'])
})

test('a folder does not replace one that holds files', async () => {
  const moving = move(folderWith('draft', ['a']), folderWith('target', ['b']))
  await assert.rejects(moving, { code: 'ENOTEMPTY' })
})

test('a flush reaches the disk', async ({ mock }) => {
  const file = fileWith('list.csv', 'new')
  const handle = await open(file)
  const sync = mock.method(Object.getPrototypeOf(handle), 'sync')
  await handle.close()
  await flush(file)
  // It rejects if the file is open only for reading.
  assert.equal(await sync.mock.calls[0].result, undefined)
})

test('two outputs that differ only in case are refused', async () => {
  const outputs = ['list.csv', 'LIST.csv'].map((name) => ({
    path: join(folder, name),
    kind: 'file',
  }))
  await assert.rejects(checkOutputs(outputs), /both are to be written/)
})

test("a suggested command is quoted for Windows's shells", () => {
  const words = ['C:\\data\\a.csv', 'C:\\My data & more', "it's $HOME"]
  assert.deepEqual(words.map(shellWord), [
    'C:\\data\\a.csv',
    '"C:\\My data & more"',
    "'it''s $HOME'",
  ])
})

test('the lock of a killed process is taken', async () => {
  const holder = spawn(process.execPath, ['--input-type=module', '-e', HOLD_LOCK_FOREVER, folder])
  await once(holder.stdout, 'data')
  holder.kill()
  await once(holder, 'exit')
  assert.equal(await withLock(folder, {}, async () => 'done'), 'done')
  assert.deepEqual(readdirSync(folder), [])
})

test('a model is always whole, while two writers replace it', async () => {
  const path = join(folder, 'model')
  const models = await Promise.all(['tea', 'coffee'].map(modelOf))
  await Promise.all(models.map((model) => model.save(path)))
  let isSaving = true
  async function saveOften(model) {
    for (let save = 0; save < SAVES_OF_EACH; save++) await model.save(path)
  }
  async function loadMeanwhile() {
    while (isSaving) assert.match((await loadModel(path)).recommend('bob')[0].item, /tea|coffee/)
  }
  const saving = Promise.all(models.map(saveOften)).finally(() => {
    isSaving = false
  })
  await Promise.all([saving, loadMeanwhile()])
})

/** Not by `fetch`, which cannot connect under Wine 8. */
async function ask({ url }, method, route, body) {
  const headers = body && { 'content-type': 'application/json' }
  const sent = request(url + route, { method, headers }).end(JSON.stringify(body))
  const [answer] = await once(sent, 'response')
  return json(answer)
}

test('an event log has one writer, outlasts it, and forgets a user', async () => {
  const model = join(folder, 'model')
  await (await modelOf('tea')).save(model)
  async function withServer(work) {
    const server = await serve(model, { port: 0, events: join(folder, 'events') })
    return work(server).finally(() => server.close())
  }
  const forgetBob = (server) => ask(server, 'DELETE', '/v1/users/bob')

  await withServer(async (server) => {
    await ask(server, 'POST', '/v1/events', { user: 'bob', item: 'tea' })
    await assert.rejects(withServer(forgetBob), /Another process is writing/)
  })

  assert.equal((await withServer(forgetBob)).events, 1)
})
