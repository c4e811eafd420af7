// With a stand-in for spark-submit, which writes where Spark does and then listens.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { startCluster, stopCluster } from '../../src/spark/local-cluster.js'
import { endSparkProcesses } from '../../src/spark/processes.js'
import { IS_WINDOWS } from '../../src/support/windows.js'
import { scratchFolder } from '../helpers/files.js'
import { freePort } from '../helpers/network.js'

const STAND_IN = `#!${process.execPath}
console.log(process.env.JAVA_TOOL_OPTIONS)
const [, port] = /binding.port=(\\d+)/.exec(process.argv.join(' '))
Promise.all([import('node:fs'), import('node:net')]).then(([fs, net]) => {
  fs.mkdirSync(process.env.SPARK_HOME + '/work/app-1', { recursive: true })
  net.createServer().listen(Number(port), '127.0.0.1')
})
`
const EXECUTABLE = 0o755

const path = scratchFolder()
const installed = () => readdirSync(path('spark'), { recursive: true }).sort()

async function start(place) {
  onTestFinished(() => stopCluster(place))
  return startCluster(place)
}

const newPlace = async () => ({ dir: path('my clusters'), port: await freePort() })

describe.skipIf(IS_WINDOWS)('a local cluster', () => {
  beforeAll(() => {
    mkdirSync(path('spark/bin'), { recursive: true })
    mkdirSync(path('spark/work/app-of-another'), { recursive: true })
    writeFileSync(path('spark/bin/spark-submit'), STAND_IN, { mode: EXECUTABLE })
    vi.stubEnv('SPARK_HOME', path('spark'))
    vi.stubEnv('JAVA_TOOL_OPTIONS', '-Dmine=1')
  })
  afterAll(() => vi.unstubAllEnvs())

  test('leaves only its log when it stops, and Spark as it was installed', async () => {
    const before = installed()
    const place = await newPlace()
    const { log } = await start(place)
    expect(await stopCluster(place)).toBe(true)
    expect(readdirSync(dirname(log))).toEqual(['spark.log'])
    expect(installed()).toEqual(before)
  })

  test("has Java keep temporary files in its folder, beside the user's options", async () => {
    const { log } = await start(await newPlace())
    const work = join(dirname(log), 'work')
    expect(readFileSync(log, 'utf8')).toBe(`-Djava.io.tmpdir="${work}" -Dmine=1\n`)
  })

  test('starts afresh after its server has died', async () => {
    const place = await newPlace()
    const { pid, log } = await start(place)
    const leftover = join(dirname(log), 'work/leftover')
    writeFileSync(leftover, '')
    await endSparkProcesses(pid)
    await start(place)
    expect(existsSync(leftover)).toBe(false)
  })
})
