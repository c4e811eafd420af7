// The time of a whole fit, with the quality that it reaches.
import { interleave, ours, peer } from '../contenders.js'
import { generated, publicSet, withArrays } from '../datasets.js'
import { judgeFor, withQuality } from '../judge.js'
import { IMPLICIT, RANK } from '../settings.js'

const MOST_ITERATIONS = 30
/** The step between the numbers of iterations that are tried grows by one after this many. */
const ITERATIONS_PER_STEP_SIZE = 8
const EXPLICIT_RANKS = [10, 50]

/** Our fit with the fewest iterations of which `isGoodEnough` approves. */
async function shortestFit(input, isGoodEnough) {
  let iterations = 1
  while (iterations <= MOST_ITERATIONS) {
    const options = { ...input.options, iterations }
    const contender = ours('fit', { ...input, options }, { variant: `${iterations} iterations` })
    if (await isGoodEnough(contender.measure())) return contender
    iterations += 1 + Math.floor(iterations / ITERATIONS_PER_STEP_SIZE)
  }
  throw new Error(`No fit of up to ${MOST_ITERATIONS} iterations is as good as the peer's.`)
}

/** Spark solves exactly and we do not, so we iterate until our lists are as good as its own. */
export async function* spark({ tenth, rounds }) {
  const set = await withArrays(generated('songs', tenth))
  const options = { ...IMPLICIT, reg: 1, regScaling: 'count', rank: RANK, iterations: 3 }
  const input = { folder: set.folder, options }
  const [theirs] = interleave([peer(`Spark, ${options.iterations} iterations`, 'spark_fit', input)])

  const judge = await judgeFor(set)
  const mapOf = (run) => judge.metric(run, 'mapAtK')
  const target = await mapOf(theirs)
  const contender = await shortestFit(input, async (run) => (await mapOf(run)) >= target)
  const [own] = interleave([contender], { rounds })
  yield {
    title: `Whole fit, implicit, rank ${RANK}`,
    data: set.name,
    runs: await withQuality([own, theirs], 'mapAtK', mapOf),
  }
}

/** Ratings: beside Spark without biases, and beside LensKit with them. */
export async function* explicit({ tenth, slowRounds }) {
  const set = await withArrays(generated('stars', tenth))
  const judge = await judgeFor(set)
  // The lists play no part in RMSE, so they are as short as can be.
  const rmseOf = (run) => judge.metric(run, 'rmse', { k: 1 })
  const rivals = [
    { name: 'Spark', job: 'spark_fit', biases: false, rounds: 1 },
    { name: 'LensKit', job: 'lenskit_fit', biases: true, rounds: slowRounds },
  ]
  for (const rank of EXPLICIT_RANKS) {
    for (const { name, job, biases, rounds } of rivals) {
      const options = { feedback: 'explicit', reg: 0.1, rank, iterations: 10, biases }
      const input = { folder: set.folder, options }
      const runs = interleave([ours('fit', input), peer(name, job, input)], { rounds })
      yield {
        title: `Whole fit, explicit, rank ${rank}, ${biases ? 'with' : 'no'} biases`,
        data: set.name,
        runs: await withQuality(runs, 'RMSE', rmseOf),
      }
    }
  }
}

/** WARP beside LightFM, on those of the public sets that are at hand. */
export async function* warp({ slowRounds }) {
  const options = { algorithm: 'warp', rank: 64, epochs: 20 }
  const k = 10
  const sets = ['lastfm', 'gowalla'].map(publicSet).filter(Boolean)
  for (const set of sets) {
    await withArrays(set)
    const input = { folder: set.folder, options }
    const contenders = [ours('fit', input), peer('LightFM', 'lightfm_fit', input)]
    const runs = interleave(contenders, { rounds: slowRounds })
    const judge = await judgeFor(set)
    const precisionOf = (run) => judge.metric(run, 'precision', { k })
    yield {
      title: `WARP, rank ${options.rank}, ${options.epochs} epochs`,
      data: set.name,
      runs: await withQuality(runs, `precision at ${k}`, precisionOf),
    }
  }
}

/** Item-kNN alone. */
export async function* knn({ full }) {
  const set = await withArrays(generated('songs', full))
  const input = { folder: set.folder, options: { algorithm: 'item-knn' } }
  yield { title: 'Item-kNN, whole fit', data: set.name, runs: interleave([ours('fit', input)]) }
}
