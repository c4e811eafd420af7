import { availableParallelism } from 'node:os'
import { threadsInQuota } from './cpu-quota.js'
import { once } from './once.js'
import { checkOption, threadsOption } from './options.js'

/** How far a long-running call has come, as `onProgress` receives it. */
export interface Progress {
  /** What is being done, such as `training`. */
  readonly stage: string
  readonly completed: number
  /** Left out while the amount of work is unknown. */
  readonly total?: number
  /** The training loss, at the end of an iteration, where it was asked for. */
  readonly loss?: number
  /** While a study compares models: the best so far, and its score on the validation data. */
  readonly best?: { readonly algorithm: string; readonly metric: string; readonly score: number }
}

/** A remark of a long-running call, as `onNotice` receives it. */
export interface Notice {
  readonly level: 'info' | 'warning'
  readonly message: string
  /** One of many like it, such as a single trial: for a log rather than for a screen. */
  readonly isDetail?: true
}

/** What every long-running call accepts. */
export interface TaskOptions {
  signal?: AbortSignal
  /** All cores, or as many as a container's CPU quota allows, unless given. */
  threads?: number
  onProgress?: (progress: Progress) => void
  /** Receives what the command line prints to stderr: columns chosen, rows left out, warnings. */
  onNotice?: (notice: Notice) => void
}

/** The keys of `TaskOptions`, for `refuseUnknownOptions`. */
export const taskOptionNames: readonly string[] = ['signal', 'threads', 'onProgress', 'onNotice']

/** The task options alone, to hand on to a call that takes different options otherwise. */
export function taskOf({ signal, threads, onProgress, onNotice }: TaskOptions): TaskOptions {
  return { signal, threads, onProgress, onNotice }
}

/** The same task without its notices, for work whose remarks would only repeat or confuse. */
export function quietly(task: TaskOptions): TaskOptions {
  return { ...taskOf(task), onNotice: undefined }
}

const usualThreadCount = once(() => Math.min(availableParallelism(), threadsInQuota()))

/** How many threads a task may use. */
export function threadCount({ threads }: TaskOptions): number {
  if (threads === undefined) return usualThreadCount()
  return Number(checkOption('threads', threadsOption, threads))
}

/** Tells the user what was chosen or left out. */
export function inform(task: TaskOptions, message: string): void {
  task.onNotice?.({ level: 'info', message })
}

/** Reports one of many small steps, which the command line may keep for `--verbose`. */
export function informInDetail(task: TaskOptions, message: string): void {
  task.onNotice?.({ level: 'info', message, isDetail: true })
}

/** Tells the user of something that may make the result wrong or worse. */
export function warn(task: TaskOptions, message: string): void {
  task.onNotice?.({ level: 'warning', message })
}
