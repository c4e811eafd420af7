// The data that contenders work on: generated or public, as files and as raw arrays.
import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { IdIndex } from '../dist/data/id-index.js'
import { Interactions, readInteractions } from '../dist/index.js'
import { HEADLINE, REAL_SETTINGS } from './settings.js'

/** The folder of this file. */
export const benchFolder = fileURLToPath(new URL('.', import.meta.url))

/** Holds all that the benchmarks write. Git ignores it. */
export const dataFolder = join(benchFolder, 'data')

const publicFolder = process.env.UNDERTONE_TEST_DATA ?? join(benchFolder, '../../shared/data')
const VALUES_FILE = 'values.f32'

/** A copy of a file of raw numbers, as a typed array. */
export function readRaw(path, Type) {
  const bytes = readFileSync(path)
  return new Type(bytes.buffer.slice(bytes.byteOffset, bytes.byteOffset + bytes.length))
}

/** Generates the Parquet files of a shape, unless they are there. */
export function generated(shape, scale) {
  const args = [join(benchFolder, 'generate.js'), shape, String(scale)]
  const folder = execFileSync(process.execPath, args, { encoding: 'utf8' }).trim()
  return {
    name: scale === 1 ? `${shape} (generated)` : `${shape} × ${scale} (generated)`,
    folder,
    train: join(folder, 'train.parquet'),
    validation: join(folder, 'validation.parquet'),
    test: join(folder, 'test.parquet'),
  }
}

/** A public data set, or undefined where it is missing. Nothing is tuned on it. */
export function publicSet(name) {
  const train = join(publicFolder, name, 'train.csv')
  if (!existsSync(train)) {
    console.error(`  ${name} is left out, since ${train} is missing. Set UNDERTONE_TEST_DATA.`)
    return undefined
  }
  const test = join(publicFolder, name, 'test.csv')
  return { name, folder: join(dataFolder, name), train, validation: test, test }
}

/** The public sets on which speed is measured and which are at hand, each with its `options`. */
export function realSets() {
  return Object.entries(REAL_SETTINGS).flatMap(([name, settings]) => {
    const set = publicSet(name)
    return set ? { ...set, options: { ...HEADLINE, ...settings } } : []
  })
}

/**
 * Leaves the training rows in the set's folder as raw arrays, so that every contender starts from
 * the same indexes, already in memory.
 */
export async function withArrays(set) {
  if (existsSync(join(set.folder, VALUES_FILE))) return set
  mkdirSync(set.folder, { recursive: true })
  const { columns } = await readInteractions(set.train)
  const files = {
    'user-ids.u8': columns.userIds.bytes,
    'user-ids.u32': columns.userIds.offsets,
    'item-ids.u8': columns.itemIds.bytes,
    'item-ids.u32': columns.itemIds.offsets,
    'users.i32': columns.users,
    'items.i32': columns.items,
    // Last, since it marks the set as whole.
    [VALUES_FILE]: columns.values ?? new Float32Array(columns.users.length).fill(1),
  }
  for (const [name, array] of Object.entries(files)) writeFileSync(join(set.folder, name), array)
  return set
}

/** The ids that `withArrays` left for one side: `user` or `item`. */
export function loadIds(folder, side) {
  const bytes = readFileSync(join(folder, `${side}-ids.u8`))
  const offsets = readRaw(join(folder, `${side}-ids.u32`), Uint32Array)
  return new IdIndex(bytes, offsets)
}

/** The interactions that `withArrays` left. */
export function loadArrays(folder) {
  // Not `readRaw`, whose copy would count towards the peak memory.
  const read = (name, Type) => new Type(readFileSync(join(folder, name)).buffer)
  return new Interactions({
    users: read('users.i32', Int32Array),
    items: read('items.i32', Int32Array),
    values: read(VALUES_FILE, Float32Array),
    userIds: loadIds(folder, 'user'),
    itemIds: loadIds(folder, 'item'),
  })
}
