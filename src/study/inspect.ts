import { algorithmNamed, DEFAULT_ALGORITHM, resolveSettings } from '../algorithms/registry.js'
import { clockOf, fromLogTime } from '../data/clock.js'
import { isoTime } from '../data/dates.js'
import { type EventOptions, eventOptions, resolveKinds } from '../data/events.js'
import { adviceOnRepeats } from '../data/had-again.js'
import type { Interactions } from '../data/interactions.js'
import { type DataSummary, summarise } from '../data/summary.js'
import { memoryToTrain, sizeOf } from '../model/memory.js'
import { checkIsData } from '../model/training-data.js'
import { memoryLimit } from '../support/memory.js'
import { type OptionSpecs, refuseUnknownOptions } from '../support/options.js'
import { inform, type TaskOptions, taskOptionNames } from '../support/task.js'

/** The options of `inspect`. */
export const inspectOptions: OptionSpecs = {
  rank: {
    ...algorithmNamed(DEFAULT_ALGORITHM).options.rank,
    help: 'the rank to estimate memory for',
  },
  ...eventOptions,
}

const FIRST_ROWS = 5

/** A row as it was understood. */
export interface UnderstoodRow {
  readonly user: string
  readonly item: string
  readonly value: number
  /** In ISO 8601, in UTC. */
  readonly time?: string
  /** In place of the time, where that is a step or order number. */
  readonly step?: number
  readonly event?: string
}

/** A summary of some data, and what it would take to train on it. */
export interface Inspection extends DataSummary {
  /** An estimate for the default algorithm at that rank, beside what this machine has. */
  readonly memory: { readonly rank: number; readonly bytes: number; readonly machineBytes: number }
  /** To check against the file. */
  readonly firstRows: readonly UnderstoodRow[]
}

/** Counts, distributions and the long tail of some data, and the memory needed to train on it. */
export async function inspect(
  data: Interactions,
  options: { rank?: number } & EventOptions & TaskOptions = {},
): Promise<Inspection> {
  refuseUnknownOptions(options, Object.keys(inspectOptions), 'inspect', taskOptionNames)
  checkIsData(data, 'data')
  const settings = resolveSettings(DEFAULT_ALGORITHM, { rank: options.rank })
  const bytes = memoryToTrain({ algorithm: DEFAULT_ALGORITHM, settings }, sizeOf(data))
  const summary = await summarise(data, options, resolveKinds(data.columns, options))
  const advice = adviceOnRepeats(summary.hadAgain)
  if (advice) inform(options, advice)
  const memory = { rank: Number(settings.rank), bytes, machineBytes: memoryLimit() }
  return { ...summary, memory, firstRows: firstRowsOf(data, summary) }
}

function firstRowsOf(data: Interactions, { steps }: DataSummary): UnderstoodRow[] {
  const stepClock = steps && clockOf(data.columns)
  const describe = (time: number | undefined): Pick<UnderstoodRow, 'time' | 'step'> => {
    if (time === undefined) return {}
    if (stepClock) return { step: fromLogTime(stepClock, time) }
    return { time: isoTime(time) }
  }
  const rows: UnderstoodRow[] = []
  for (const { time, ...row } of data) {
    rows.push({ ...row, ...describe(time) })
    if (rows.length === FIRST_ROWS) break
  }
  return rows
}
