import type { DataSize } from '../algorithms/algorithm.js'
import { algorithmNamed } from '../algorithms/registry.js'
import { loadKernels } from '../compute/load.js'
import { NATIVE_ADVICE } from '../compute/wasm-memory.js'
import type { Interactions } from '../data/interactions.js'
import { checkFitsOneArray, exceededArrayLimit, strideOf } from '../matrix/dense.js'
import { UndertoneError } from '../support/errors.js'
import { checkMemory } from '../support/memory.js'
import { flagOf } from '../support/options.js'
import type { TaskOptions } from '../support/task.js'
import { counted, formatBytes } from '../support/text.js'
import { type FitRequest, preparationFor } from './fit.js'

/** Node.js and the libraries, before any data. */
const RUNTIME_BYTES = 2e8
const BYTES_PER_ID = 50
/** A row as it was read, and its entry in the matrix. */
const BYTES_PER_ROW = 20
/** The copy that sorts a row into the matrix. It is gone before the algorithm starts. */
const SORTING_BYTES_PER_ROW = 8
/** A row's time and event as read, and its place in a log: item, value, time and event. */
const LOGGED_BYTES_PER_ROW = 28
/** Its place in a log that keeps only the order: item and value. */
const ORDERED_BYTES_PER_ROW = 8

/** What an estimate of memory is made from. */
export interface JobSize extends DataSize {
  readonly hasTimesOrEvents: boolean
}

/** The counts that estimates of memory are made from. */
export function sizeOf(data: Interactions): JobSize {
  const { times, events } = data.columns
  const hasTimesOrEvents = Boolean(times ?? events)
  return { users: data.userCount, items: data.itemCount, entries: data.size, hasTimesOrEvents }
}

/** About the most bytes that training will hold at one time. */
export function memoryToTrain(request: FitRequest, size: JobSize): number {
  const ids = BYTES_PER_ID * (size.users + size.items)
  const rows = (BYTES_PER_ROW + logBytesPerRow(request, size)) * size.entries
  const work = Math.max(SORTING_BYTES_PER_ROW * size.entries, algorithmBytes(request, size))
  return RUNTIME_BYTES + ids + rows + work
}

/** Refuses a fit that is too large for this machine or these kernels, and says what to lower. */
export function checkFitsInMemory(request: FitRequest, size: JobSize, task: TaskOptions): void {
  const { sizeOption } = algorithmNamed(request.algorithm)
  const work = describeWork(request, size)
  const advice = sizeOption ? `Lower ${flagOf(sizeOption)}` : 'Take a sample'
  const floats = floatsOfLargestMatrix(request, size)
  const limit = exceededArrayLimit(floats)
  // Memory comes first, since a later Node would not help with that.
  const fullWork = limit ? `${work}, with a matrix past ${limit},` : work
  checkMemory(memoryToTrain(request, size), fullWork, advice)
  checkFitsOneArray(floats)

  const bytes = algorithmBytes(request, size)
  if (bytes <= loadKernels(task).addressableBytes) return
  throw new UndertoneError(
    `${work} needs about ${formatBytes(bytes)}, more than the 4 GB that WebAssembly can address. ` +
      `${advice}, or ${NATIVE_ADVICE}.`,
  )
}

function logBytesPerRow(request: FitRequest, { hasTimesOrEvents }: JobSize): number {
  if (hasTimesOrEvents) return LOGGED_BYTES_PER_ROW
  return preparationFor(request).keepsOrder ? ORDERED_BYTES_PER_ROW : 0
}

function floatsOfLargestMatrix({ algorithm, settings }: FitRequest, size: DataSize): number {
  if (algorithmNamed(algorithm).sizeOption !== 'rank') return 0
  return Math.max(size.users, size.items) * strideOf(Number(settings.rank))
}

function algorithmBytes({ algorithm, settings }: FitRequest, size: DataSize): number {
  return algorithmNamed(algorithm).memory?.(settings, size) ?? 0
}

function describeWork({ algorithm, settings }: FitRequest, { users, items }: DataSize): string {
  const { sizeOption } = algorithmNamed(algorithm)
  const model = sizeOption ? `${algorithm} at ${sizeOption} ${settings[sizeOption]}` : algorithm
  return `Training ${model} on ${counted(users, 'user')} and ${counted(items, 'item')}`
}
