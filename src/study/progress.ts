import { merit, type TuningMetric } from '../evaluation/metrics.js'
import type { Progress, TaskOptions } from '../support/task.js'
import type { Trial } from '../tuning/trial.js'

interface ProgressSetup {
  readonly elapsed: () => number
  /** In seconds. Undefined where a number of trials limits the study. */
  readonly budget: number | undefined
  readonly metric: TuningMetric
  readonly task: TaskOptions
}

/** Tells the caller how much of the budget a study has spent, and the best result so far. */
export class StudyProgress {
  readonly #setup: ProgressSetup
  #best: Progress['best']

  constructor(setup: ProgressSetup) {
    this.#setup = setup
  }

  /** Sends the caller one event of the stage `studying`. */
  report(): void {
    const { elapsed, budget, task } = this.#setup
    task.onProgress?.({
      stage: 'studying',
      completed: elapsed(),
      ...(budget !== undefined && { total: budget }),
      ...(this.#best && { best: this.#best }),
    })
  }

  /** Remembers a trial, scored in the study's metric, if it is the best so far. */
  consider({ algorithm, status, score }: Trial): void {
    if (status !== 'complete' || score === null) return
    const { metric } = this.#setup
    if (!this.#best || merit(metric, score) > merit(metric, this.#best.score)) {
      this.#best = { algorithm, metric, score }
    }
  }
}
