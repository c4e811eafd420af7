import { ROW_SLICE, type SparsePattern } from '../matrix/sparse.js'
import { UsageError } from '../support/errors.js'
import type { Given, OptionSpecs } from '../support/options.js'
import { inSlices } from '../support/pauses.js'
import { inform, type TaskOptions } from '../support/task.js'
import { counted } from '../support/text.js'
import type { Interactions } from './interactions.js'
import { toMatrix } from './matrix.js'

/** The options that thin out data as it is read. */
export const minimumOptions = {
  minValue: { type: 'number', help: 'keep only rows with at least this value' },
  minPerUser: { type: 'integer', min: 1, help: 'keep only users with at least this many items' },
  minPerItem: { type: 'integer', min: 1, help: 'keep only items with at least this many users' },
} as const satisfies OptionSpecs

interface MinimumCounts {
  readonly minPerUser: number
  readonly minPerItem: number
}

/** For each user and item, 1 while it is kept and 0 once it is dropped. */
interface Kept {
  readonly users: Uint8Array
  readonly items: Uint8Array
}

/** Applies the minimum value, then the minimum counts, and reports what each left out. */
export async function applyMinimums(
  all: Interactions,
  minimums: Given<typeof minimumOptions>,
  task: TaskOptions,
): Promise<Interactions> {
  const { minValue, minPerUser = 1, minPerItem = 1 } = minimums
  const data = minValue === undefined ? all : dropLowValues(all, minValue, task)
  if (minPerUser === 1 && minPerItem === 1) return data

  const core = await keepDenseCore(data, { minPerUser, minPerItem }, task)
  const users = counted(data.userCount - core.userCount, 'user')
  const items = counted(data.itemCount - core.itemCount, 'item')
  const rows = counted(data.size - core.size, 'row')
  inform(task, `The minimum counts left out ${users}, ${items} and ${rows}.`)
  return core
}

function dropLowValues(data: Interactions, minValue: number, task: TaskOptions): Interactions {
  const { values } = data.columns
  if (!values) {
    throw new UsageError('--min-value needs a value column. Name one with --value-column.')
  }
  // Values are float32, in which 0.7 is a little less than the 0.7 that was asked for.
  const lowest = Math.fround(minValue)
  const kept = data.select((row) => values[row] >= lowest)
  inform(task, `--min-value left out ${counted(data.size - kept.size, 'row')}.`)
  return kept
}

/** Dropping items can take a user below the minimum and the reverse, so this goes in rounds. */
async function keepDenseCore(
  data: Interactions,
  { minPerUser, minPerItem }: MinimumCounts,
  task: TaskOptions,
): Promise<Interactions> {
  const pairs = await toMatrix(data, 'latest', task)
  const kept: Kept = {
    users: new Uint8Array(pairs.rows).fill(1),
    items: new Uint8Array(pairs.columns).fill(1),
  }
  let droppedItems: number
  do {
    const audiences = await dropShortUsers(pairs, kept, minPerUser, task)
    droppedItems = dropRareItems(audiences, kept, minPerItem)
  } while (droppedItems > 0)

  const { users, items } = data.columns
  return data.select((row) => kept.users[users[row]] === 1 && kept.items[items[row]] === 1)
}

/** Returns, for each item, how many of its users remain. */
async function dropShortUsers(
  { rows, columns, offsets, indexes }: SparsePattern,
  kept: Kept,
  minPerUser: number,
  task: TaskOptions,
): Promise<Uint32Array> {
  const audiences = new Uint32Array(columns)
  const visitUsers = (start: number, end: number): void => {
    for (let user = start; user < end; user++) {
      if (!kept.users[user]) continue
      const stop = offsets[user + 1]
      let itemCount = 0
      for (let at = offsets[user]; at < stop; at++) itemCount += kept.items[indexes[at]]
      if (itemCount < minPerUser) {
        kept.users[user] = 0
        continue
      }
      for (let at = offsets[user]; at < stop; at++) audiences[indexes[at]]++
    }
  }
  await inSlices(rows, task, visitUsers, ROW_SLICE)
  return audiences
}

/** Returns how many items it dropped. */
function dropRareItems(audiences: Uint32Array, kept: Kept, minPerItem: number): number {
  let dropped = 0
  for (let item = 0; item < audiences.length; item++) {
    if (!kept.items[item] || audiences[item] >= minPerItem) continue
    kept.items[item] = 0
    dropped++
  }
  return dropped
}
