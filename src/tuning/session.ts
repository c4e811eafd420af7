import { formatScore, isRatingMetric, merit, type TuningMetric } from '../evaluation/metrics.js'
import type { OptionValues } from '../support/options.js'
import { informInDetail } from '../support/task.js'
import { describeOptions, formatSeconds } from '../support/text.js'
import { Stopwatch } from './clock.js'
import { keyOf, type TrialLog } from './log.js'
import { runTrial, type TrialSetup } from './run-trial.js'
import type { IsPromising, Trial } from './trial.js'

/**
 * The share of its rival's early score by which a trial may trail and still go on.
 * Errors in ratings differ far less between models than ranking metrics do.
 */
const EARLY_SLACK = { lists: 0.015, ratings: 0.002 }

/** When a search must stop. */
export interface Limits {
  readonly seconds?: number
  readonly trials?: number
  /** Time to keep back for what follows the search, as a multiple of the best trial's. */
  readonly reserve?: number
  /** Whether even the first trial is stopped when time is up. */
  readonly isStrict?: boolean
}

/** What stays the same throughout a search. */
export interface SearchSetup extends TrialSetup {
  readonly metric: TuningMetric
  readonly limits: Limits
  /** Called as each trial ends. */
  readonly onTrial?: (trial: Trial) => void
}

interface Attempt {
  /** The options to name when the trial is reported. */
  readonly shown: readonly string[]
  /** Whether to score it after a few passes too. */
  readonly scoresEarly?: boolean
  /** It is dropped if that early score is clearly behind this trial's. */
  readonly rival?: Trial
}

/** Runs trials within limits, and remembers them. What to try is up to its caller. */
export class Session {
  readonly setup: SearchSetup
  readonly trials: Trial[] = []
  best: Trial | undefined
  readonly #log: TrialLog
  readonly #trialsByKey = new Map<string, Trial>()
  readonly #stopwatch = new Stopwatch()
  #isTimeUp = false

  constructor(setup: SearchSetup, log: TrialLog) {
    this.setup = setup
    this.#log = log
  }

  /** The share of the tighter limit that is left, from 1 down to 0. */
  get shareLeft(): number {
    if (this.#isTimeUp) return 0
    const { seconds, trials = Infinity } = this.setup.limits
    const ofTrials = 1 - this.trials.length / trials
    const ofTime = seconds === undefined ? 1 : this.#secondsLeft() / seconds
    return Math.max(0, Math.min(ofTrials, ofTime))
  }

  /** Whether a trial of this length would end in time, even if it became the best one. */
  canAfford(seconds = 0): boolean {
    if (this.trials.length === 0) return true
    return this.shareLeft > 0 && seconds <= this.#secondsLeft(seconds)
  }

  /** Only a complete trial can be better than another, or than none. */
  isBetter(trial: Trial, than: Trial | undefined): boolean {
    return this.#meritOf(trial) > this.#meritOf(than)
  }

  /** The trial of these options, which runs only if it never has. Undefined if time ran out. */
  async attempt(options: OptionValues, attempt: Attempt): Promise<Trial | undefined> {
    const known = this.#trialsByKey.get(keyOf(options)) ?? this.#resume(options, attempt)
    if (known) return known

    const trial = await runTrial(this.setup, options, {
      afterSeconds: this.#timeLimit(),
      isPromising: attempt.scoresEarly ? this.#keepsUpWith(attempt.rival) : undefined,
    })
    if (!trial) {
      this.#isTimeUp = true
      return undefined
    }
    await this.#log.append(trial)
    this.#record(options, trial)
    this.#report(trial, attempt.shown)
    return trial
  }

  /** Takes a trial over from the log. One that was dropped is of no use where none may be. */
  #resume(options: OptionValues, { scoresEarly }: Attempt): Trial | undefined {
    const trial = this.#log.find(options)
    if (!trial || (trial.status === 'dropped' && !scoresEarly)) return undefined
    // Time that a killed run spent counts, so that the resumed search takes the same course.
    this.#stopwatch.add(trial.seconds)
    this.#record(options, trial)
    return trial
  }

  #record(options: OptionValues, trial: Trial): void {
    this.#trialsByKey.set(keyOf(options), trial)
    this.trials.push(trial)
    this.setup.onTrial?.(trial)
    if (this.isBetter(trial, this.best)) this.best = trial
  }

  #report(trial: Trial, shown: readonly string[]): void {
    const { algorithm, task } = this.setup
    const shownOptions = Object.fromEntries(shown.map((name) => [name, trial.options[name]]))
    const tried = describeOptions(shownOptions)
    const result = `${this.#describeOutcome(trial)} (${formatSeconds(trial.seconds)})`
    const line = tried ? `${tried} → ${result}` : result
    informInDetail(task, `${algorithm} ${this.trials.length}: ${line}`)
  }

  #describeOutcome(trial: Trial): string {
    if (trial.status !== 'complete') return trial.error ?? 'dropped early'
    const score = `${this.setup.metric} ${formatScore(Number(trial.score))}`
    return trial === this.best ? `${score}, best so far` : score
  }

  #meritOf(trial: Trial | undefined): number {
    if (trial?.status !== 'complete' || trial.score === null) return -Infinity
    return merit(this.setup.metric, trial.score)
  }

  #keepsUpWith(rival: Trial | undefined): IsPromising {
    const { metric } = this.setup
    const slack = isRatingMetric(metric) ? EARLY_SLACK.ratings : EARLY_SLACK.lists
    const pace = rival?.earlyScore
    const bar = pace === undefined ? -Infinity : merit(metric, pace) - slack * Math.abs(pace)
    return (earlyScore) => merit(metric, earlyScore) >= bar
  }

  /** Until there is a result, only a strict limit stops a trial. */
  #timeLimit(): number | undefined {
    const { seconds, isStrict } = this.setup.limits
    const mayStop = this.best !== undefined || isStrict
    return seconds !== undefined && mayStop ? this.#secondsLeft() : undefined
  }

  /** Less the reserve, which grows if a trial of `trialSeconds` becomes the best. */
  #secondsLeft(trialSeconds = 0): number {
    const { seconds = Infinity, reserve = 0 } = this.setup.limits
    const reserved = reserve * Math.max(trialSeconds, this.best?.seconds ?? 0)
    return seconds - this.#stopwatch.seconds - reserved
  }
}
