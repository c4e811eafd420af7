// The time of one iteration of implicit ALS, and the loss that a fit reaches, beside implicit's.
import { measureInTurn, ours, oursAndAvx2, peer, summarise } from '../contenders.js'
import { generated, publicSet, realSets, withArrays } from '../datasets.js'
import { withLoss } from '../judge.js'
import { HEADLINE, ITERATIONS, RANK, THREADS } from '../settings.js'
import { perIteration, totalOf } from '../timing.js'

const OTHER_RANKS = [32, 64, 128, 512]
/** All of implicit's iterations cost the same, so where they are slow it runs only this many. */
const FEW_ITERATIONS = 2
/** With raw play counts, these give confidences of up to hundreds of millions. */
const LASTFM_ALPHAS = [1, 40, 1000]

/** The title of the headline figure. */
export const ITERATION_TITLE = `ALS iteration, rank ${RANK}`

/** A contender's fits as the time of their mean iteration. The rest of a fit is shown beside it. */
export function meanIteration(record) {
  const run = summarise(record, perIteration)
  const uncounted = { 'set-up': run.stages.train - totalOf(run.iterations) }
  return { ...run, stages: {}, uncounted }
}

const withAvx2 = (input) => oursAndAvx2('fit', input)
const alone = (input) => [ours('fit', input)]

/** `entrants` gives the contenders other than implicit. Losses compare only after equal fits. */
async function compareIterations(comparison) {
  const { title = ITERATION_TITLE, set, rounds, entrants = withAvx2 } = comparison
  const { options = HEADLINE, peerIterations = options.iterations } = comparison
  await withArrays(set)
  const isEqualFit = peerIterations === options.iterations
  const input = { folder: set.folder, options, isJudged: isEqualFit }
  const peerInput = { folder: set.folder, options: { ...options, iterations: peerIterations } }
  const contenders = [...entrants(input), peer('implicit', 'implicit_fit', peerInput)]
  const runs = measureInTurn(contenders, rounds).map(meanIteration)
  const mean = `mean of ${options.iterations}`
  if (!isEqualFit) {
    return { title, remark: `${mean}; implicit's of ${peerIterations}`, data: set.name, runs }
  }
  return { title, remark: mean, data: set.name, runs: await withLoss(runs, set, options) }
}

/** A catalogue with a long tail. The figure for the songs comes from the case `pipeline`. */
export async function* iterationsTail({ full, rounds }) {
  yield compareIterations({ set: generated('tail', full), peerIterations: FEW_ITERATIONS, rounds })
}

/** Real data. */
export async function* iterationsReal({ rounds }) {
  for (const set of realSets()) yield compareIterations({ set, options: set.options, rounds })
}

/** The loss where the other cases do not give it. It does not vary, so there is one round. */
export async function* loss({ tenth }) {
  const lastfm = publicSet('lastfm')
  const fits = [{ set: generated('tail', tenth), alpha: HEADLINE.alpha }]
  if (lastfm) fits.push(...LASTFM_ALPHAS.map((alpha) => ({ set: lastfm, alpha })))
  for (const { set, alpha } of fits) {
    const title = `Loss after ${ITERATIONS} iterations, raw counts, alpha ${alpha}`
    const options = { ...HEADLINE, alpha }
    yield { ...(await compareIterations({ title, set, options, rounds: 1 })), isCharted: false }
  }
}

/** What AVX-512 and the second thread are worth. */
export async function* paths({ tenth, rounds }) {
  yield compareIterations({
    set: generated('songs', tenth),
    peerIterations: FEW_ITERATIONS,
    rounds,
    entrants: (input) => [
      ...withAvx2(input),
      ours('fit', { ...input, threads: THREADS / 2 }, { variant: '1 thread' }),
    ],
  })
}

/** The builds of the kernels that run anywhere. */
export async function* portable({ tenth, slowRounds }) {
  yield compareIterations({
    title: `${ITERATION_TITLE}, portable builds`,
    set: generated('songs', tenth),
    peerIterations: FEW_ITERATIONS,
    rounds: slowRounds,
    entrants: (input) => [
      ours('fit', input, { variant: 'baseline', path: 'baseline' }),
      ours('fit', input, { variant: 'WebAssembly', path: 'wasm' }),
    ],
  })
}

/** Lower and higher ranks. */
export async function* ranks({ tenth, rounds }) {
  for (const rank of OTHER_RANKS) {
    yield compareIterations({
      title: `ALS iteration, rank ${rank}`,
      set: generated('songs', tenth),
      options: { ...HEADLINE, rank },
      peerIterations: FEW_ITERATIONS,
      rounds,
      entrants: alone,
    })
  }
}

/** The exact solver, which LensKit has too. Its iterations all cost the same. */
export async function* exact({ tenth, slowRounds }) {
  const options = { ...HEADLINE, rank: 100, iterations: FEW_ITERATIONS, solver: 'exact' }
  const set = generated('songs', tenth)
  const lenskit = peer('LensKit', 'lenskit_fit', { folder: set.folder, options })
  yield compareIterations({
    title: `Exact iteration, rank ${options.rank}`,
    set,
    options,
    rounds: slowRounds,
    entrants: (input) => [...alone(input), lenskit],
  })
}
