import { gram } from '../../compute/eigenbasis.js'
import { transposeWith } from '../../compute/grouping.js'
import { solveRows } from '../../compute/least-squares.js'
import { objective } from '../../compute/objective.js'
import type { RowProblem } from '../../compute/row-problem.js'
import type { DenseMatrix } from '../../matrix/dense.js'
import type { SparseMatrix } from '../../matrix/sparse.js'
import { UndertoneError } from '../../support/errors.js'
import { runWithPauses } from '../../support/pauses.js'
import { type TaskOptions, warn } from '../../support/task.js'
import { counted } from '../../support/text.js'
import type { FitContext, Fitted } from '../algorithm.js'
import { type Biases, fitBiases, residuals } from '../biases.js'
import { meanOfPositive, sizeOf } from '../data-facts.js'
import { factorParameters } from '../factors.js'
import { ratingUnit } from '../value-range.js'
import { balance, isDueForBalance } from './balance.js'
import { type Resumed, resume } from './checkpoint.js'
import type { AlsSettings } from './options.js'
import { chooseSolver } from './solver.js'
import { startingPoint } from './start.js'
import { strengthsForCounts, strengthsForRatings } from './strengths.js'
import { transformed } from './transforms.js'
import { type BothSides, rowProblem, type Strengths } from './weights.js'

type Context = FitContext<AlsSettings>

/** Each side takes half an iteration. A whole number is reported only once it is saved. */
const USERS_START_AT = 0.5
const SHARE_PER_SIDE = 0.499

/** Fits the biases, if any, and then vectors to what they leave. */
export async function fitAls(context: Context): Promise<Fitted> {
  const { kernels, task } = context
  const biases = await biasesOf(context)
  const byUser = await targetsOf(context, biases)
  const strengths = strengthsOf(context, byUser)
  const settings = { ...context.settings, ...strengths }
  const byItem = await transposeWith(kernels, byUser, task)

  const resumed = await resume(context, await startingPoint(context))
  const { users, items } = resumed.state
  const losses = await alternate(context, resumed, {
    users: rowProblem(settings, byUser, items),
    items: rowProblem(settings, byItem, users),
  })

  const factors = { users, items, userOffsets: biases?.userOffsets, itemBiases: biases?.itemBiases }
  const parameters = {
    ...factorParameters(factors),
    mean: biases && Float64Array.of(biases.mean),
    'item-gram': settings.feedback === 'implicit' ? await gram(kernels, items, task) : undefined,
    'trained-items': Uint32Array.of(items.rows),
  }
  const { valueCap } = settings
  const derived = valueCap === undefined ? { ...strengths } : { ...strengths, valueCap }
  return { parameters, derived, losses }
}

function strengthsOf({ settings, history }: Context, targets: SparseMatrix): Strengths {
  const size = sizeOf(history)
  return settings.feedback === 'explicit'
    ? strengthsForRatings(settings, size, ratingUnit(history.values))
    : strengthsForCounts(settings, size, meanOfPositive(targets.values))
}

async function biasesOf({ history, settings, task }: Context): Promise<Biases | undefined> {
  if (!settings.biases) return undefined
  const steps = fitBiases(history, {
    userDamping: settings.damping,
    itemDamping: settings.damping,
    biasOrder: 'items-first',
  })
  return runWithPauses(steps, task)
}

/** What the vectors are fitted to. */
async function targetsOf(context: Context, biases: Biases | undefined): Promise<SparseMatrix> {
  const { history, settings, task } = context
  const steps = biases
    ? residuals(history, biases.userOffsets, biases.itemBiases)
    : transformed(history, settings)
  const targets = await runWithPauses(steps, task)
  const wasTransformed = settings.feedback === 'implicit' && targets !== history
  if (wasTransformed) checkWeights(history, targets, task)
  return targets
}

function checkWeights(history: SparseMatrix, weights: SparseMatrix, task: TaskOptions): void {
  let positive = 0
  let lost = 0
  for (let at = 0; at < weights.values.length; at++) {
    if (weights.values[at] > 0) positive++
    else if (history.values[at] > 0) lost++
  }
  if (lost === 0) return
  const cause = `--transform log turns ${counted(lost, 'value')} of 1 or less into 0`
  const advice = 'Use --transform log1p.'
  if (positive === 0) throw new UndertoneError(`${cause}, so there is nothing to learn. ${advice}`)
  warn(task, `${cause}, and such pairs count as never seen. ${advice}`)
}

/** Solves the items and then the users, as Spark does, in place. Returns the losses. */
async function alternate(
  context: Context,
  { state, save }: Resumed,
  problems: BothSides,
): Promise<number[]> {
  const { history, settings, kernels, task, measuresLoss } = context
  const { users, items } = state
  const losses = [...state.losses]
  const solverAfter = await chooseSolver(context, problems)

  function report(completed: number, loss?: number): void {
    task.onProgress?.({ stage: 'training', completed, total: settings.iterations, loss })
  }

  function solve(problem: RowProblem, side: DenseMatrix, progress: number): Promise<void> {
    const onShare = (share: number): void => report(progress + SHARE_PER_SIDE * share)
    const solver = solverAfter(Math.floor(progress))
    return solveRows(kernels, problem, side, solver, { ...task, onShare })
  }

  report(state.iterations)
  for (let done = state.iterations; done < settings.iterations; done++) {
    if (isDueForBalance(settings, done)) await balance(kernels, problems, task)
    await solve(problems.items, items, done)
    await solve(problems.users, users, done + USERS_START_AT)
    if (measuresLoss) {
      const total = await objective(kernels, problems.users, problems.items, task)
      losses.push(total / history.values.length)
    }
    await save?.({ users, items, iterations: done + 1, losses })
    report(done + 1, measuresLoss ? losses.at(-1) : undefined)
  }
  return losses
}
