// An ALS iteration with the release's prebuilt addon, beside the one compiled here.
//
//   npm run build && npm run release && node bench/prebuilt.js
//
// UNDERTONE_KERNELS chooses the instruction set of both.
import { execFileSync } from 'node:child_process'
import { mkdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { version } from '../dist/support/package.js'
import { benchFolder, generated, publicSet } from './datasets.js'
import { FULL_PLAN, IMPLICIT, RANK, THREADS } from './settings.js'
import { tableHead, tableRow } from './table.js'
import { median, secondsBetween } from './timing.js'

const ROUNDS = 5
const ITERATIONS = 4
const LOW_RANK = 64
const DIGITS = 3

const clone = join(benchFolder, '..')

/** Below the clone, where it finds the same dependencies. */
function unpackRelease() {
  const folder = join(clone, '.cache', 'unpacked')
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder, { recursive: true })
  execFileSync('tar', ['-xzf', join(clone, `release/undertone-${version()}.tgz`), '-C', folder])
  return join(folder, 'package')
}

/** The library in `root`, which must be using an addon of that origin. */
async function libraryAt(root, origin) {
  const load = (path) => import(pathToFileURL(join(root, 'dist', path)))
  const { ownAddon } = await load('compute/addons.js')
  if (ownAddon().found?.origin !== origin) throw new Error(`${root} uses no ${origin} addon.`)
  return load('index.js')
}

async function secondsOfIterations(library, data, rank) {
  const ends = []
  function onProgress({ stage, completed }) {
    if (stage === 'training' && Number.isInteger(completed)) ends[completed] ??= performance.now()
  }
  const options = { ...IMPLICIT, rank, iterations: ITERATIONS, threads: THREADS, onProgress }
  await library.train(data, options)
  return ends.slice(1).map((end, at) => secondsBetween(ends[at], end))
}

/** The median seconds of each contender. They take turns, so that a slow spell falls on both. */
async function compare(contenders, rank) {
  const times = contenders.map(() => [])
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, { library, data }] of contenders.entries()) {
      times[at].push(...(await secondsOfIterations(library, data, rank)))
    }
  }
  return times.map(median)
}

const libraries = [await libraryAt(clone, 'compiled'), await libraryAt(unpackRelease(), 'prebuilt')]
const sets = [generated('songs', FULL_PLAN.tenth), publicSet('gowalla')].filter(Boolean)

console.log(tableHead(['Data', 'Rank', 'Compiled here, s', 'Prebuilt, s', 'Ratio']))
for (const set of sets) {
  const contenders = []
  for (const library of libraries) {
    contenders.push({ library, data: await library.readInteractions(set.train) })
  }
  for (const rank of [LOW_RANK, RANK]) {
    const [compiled, prebuilt] = await compare(contenders, rank)
    const figures = [compiled, prebuilt, prebuilt / compiled]
    console.log(tableRow([set.name, rank, ...figures.map((value) => value.toPrecision(DIGITS))]))
  }
}
