import { expect, test } from 'vitest'
import { availablePaths } from '../../src/compute/load.js'
import { diagnose } from '../../src/study/diagnosis.js'
import { cli, cliJson } from '../helpers/cli.js'
import { scratchFolder } from '../helpers/files.js'

const path = scratchFolder()
const [fastest] = availablePaths()
const hasAddon = fastest !== 'wasm'
const forcing = (kernels) => ({ env: { UNDERTONE_KERNELS: kernels } })

test.runIf(hasAddon)('doctor has no advice for a sound installation', async () => {
  expect(await cliJson(['doctor'], forcing(''))).toMatchObject({
    node: process.versions.node,
    kernels: { path: fastest, isFastest: true, forced: null },
    duckdb: { version: expect.stringMatching(/^v\d/), problem: null },
    advice: [],
  })
})

test.runIf(hasAddon)('doctor blames the variable that forces slower kernels', async () => {
  const { stdout } = await cli(['doctor'], forcing('wasm'))
  expect(stdout).toContain('wasm (WebAssembly), because UNDERTONE_KERNELS asks for it')
  expect(stdout).toContain(`Unset UNDERTONE_KERNELS, and the ${fastest} kernels will be used.`)
})

test('doctor explains a value of that variable that other commands refuse', async () => {
  const { kernels } = await cliJson(['doctor'], forcing('neon9'))
  expect(kernels).toMatchObject({ path: null, isFastest: false })
  expect(kernels.problem).toContain('"neon9"')
})

test('doctor finds a temporary folder that cannot be written', async () => {
  const env = { TMPDIR: path('missing'), TEMP: path('missing') }
  const { duckdb, advice } = await cliJson(['doctor'], { env })
  expect(duckdb.version).toBeNull()
  expect(advice.at(-1)).toContain(path('missing'))
})

test('a diagnosis has the threads that the call was given', async () => {
  const { threads } = await diagnose({ threads: 7 })
  expect(threads.count).toBe(7)
})

test('a diagnosis refuses an unknown option', async () => {
  await expect(diagnose({ thread: 7 })).rejects.toThrow('not an option of diagnose')
})
