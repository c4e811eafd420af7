// One measurement of Undertone, in a process of its own: node bench/ours.js JOB OPTIONS_JSON
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { loadKernels } from '../dist/compute/load.js'
import { VectorSearch } from '../dist/compute/top-k.js'
import { rowNorms } from '../dist/compute/vectors.js'
import { embed } from '../dist/embedding/tsne.js'
import * as undertone from '../dist/index.js'
import { takeVectors } from '../dist/matrix/dense.js'
import { allIndexes } from '../dist/matrix/indexes.js'
import { Random } from '../dist/support/random.js'
import { loadArrays } from './datasets.js'
import { readFactors, readListInputs, writeFactors } from './factors.js'
import { LIST_LENGTH, LISTED_USERS } from './settings.js'
import { secondsBetween, secondsSince } from './timing.js'

const BYTES_PER_KIB = 1024
const YEAR = { start: Date.UTC(2024, 0, 1), length: Date.UTC(2025, 0, 1) - Date.UTC(2024, 0, 1) }
const SAMPLE_SHARE = 0.5
/** openTSNE's defaults. */
const TSNE_SETTINGS = { perplexity: 30, iterations: 750, seed: 0 }

/** The seconds of each stage so far. */
const stages = {}
/** The same for work that is shown, but is no part of the comparison. */
const uncounted = {}

/** Not by getrusage, whose peak starts from that of the parent process. */
function peakBytes() {
  const status = readFileSync('/proc/self/status', 'utf8')
  const [, kibibytes] = /VmHWM:\s*(\d+)/.exec(status)
  return BYTES_PER_KIB * Number(kibibytes)
}

async function timed(stage, work, record = stages) {
  const start = performance.now()
  const result = await work()
  record[stage] = secondsSince(start)
  return result
}

function readTimed(path, threads) {
  return timed('read', () => undertone.readInteractions(path, { threads }))
}

/**
 * Trains a model, and tells the seconds of each iteration from its progress. It is not async, since
 * a waiting function would keep the rows in memory after training has let them go.
 */
function trainTimed(data, options) {
  // Item-kNN has no iterations: its progress counts items.
  const hasIterations = options.algorithm !== 'item-knn'
  const ends = []
  function onProgress({ stage, completed }) {
    const endsIteration = hasIterations && stage === 'training' && Number.isInteger(completed)
    if (endsIteration) ends[completed] ??= performance.now()
  }
  const start = performance.now()
  return undertone.train(data, { ...options, onProgress }).then((model) => {
    stages.train = secondsSince(start)
    const iterations = ends.slice(1).map((end, at) => secondsBetween(ends[at], end))
    return { model, iterations }
  })
}

/** Trains on rows that are already in memory. Vectors are handed over only if they are judged. */
async function fit({ folder, out, options, threads, isJudged = true, save }) {
  const { model, iterations } = await trainTimed(loadArrays(folder), { ...options, threads })
  const { factors } = model.model.scorer
  if (save) await model.save(save)
  else if (factors && isJudged) writeFactors(out, factors)
  return { iterations }
}

/** Rows at random moments of one year, so that every history has to be sorted. */
function withTimes({ columns }) {
  const random = new Random(1)
  const times = new Float64Array(columns.users.length)
  for (let row = 0; row < times.length; row++) times[row] = YEAR.start + random.below(YEAR.length)
  return new undertone.Interactions({ ...columns, times })
}

/** Gives the first user that many rows, from all over the data. */
function makeHeavyUser({ columns: { users } }, events) {
  const step = Math.floor(users.length / events)
  for (let row = 0; row < users.length; row += step) users[row] = 0
}

/** Trains at the defaults, on rows that are already in memory. */
async function fitAtScale({ folder, algorithm, hasTimes, heavyUserEvents }) {
  const rows = loadArrays(folder)
  if (heavyUserEvents) makeHeavyUser(rows, heavyUserEvents)
  const data = hasTimes ? withTimes(rows) : rows
  await timed('train', () => undertone.train(data, { algorithm }))
}

/** Saves a blend of one set whose ranker has learned on another, which takes half the time. */
async function fitBlend({ folder, lessonFolder, save }) {
  const init = await undertone.train(loadArrays(lessonFolder), { algorithm: 'blend' })
  const options = { algorithm: 'blend', init }
  const model = await timed('train', () => undertone.train(loadArrays(folder), options))
  await model.save(save)
}

/** From a file to metrics. Saving is timed apart, since the peer saves nothing. */
async function pipeline({ train, test, out, options, threads, save }) {
  // The rows get no name here, so that they can be collected once training is done with them.
  const settings = { ...options, threads }
  const { model, iterations } = await trainTimed(await readTimed(train, threads), settings)
  const { metrics } = await timed('evaluate', async () => {
    const heldOut = await undertone.readInteractions(test, { threads })
    return undertone.evaluate(model, heldOut, { k: LIST_LENGTH, threads })
  })
  const peak = peakBytes()
  writeFactors(out, model.model.scorer.factors)
  if (save) await timed('save', () => model.save(save), uncounted)
  return { iterations, mapAtK: metrics.mapAtK, rmse: metrics.rmse, peakBytes: peak }
}

function firstUsers({ model: { userIds } }, count) {
  return Array.from({ length: Math.min(count, userIds.size) }, (_, at) => userIds.at(at))
}

/** Loads a model, and makes lists through the public API. */
async function serveSaved({ model: path, threads }) {
  const model = await timed('load', () => undertone.loadModel(path))
  const users = firstUsers(model, LISTED_USERS)
  await timed('recommend', async () => {
    for await (const _list of model.recommendMany(users, { k: LIST_LENGTH, threads })) {
      // Only the time counts.
    }
  })
}

/** Ranks with the vectors that the peer gets too. All that a search prepares is counted. */
async function topK({ out, k, threads, ...files }) {
  const kernels = loadKernels()
  const { queries, vectors, excluded } = readListInputs(kernels, files)
  const lists = await timed('rank', async () => {
    const norms = await rowNorms(kernels, vectors, { threads })
    const search = new VectorSearch(kernels, { vectors, norms })
    return search.ranking(queries).inBackground({ k, excluded }, { threads })
  })
  writeFileSync(join(out, 'lists.i32'), lists.indexes)
}

/** Writes the lists of the first `users`, or of all. Loading is counted only for all. */
async function writeLists({ model: path, users: count, out, k, threads }) {
  const model = await timed('load', () => undertone.loadModel(path), count ? uncounted : stages)
  const users = count ? firstUsers(model, count) : 'all'
  const file = join(out, 'lists.parquet')
  await timed('rank and write', () => model.writeRecommendations(file, { users }, { k, threads }))
}

/** Lays item vectors out in a plane. */
async function tsne({ factors, rows, count, out, threads }) {
  const kernels = loadKernels()
  const items = readFactors(kernels, factors, 'items', rows)
  const vectors = takeVectors(kernels, items, allIndexes(count))
  const points = await timed('embed', () => embed(kernels, vectors, TSNE_SETTINGS, { threads }))
  writeFileSync(join(out, 'points.f32'), points)
}

const PARTS_BY_STEP = {
  split: (data) => undertone.split(data),
  sample: (data) => ({ sample: undertone.sample(data, { share: SAMPLE_SHARE }) }),
}

/** Reads a file, and unless that is the whole step, splits or samples it and writes the parts. */
async function prepare({ train, out, step, threads }) {
  const data = await readTimed(train, threads)
  if (step === 'read') return
  const parts = await timed(step, () => PARTS_BY_STEP[step](data))
  await timed('write', async () => {
    for (const [name, part] of Object.entries(parts)) {
      await undertone.writeInteractions(part, join(out, `${name}.parquet`), { threads })
    }
  })
}

const JOBS = { fit, fitAtScale, fitBlend, pipeline, serveSaved, topK, writeLists, tsne, prepare }

const [job, request] = process.argv.slice(2)
const measured = await JOBS[job](JSON.parse(request))
console.log(JSON.stringify({ stages, uncounted, peakBytes: peakBytes(), ...measured }))
