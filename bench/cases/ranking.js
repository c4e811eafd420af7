// Work on the vectors of a trained model: lists and maps.
import { join } from 'node:path'
import { loadKernels } from '../../dist/compute/load.js'
import { listOf } from '../../dist/compute/ranked.js'
import { VectorSearch } from '../../dist/compute/top-k.js'
import { fillRandom, rowNorms } from '../../dist/compute/vectors.js'
import { createDense, takeVectors, vectorOf } from '../../dist/matrix/dense.js'
import { allIndexes } from '../../dist/matrix/indexes.js'
import { oneEach } from '../../dist/matrix/sparse.js'
import { formatCount } from '../../dist/support/text.js'
import { interleave, ours, oursAndAvx2, peer, scratch } from '../contenders.js'
import { generated, readRaw, realSets } from '../datasets.js'
import { writeFactors, writeListInputs } from '../factors.js'
import { withQuality } from '../judge.js'
import { LIST_LENGTH, LISTED_USERS } from '../settings.js'
import { openModel, trainedSet, withModel } from '../trained.js'

// A map is judged by how many of each point's nearest neighbours it keeps, for its first points.
const NEIGHBOURS = 10
const JUDGED_POINTS = 2000
const MAP_DIMENSIONS = 2

/** The share of the entries on which two sets of lists, each of k indexes, agree. */
function sharedShare(some, others, k) {
  let shared = 0
  for (let first = 0; first < some.length; first += k) {
    const own = new Set(some.subarray(first, first + k))
    shared += others.subarray(first, first + k).filter((index) => own.has(index)).length
  }
  return shared / some.length
}

async function compareLists({ set, model, kind, rounds }) {
  const count = Math.min(LISTED_USERS, model.userIds.size)
  const input = { ...writeListInputs(scratch('factors'), model, count), k: LIST_LENGTH }
  const contenders = [...oursAndAvx2('topK', input), peer('implicit', 'implicit_top_k', input)]
  const runs = interleave(contenders, { rounds })
  const theirs = runs.pop()

  const listsOf = ({ out }) => readRaw(join(out, 'lists.i32'), Int32Array)
  const agreementOf = (run) => sharedShare(listsOf(run), listsOf(theirs), LIST_LENGTH)
  return {
    title: `Top ${LIST_LENGTH} for ${formatCount(count)} users, ${kind} factors`,
    data: set.name,
    runs: [...(await withQuality(runs, "share of implicit's lists", agreementOf)), theirs],
  }
}

async function compareTrainedLists(untrained, rounds) {
  const set = await withModel(untrained)
  return compareLists({ set, model: await openModel(set), kind: 'trained', rounds })
}

/** Lists of songs, most of which a bound on norms can skip. */
export async function* topKSongs({ full, rounds }) {
  yield compareTrainedLists(generated('songs', full), rounds)
}

/** Lists from a catalogue with a long tail. */
export async function* topKTail({ full, rounds }) {
  yield compareTrainedLists(generated('tail', full), rounds)
}

/** Lists from real data. */
export async function* topKReal({ rounds }) {
  for (const set of realSets()) yield compareTrainedLists(set, rounds)
}

/** Lists from random vectors of one length, of which none can be skipped. */
export async function* topKRandom({ full, rounds }) {
  const set = await trainedSet(full)
  const model = await openModel(set)
  const { users, items } = model.scorer.factors
  const kernels = loadKernels()
  await fillRandom(kernels, users, { seed: 1, stream: 0, length: 1 })
  await fillRandom(kernels, items, { seed: 1, stream: 1, length: 1 })
  yield compareLists({ set, model, kind: 'equal-norm random', rounds })
}

const byCosine = (norms) => ({ scales: norms.map((norm) => 1 / norm) })
/** The y nearest to x has the largest x·y − ‖y‖²/2. */
const byDistance = (norms) => ({ biases: norms.map((norm) => -(norm ** 2) / 2) })

/** The nearest others of each judged point, one list after another. */
async function nearest(kernels, vectors, measure) {
  const norms = await rowNorms(kernels, vectors)
  const search = new VectorSearch(kernels, { vectors, norms, ...measure(norms) })
  const queries = allIndexes(Math.min(JUDGED_POINTS, vectors.rows))
  const ranking = search.ranking(takeVectors(kernels, vectors, queries))
  const themselves = oneEach(queries, vectors.rows)
  const lists = await ranking.inBackground({ k: NEIGHBOURS, excluded: themselves })
  const found = Array.from(queries, (query) => [...listOf(lists, query)])
  return Int32Array.from(found.flat())
}

function readPoints(kernels, { out }, count) {
  const coordinates = readRaw(join(out, 'points.f32'), Float32Array)
  const points = createDense(kernels, count, MAP_DIMENSIONS)
  for (let row = 0; row < count; row++) {
    const first = row * MAP_DIMENSIONS
    vectorOf(points, row).set(coordinates.subarray(first, first + MAP_DIMENSIONS))
  }
  return points
}

/** A map of the items, beside openTSNE's. */
export async function* tsne({ full, mapPoints }) {
  const set = await trainedSet(full)
  const kernels = loadKernels()
  const { items } = (await openModel(set)).scorer.factors
  const count = Math.min(mapPoints, items.rows)
  const vectors = takeVectors(kernels, items, allIndexes(count))
  const input = { factors: scratch('factors'), rows: count, count }
  writeFactors(input.factors, { users: vectors, items: vectors })
  const runs = interleave([ours('tsne', input), peer('openTSNE', 'open_tsne', input)])

  const before = await nearest(kernels, vectors, byCosine)
  async function keptShare(run) {
    const after = await nearest(kernels, readPoints(kernels, run, count), byDistance)
    return sharedShare(before, after, NEIGHBOURS)
  }
  yield {
    title: `t-SNE of ${formatCount(count)} item vectors`,
    data: set.name,
    runs: await withQuality(runs, `${NEIGHBOURS} nearest kept`, keptShare),
  }
}
