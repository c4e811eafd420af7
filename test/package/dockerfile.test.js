// The steps of the Dockerfile, in a clean folder that stands for the image. It needs no Docker.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, mkdirSync, readFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { train } from '../../src/index.js'
import { itemsOf, tastes } from '../helpers/data.js'
import { projectRoot, scratchFolder } from '../helpers/files.js'
import { exec } from '../helpers/shell.js'
import { withoutCompiler } from './release.js'

const NOBODY = 65_534
const READABLE_BY_ALL = 0o755
/** Root can become another user, as the image does. Anyone else is not root already. */
const AS_USER = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {}

const path = scratchFolder()
const dockerfile = readFileSync(join(projectRoot, 'Dockerfile'), 'utf8').replaceAll('\\\n', '')
let port
let env
let model
let server

/** What follows an instruction and its own flags. */
function argumentOf(instruction) {
  return new RegExp(`^${instruction} +(?:--\\S+ +)*(?:CMD )?(.*)`, 'm').exec(dockerfile)[1]
}

/** The words of some instructions, moved to this test's folder, and to a free port on loopback. */
function commandOf(...instructions) {
  const words = instructions.flatMap((name) => JSON.parse(argumentOf(name)))
  return words.map((word) => {
    const moved = word.startsWith('/') ? path(word) : word
    return moved.replace(argumentOf('EXPOSE'), port).replace('0.0.0.0', '127.0.0.1')
  })
}

function startInImage([program, ...args]) {
  return spawn(program, args, { cwd: path(argumentOf('WORKDIR')), env, ...AS_USER })
}

async function healthCheck() {
  const [code] = await once(startInImage(commandOf('HEALTHCHECK')), 'exit')
  return code
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port: free } = probe.address()
  await once(probe.close(), 'close')
  return String(free)
}

async function buildImage() {
  const cwd = path(argumentOf('WORKDIR'))
  mkdirSync(cwd)
  const sources = argumentOf('COPY').replace(/ \S+$/, '')
  await exec('sh', ['-c', `cp ${sources} "$0"`, cwd], { cwd: projectRoot })
  await exec('sh', ['-c', argumentOf('RUN')], { cwd, env })
}

beforeAll(async () => {
  chmodSync(path(), READABLE_BY_ALL)
  env = await withoutCompiler(path('bin'))
  await buildImage()
  model = await train(tastes(), { rank: 8 })
  await model.save(path('model'))
  port = await freePort()
})
afterAll(() => server?.kill())

test('the image runs as a user that is not root', () => {
  expect(argumentOf('USER')).toBe('node')
})

test('the image has the prebuilt addon', async () => {
  const doctor = startInImage([...commandOf('ENTRYPOINT'), 'doctor', '--json'])
  expect(await json(doctor.stdout)).toMatchObject({
    kernels: { isFastest: true, addon: { origin: 'prebuilt' } },
  })
})

test('the health check fails while nothing serves', async () => {
  expect(await healthCheck()).toBe(1)
})

test('the command serves the model, is healthy, and stops on SIGTERM', async () => {
  server = startInImage(commandOf('ENTRYPOINT', 'CMD'))
  const exited = once(server, 'exit')
  await Promise.race([once(server.stdout, 'data'), exited])

  const answer = await fetch(`http://127.0.0.1:${port}/v1/recommendations?user=u1`)
  expect(itemsOf((await answer.json()).items)).toEqual(itemsOf(model.recommend('u1')))
  expect(await healthCheck()).toBe(0)

  server.kill('SIGTERM')
  expect(await exited).toEqual([0, null])
})
