import { resolveAls } from '../dist/algorithms/als/options.js'
import { rowProblem } from '../dist/algorithms/als/weights.js'
import { loadKernels } from '../dist/compute/load.js'
import { objective } from '../dist/compute/objective.js'
import { toMatrix } from '../dist/data/matrix.js'
import { evaluate, readInteractions } from '../dist/index.js'
import { transpose } from '../dist/matrix/reshape.js'
import { Recommender } from '../dist/model/recommender.js'
import { assembleModel } from '../dist/spark/assemble.js'
import { isOurs } from './contenders.js'
import { loadArrays } from './datasets.js'
import { readFactors } from './factors.js'
import { LIST_LENGTH } from './settings.js'

/** Such a model scores by the dot product alone, and needs nothing but the vectors. */
const PLAIN_VECTORS = { options: { feedback: 'explicit' }, coldStart: 'drop' }
const SILENT_TASK = {}
const PERCENT = 100

/** Scores any contender's vectors by the same code. */
export async function judgeFor(set) {
  const kernels = loadKernels()
  const interactions = loadArrays(set.folder)
  const { userIds, itemIds } = interactions.columns
  const history = await toMatrix(interactions, 'sum')
  const data = { userIds, itemIds, history, repeats: interactions.size - history.indexes.length }
  let byItem

  function factorsOf({ out }) {
    return {
      users: readFactors(kernels, out, 'users', userIds.size),
      items: readFactors(kernels, out, 'items', itemIds.size),
    }
  }

  /** The objective of ALS under these options, for each pair of the training data. */
  async function loss(run, options) {
    const { users, items } = factorsOf(run)
    const settings = resolveAls(options)
    byItem ??= await transpose(history)
    const userProblem = rowProblem(settings, history, items)
    const itemProblem = rowProblem(settings, byItem, users)
    const total = await objective(kernels, userProblem, itemProblem)
    return total / history.values.length
  }

  /** One metric, on the set's held-out data. */
  async function metric(run, name, { k = LIST_LENGTH } = {}) {
    const parts = { ...data, ...factorsOf(run), ...PLAIN_VECTORS }
    const model = new Recommender(await assembleModel(kernels, parts, SILENT_TASK))
    const heldOut = await readInteractions(set.validation)
    const { metrics } = await evaluate(model, heldOut, { k, ratingMetrics: name === 'rmse' })
    return metrics[name]
  }

  return { loss, metric }
}

/** The runs, each with the quality that `measure` finds, under this name. */
export async function withQuality(runs, name, measure) {
  const judged = []
  for (const run of runs) judged.push({ ...run, quality: { [name]: await measure(run) } })
  return judged
}

/** The runs, each with its loss under these options, and ours with its excess over implicit's. */
export async function withLoss(runs, set, options) {
  const judge = await judgeFor(set)
  const name = `loss after ${options.iterations}`
  const judged = await withQuality(runs, name, (run) => judge.loss(run, options))
  const theirs = judged.find((run) => run.name === 'implicit').quality[name]
  for (const { quality } of judged.filter(isOurs)) {
    quality["% above implicit's"] = PERCENT * (quality[name] / theirs - 1)
  }
  return judged
}
