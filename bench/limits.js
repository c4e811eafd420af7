// Prints how far each kernel is from this machine's measured limits, on the full set of songs.
//
//   node bench/limits.js
import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { loadKernels } from '../dist/compute/load.js'
import { VectorSearch } from '../dist/compute/top-k.js'
import { fillRandom, rowNorms } from '../dist/compute/vectors.js'
import { train } from '../dist/index.js'
import { createDense } from '../dist/matrix/dense.js'
import { emptyMatrix } from '../dist/matrix/sparse.js'
import { scratch } from './contenders.js'
import { benchFolder, generated, loadArrays, withArrays } from './datasets.js'
import { FULL_PLAN, IMPLICIT, LIST_LENGTH, RANK, THREADS } from './settings.js'
import { tableHead, tableRow } from './table.js'
import { secondsSince } from './timing.js'

const EXACT_RANK = 100
const QUERIES = 3840
/** The floats that a vector of `RANK` takes with its padding, and the size of its copy in bytes. */
const STRIDE = 208
const COPY_ROW_BYTES = 256
const OPERATIONS_PER_MULTIPLY_ADD = 2
const OPERATIONS_PER_DOT = OPERATIONS_PER_MULTIPLY_ADD * RANK
/** For each entry, a step of conjugate gradient is a dot product and an update, after one more dot. */
const passesFor = (steps) => 1 + 2 * steps
/** The kernels that multiply 16-bit numbers. TopK multiplies bytes, twice as many at a time. */
const IN_SHORTS = ['GramShort', 'RotateShort', 'ConjugateGradientBytes']
const BYTES_PER_SHORT = 2
/** Every ALS kernel starts with these: kernels/als/row-problem.h lists them. */
const PROBLEM_SCALARS = 5
const GIGA = 1e9

/** For each kernel: the operations that a call cannot avoid, and the bytes it fetches at random. */
const WORK = {
  GramShort({ inputs: [vectors] }) {
    return { operations: (vectors.length / STRIDE) * RANK * (RANK + 1) }
  },
  RotateShort({ inputs: [, chosen], outputs: [vectors] }) {
    const rows = chosen.length > 0 ? chosen.length : vectors.length / STRIDE
    return { operations: rows * RANK * OPERATIONS_PER_DOT }
  },
  /** Under a tolerance, a row is sure only of its first step. */
  ConjugateGradientBytes({ scalars, inputs: [, indexes] }) {
    const [steps, tolerance] = scalars.slice(PROBLEM_SCALARS)
    const passes = passesFor(tolerance > 0 ? 1 : steps)
    const operations = indexes.length * passes * OPERATIONS_PER_DOT
    return { operations, bytes: indexes.length * COPY_ROW_BYTES }
  },
  /** A row builds and factorises a system of the smaller of its length and the rank. */
  Exact({ scalars: [rank], inputs: [offsets] }) {
    let operations = 0
    for (let row = 0; row + 1 < offsets.length; row++) {
      const entries = offsets[row + 1] - offsets[row]
      const size = Math.min(entries, rank)
      operations += size * size * Math.max(entries, rank) + size ** 3 / 3
    }
    return { operations }
  },
  TopK({ inputs: [queries, , order] }) {
    return { operations: (queries.length / STRIDE) * order.length * OPERATIONS_PER_DOT }
  },
}

function instructionFlags(path) {
  if (path === 'avx2') return ['-mavx2', '-mfma']
  if (path !== 'avx512') return []
  const flags = ['-mavx512f', '-mavx512bw', '-mfma']
  if (readFileSync('/proc/cpuinfo', 'utf8').includes('avx512_vnni')) flags.push('-mavx512vnni')
  return flags
}

/** Builds limits.cpp for the instructions that the kernels use, and runs it. */
function measureLimits(path) {
  const probe = join(scratch('limits'), 'limits')
  const flags = ['-std=c++17', '-O3', '-ffp-contract=fast', '-pthread', ...instructionFlags(path)]
  execFileSync('c++', [...flags, join(benchFolder, 'limits.cpp'), '-o', probe])
  return JSON.parse(execFileSync(probe, { encoding: 'utf8' }))
}

/** From now on, adds the time and the work of each call to the totals that it returns. */
function meter(kernels) {
  const totals = {}
  const run = kernels.run.bind(kernels)
  kernels.run = async (call, options) => {
    const start = performance.now()
    await run(call, { ...options, threads: THREADS })
    const seconds = secondsSince(start)

    const { kernel, scalars } = call
    const counts = kernel in WORK && (scalars[0] === RANK || kernel === 'Exact')
    if (!counts) return
    const { operations, bytes = 0 } = WORK[kernel](call)
    totals[kernel] ??= { seconds: 0, operations: 0, bytes: 0 }
    totals[kernel].seconds += seconds
    totals[kernel].operations += operations
    totals[kernel].bytes += bytes
  }
  return totals
}

/** The vectors all have one length, so that no candidate is skipped. */
async function rankRandomVectors(kernels, itemCount) {
  const queries = createDense(kernels, QUERIES, RANK)
  const vectors = createDense(kernels, itemCount, RANK)
  await fillRandom(kernels, queries, { seed: 0, stream: 0, length: 1 })
  await fillRandom(kernels, vectors, { seed: 0, stream: 1, length: 1 })
  const search = new VectorSearch(kernels, { vectors, norms: await rowNorms(kernels, vectors) })
  const excluded = emptyMatrix(queries.rows, vectors.rows)
  await search.ranking(queries).inBackground({ k: LIST_LENGTH, excluded })
}

const giga = (rate) => (rate / GIGA).toFixed(0)

function against(rate, limit) {
  if (rate === 0) return ''
  const percent = (100 * rate) / limit
  return `${giga(rate)} (${percent.toFixed(0)}%)`
}

function limitOf(kernel, { floats, shorts }) {
  if (kernel === 'TopK') return BYTES_PER_SHORT * shorts
  return IN_SHORTS.includes(kernel) ? shorts : floats
}

function printTable({ floats, shorts, gatheredBytesPerSecond: gathered }, totals) {
  console.log(tableHead(['Kernel', 'Billion operations a second', 'GB/s fetched at random']))
  const peaks = `${giga(floats)} in floats, ${giga(shorts)} in 16 bits`
  console.log(tableRow(["The machine's limit", peaks, giga(gathered)]))
  for (const [name, { seconds, operations, bytes }] of Object.entries(totals)) {
    const arithmetic = against(operations / seconds, limitOf(name, { floats, shorts }))
    const fetching = against(bytes / seconds, gathered)
    console.log(tableRow([name, arithmetic, fetching]))
  }
}

const kernels = loadKernels()
const limits = measureLimits(kernels.path)
const totals = meter(kernels)

const set = await withArrays(generated('songs', FULL_PLAN.full))
const data = loadArrays(set.folder)
await train(data, { ...IMPLICIT, rank: RANK, iterations: 2 })
await train(data, { ...IMPLICIT, rank: EXACT_RANK, iterations: 1, solver: 'exact' })
await rankRandomVectors(kernels, data.itemCount)
printTable(limits, totals)
