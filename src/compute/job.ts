import { runWithPauses, type Steps } from '../support/pauses.js'
import type { KernelCall, Kernels, RunOptions } from './kernels.js'
import type { Filter, RankedLists, Ranking } from './ranked.js'

/** Work that is ready to be done: at once for one request, or on other threads for a batch. */
export interface Job<Result> {
  now(): Result
  inBackground(run?: RunOptions): Promise<Result>
}

/** What `Steps` yield, so that they can be part of stages. */
type Pause = Steps<never> extends Iterator<infer Yielded> ? Yielded : never

/** A job of several steps, written once for both ways of running. It yields to pause, or a job. */
export type Stages<Result> = Generator<Job<unknown> | Pause, Result, void>

/** One call of a kernel, whose outputs make up `result`. */
export function kernelJob<Result>(kernels: Kernels, call: KernelCall, result: Result): Job<Result> {
  return {
    now() {
      kernels.runSync(call)
      return result
    },
    async inBackground(run) {
      await kernels.run(call, run)
      return result
    },
  }
}

/** Scoring up to this many candidates takes less time than handing them to another thread. */
const MOST_CANDIDATES_IN_PLACE = 500

/** The same for a kernel that spends about a microsecond on each of its `scores`. */
export function scoringJob(
  kernels: Kernels,
  call: KernelCall,
  scores: Float32Array,
): Job<Float32Array> {
  const job = kernelJob(kernels, call, scores)
  if (scores.length > MOST_CANDIDATES_IN_PLACE) return job
  return { now: job.now, inBackground: async () => job.now() }
}

/** Work that has already been done. */
export function doneJob<Result>(result: Result): Job<Result> {
  return { now: () => result, inBackground: async () => result }
}

/** Within stages: has a job done, in whichever way the stages themselves are run. */
export function* resultOf<Result>(job: Job<Result>): Stages<Result> {
  let result: Result | undefined
  yield {
    now: () => (result = job.now()),
    inBackground: async (run) => (result = await job.inBackground(run)),
  }
  return result as Result
}

/** Stages as a job, which can be run once. */
export function jobOf<Result>(stages: Stages<Result>): Job<Result> {
  return {
    now() {
      for (;;) {
        const next = stages.next()
        if (next.done) return next.value
        next.value?.now()
      }
    },
    async inBackground(run = {}) {
      for (;;) {
        const next = await runWithPauses(untilNextJob(stages), run)
        if (next.done) return next.value
        await next.value.inBackground(run)
      }
    },
  }
}

function* untilNextJob<Result>(
  stages: Stages<Result>,
): Steps<IteratorResult<Job<unknown>, Result>> {
  for (;;) {
    const next = stages.next()
    if (next.done) return next
    if (next.value) return { value: next.value }
    yield
  }
}

/** A ranking under one filter, as a job. */
export function rankingJob(ranking: Ranking, filter: Filter): Job<RankedLists> {
  return {
    now: () => ranking.now(filter),
    inBackground: (run) => ranking.inBackground(filter, run),
  }
}

/** A ranking that is made in stages. */
export function stagedRanking(rank: (filter: Filter) => Stages<RankedLists>): Ranking {
  return {
    now: (filter) => jobOf(rank(filter)).now(),
    inBackground: (filter, run) => jobOf(rank(filter)).inBackground(run),
  }
}
