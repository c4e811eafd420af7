import { type DenseMatrix, dotRows } from '../../matrix/dense.js'
import { ROW_SLICE, rowIndexes, type SparsePattern } from '../../matrix/sparse.js'
import { onceForEach } from '../../support/once.js'
import { type Steps, slices } from '../../support/pauses.js'
import { Random } from '../../support/random.js'
import type { OpenModel } from '../state.js'

/** How alike two items are: a cosine, which is at most 1. */
export type Likeness = (one: number, other: number) => number

/** Of a larger audience, a sample of this many users is compared. */
const MOST_SAMPLED_USERS = 256
const SAMPLE_SEED = 0

/** Each item's first users in one random order of all users, as ascending places in that order. */
interface Samples {
  readonly offsets: Uint32Array
  readonly places: Int32Array
}

/** The building of a history's samples, which all callers share and any of them carries on. */
const buildings = new WeakMap<SparsePattern, { steps: Steps<Samples>; samples?: Samples }>()

/** The cosine of the model's vectors, or of audiences if it has no vectors. */
export function* likenessIn(model: OpenModel): Steps<Likeness> {
  const vectors = model.scorer.factors?.items
  return vectors ? likenessOfVectors(vectors) : yield* likenessOfAudiences(model)
}

const likenessOfVectors = onceForEach((vectors: DenseMatrix): Likeness => {
  const norms = new Float64Array(vectors.rows)
  const normOf = (item: number): number =>
    (norms[item] ||= Math.sqrt(dotRows(vectors, item, vectors, item)))
  return (one, other) => {
    const scale = normOf(one) * normOf(other)
    return scale > 0 ? dotRows(vectors, one, vectors, other) / scale : 0
  }
})

/** |A ∩ B| / √(|A|·|B|) over the users of two items. It is the same for every algorithm. */
export function* likenessOfAudiences({ history, audience }: OpenModel): Steps<Likeness> {
  const building = buildings.get(history) ?? { steps: sampleAudiences(history, audience) }
  buildings.set(history, building)
  while (!building.samples) {
    const next = building.steps.next()
    if (next.done) building.samples = next.value
    else yield
  }
  const { samples } = building
  return (one, other) => sampledCosine(samples, audience, one, other)
}

function* sampleAudiences(history: SparsePattern, audience: Uint32Array): Steps<Samples> {
  const offsets = new Uint32Array(audience.length + 1)
  for (let item = 0; item < audience.length; item++) {
    offsets[item + 1] = offsets[item] + Math.min(MOST_SAMPLED_USERS, audience[item])
  }
  const places = new Int32Array(offsets[audience.length])
  const samples = { offsets, places }
  // Most entries find their item's sample full, and so touch only this, which stays in the cache.
  const vacancies = Uint16Array.from(audience, (users) => Math.min(MOST_SAMPLED_USERS, users))
  const order = new Random(SAMPLE_SEED).permutation(history.rows)
  const addUsers = (start: number, end: number): void => {
    for (let place = start; place < end; place++) {
      addToSamples(samples, vacancies, rowIndexes(history, order[place]), place)
    }
  }
  yield* slices(history.rows, addUsers, ROW_SLICE)
  return samples
}

/** Adds a user's place to the sample of each of their items that still has room. */
function addToSamples(
  { offsets, places }: Samples,
  vacancies: Uint16Array,
  items: Int32Array,
  place: number,
): void {
  for (let at = 0; at < items.length; at++) {
    const item = items[at]
    if (vacancies[item] > 0) places[offsets[item + 1] - vacancies[item]--] = place
  }
}

/** The cosine among the users up to the last place for which both samples are complete. */
function sampledCosine(
  { offsets, places }: Samples,
  audience: Uint32Array,
  one: number,
  other: number,
): number {
  const lastOf = (item: number): number =>
    audience[item] > MOST_SAMPLED_USERS ? places[offsets[item + 1] - 1] : Infinity
  const last = Math.min(lastOf(one), lastOf(other))
  const endOf = (item: number): number => {
    let end = offsets[item + 1]
    while (end > offsets[item] && places[end - 1] > last) end--
    return end
  }
  const ourEnd = endOf(one)
  const theirEnd = endOf(other)
  let ours = offsets[one]
  let theirs = offsets[other]
  const sizes = (ourEnd - ours) * (theirEnd - theirs)
  let shared = 0
  while (ours < ourEnd && theirs < theirEnd) {
    const gap = places[ours] - places[theirs]
    shared += Number(gap === 0)
    ours += Number(gap <= 0)
    theirs += Number(gap >= 0)
  }
  return sizes > 0 ? shared / Math.sqrt(sizes) : 0
}
