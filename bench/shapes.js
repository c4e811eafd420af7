import { createHash } from 'node:crypto'
import { generateInteractions } from '../dist/data/synthetic.js'
import { generateLongTail } from './long-tail.js'

/** The published sizes of two data sets. Only their shape is imitated. */
const SHAPES = {
  songs: {
    users: 1_019_318,
    items: 384_546,
    rows: 48_373_586,
    shortestUser: 10,
    longestUser: 4400,
    longestItem: 110_479,
    userSpread: 1.26,
    itemSpread: 2.13,
    values: 'counts',
  },
  books: {
    users: 876_145,
    items: 2_360_650,
    rows: 104_551_549,
    shortestUser: 1,
    longestUser: 38_000,
    longestItem: 300_000,
    userSpread: 1.3,
    itemSpread: 2.3,
    values: 'stars',
  },
}

SHAPES.stars = { ...SHAPES.songs, values: 'stars' }

/**
 * Like the first 14.6M rows of Goodreads, which have 887K items. About so many of the `catalogue`
 * are drawn, and about so many rows are left for training. No item is more than `mostPopular` times
 * as popular as the median one.
 */
const TAIL = {
  users: 55_000,
  catalogue: 2_420_000,
  rows: 14_870_000,
  shortestUser: 1,
  longestUser: 38_000,
  userSpread: 1.3,
  itemSpread: 3.6,
  mostPopular: 3_000_000,
}

/** No user has more of the items than this, however small the set. */
const MOST_ITEMS_SHARE = 1 / 4
const MOST_CATALOGUE_SHARE = 1 / 20

// Ids as long and as shapeless as the real ones, so that reading them costs as much.
const digest = (text) => createHash('sha1').update(text).digest('hex')
const naming = {
  user: (index) => digest(`user ${index}`),
  item: (index) => digest(`item ${index}`),
}

function generateTail(scale, seed) {
  const scaled = (count) => Math.round(count * scale)
  const catalogue = scaled(TAIL.catalogue)
  const shape = {
    ...TAIL,
    users: scaled(TAIL.users),
    catalogue,
    rows: scaled(TAIL.rows),
    mostPopular: scaled(TAIL.mostPopular),
    longestUser: Math.min(TAIL.longestUser, Math.floor(catalogue * MOST_CATALOGUE_SHARE)),
  }
  return generateLongTail(shape, naming, seed)
}

/** `scale` shrinks users, items and rows alike, so rows per user and per item stay as they are. */
export function generate(name, scale, seed) {
  if (name === 'tail') return generateTail(scale, seed)
  const full = SHAPES[name]
  if (!full) throw new Error(`The shape must be one of: tail, ${Object.keys(SHAPES).join(', ')}`)
  const scaled = (count) => Math.round(count * scale)
  const items = scaled(full.items)
  const shape = {
    ...full,
    users: scaled(full.users),
    items,
    rows: scaled(full.rows),
    longestItem: scaled(full.longestItem),
    longestUser: Math.min(full.longestUser, Math.floor(items * MOST_ITEMS_SHARE)),
    tastes: Math.round(Math.sqrt(items)),
  }
  return generateInteractions(shape, naming, seed)
}
