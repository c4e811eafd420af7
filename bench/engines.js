// Times `undertone train` with each engine, from a file to a saved model, and prints a Markdown
// table with Node's peak memory and each model's quality. It starts a cluster of two one-core
// executors, unless SPARK_REMOTE names one that reads this machine's files.
//
//   node bench/engines.js [--iterations 3] [--rank 200] [--scale 0.1] [--engines local,spark-read]
//                         [--solver cg|exact]   for the engines that train here; MLlib's is exact
import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { evaluate, loadModel, readInteractions } from '../dist/index.js'
import { startCluster, stopCluster } from '../dist/spark/local-cluster.js'
import { withTemporaryFolder } from '../dist/support/files.js'
import { formatBytes } from '../dist/support/text.js'
import { benchFolder, generated } from './datasets.js'
import { FULL_PLAN, LIST_LENGTH, RANK } from './settings.js'
import { tableHead, tableRow } from './table.js'
import { secondsSince } from './timing.js'

const CLI = join(benchFolder, '../dist/cli/main.js')
const CLUSTER = { port: 15_090, memory: 4096 }
/** One for each core shuffles least. */
const BLOCKS = 2
const BYTES_PER_KIB = 1024
const QUALITY_DIGITS = 4

const { values: given } = parseArgs({
  options: {
    iterations: { type: 'string', default: '3' },
    rank: { type: 'string', default: String(RANK) },
    scale: { type: 'string', default: String(FULL_PLAN.tenth) },
    solver: { type: 'string', default: 'cg' },
    engines: { type: 'string', default: 'local,spark-read,spark' },
  },
})
const set = generated('songs', Number(given.scale))
/** The loss that MLlib minimises, so that all engines fit the same model. */
const MODEL_FLAGS = [
  '--rank',
  given.rank,
  '--iterations',
  given.iterations,
  '--reg-scaling',
  'count',
]

/** A module for `node --import`, which writes the process's peak memory to a file as it ends. */
function peakRecorder(file) {
  const source = `
    import { writeFileSync } from 'node:fs'
    process.on('exit', () => {
      writeFileSync(${JSON.stringify(file)}, String(process.resourceUsage().maxRSS))
    })`
  return `data:text/javascript,${encodeURIComponent(source)}`
}

function undertone(args, { remote, nodeFlags = [] }) {
  const env = { ...process.env, SPARK_REMOTE: remote }
  const stdio = ['ignore', 'ignore', 'inherit']
  execFileSync(process.execPath, [...nodeFlags, CLI, ...args, '--quiet'], { env, stdio })
}

function trainWith(engine, folder, remote) {
  const model = join(folder, engine)
  const peakFile = `${model}.peak`
  const data = engine === 'local' ? set.train : `file://${set.train}`
  const ownFlags =
    engine === 'spark' ? ['--num-blocks', String(BLOCKS)] : ['--solver', given.solver]
  const args = ['train', data, '--engine', engine, ...MODEL_FLAGS, ...ownFlags, '--out', model]
  const start = performance.now()
  undertone(args, { remote, nodeFlags: ['--import', peakRecorder(peakFile)] })
  const seconds = secondsSince(start)
  const peakBytes = BYTES_PER_KIB * Number(readFileSync(peakFile, 'utf8'))
  console.error(`${engine}: ${seconds.toFixed(1)} s, ${formatBytes(peakBytes)}`)
  return { engine, model, seconds, peakBytes }
}

/** A new server spends its first job loading classes, which is no engine's doing. */
function warmUp(remote) {
  undertone(['inspect', `file://${set.test}`, '--engine', 'spark-read'], { remote })
}

async function withCluster(folder, work) {
  if (process.env.SPARK_REMOTE) return work(process.env.SPARK_REMOTE)
  const options = { ...CLUSTER, dir: folder }
  const { remote } = await startCluster(options)
  try {
    return work(remote)
  } finally {
    await stopCluster(options)
  }
}

async function printTable(runs) {
  const validation = await readInteractions(set.validation)
  const runOf = (name) => runs.find(({ engine }) => engine === name)
  const ratio = (one, other) => (one && other ? `${(one / other).toFixed(2)}×` : '')
  const quality = `mapAtK at ${LIST_LENGTH}`
  console.log(`${set.name}, rank ${given.rank}, ${given.iterations} iterations\n`)
  console.log(tableHead(['Engine', 'Seconds', 'Against spark', 'Peak memory', 'Of local', quality]))
  for (const { engine, model, seconds, peakBytes } of runs) {
    const { metrics } = await evaluate(await loadModel(model), validation, { k: LIST_LENGTH })
    const time = [seconds.toFixed(1), ratio(runOf('spark')?.seconds, seconds)]
    const memory = [formatBytes(peakBytes), ratio(peakBytes, runOf('local')?.peakBytes)]
    console.log(tableRow([engine, ...time, ...memory, metrics.mapAtK.toPrecision(QUALITY_DIGITS)]))
  }
}

await withTemporaryFolder(async (folder) => {
  const runs = await withCluster(folder, (remote) => {
    warmUp(remote)
    return given.engines.split(',').map((engine) => trainWith(engine, folder, remote))
  })
  await printTable(runs)
})
