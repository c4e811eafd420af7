// Finding items and users by what someone types.
import { orderByScore } from '../compute/fixed-order.js'
import { IdIndex } from '../data/id-index.js'
import { titleAttribute } from '../model/attributes/table.js'
import { type NamedItem, namedItem } from '../model/results.js'
import type { OpenModel } from '../model/state.js'
import { inSlices } from '../support/pauses.js'
import type { Served } from './live/served.js'
import { ENTRIES_PER_STEP } from './work/pace.js'

/** How much is done between chances for other requests to be answered. */
const NAMES_FOLDED_PER_SLICE = 2048
const NAMES_SEARCHED_PER_SLICE = 8192

const ACCENTS = /\p{M}/gu

interface Catalogue {
  /** Items, most popular first. */
  readonly order: Int32Array
  /** Their folded names, in that order. */
  readonly names: readonly string[]
}

const catalogues = new WeakMap<OpenModel['scorer'], Promise<Catalogue>>()

/** "Björk" is found by "bjork". */
function folded(text: string): string {
  return text.normalize('NFKD').replace(ACCENTS, '').toLowerCase()
}

async function buildCatalogue({ audience, titles, itemIds }: OpenModel): Promise<Catalogue> {
  const order = orderByScore(new Float32Array(audience))
  const names: string[] = []
  const addNames = (start: number, end: number): void => {
    for (const item of order.subarray(start, end)) {
      names.push(folded(titles?.at(item) || itemIds.at(item)))
    }
  }
  await inSlices(order.length, {}, addNames, NAMES_FOLDED_PER_SLICE)
  return { order, names }
}

/** Built at the first search, and shared by models that differ only in their attributes. */
function catalogueOf(model: OpenModel): Promise<Catalogue> {
  const catalogue = catalogues.get(model.scorer) ?? buildCatalogue(model)
  catalogues.set(model.scorer, catalogue)
  return catalogue
}

/** The item with this very id, then the most popular items whose title holds every word. */
export async function findItems(
  model: OpenModel,
  query: string,
  limit: number,
): Promise<(NamedItem & { users: number })[]> {
  const { order, names } = await catalogueOf(model)
  const { itemIds, attributes } = model
  const changedTitles = attributes && titleAttribute(attributes)?.changes
  const found = new Set<number>()
  const withThisId = itemIds.indexOf(query)
  if (withThisId >= 0) found.add(withThisId)

  const words = folded(query).split(/\s+/)
  const search = (start: number, end: number): void => {
    for (let at = start; at < end && found.size < limit; at++) {
      const item = order[at]
      const changed = changedTitles?.get(item)
      const name = changed === undefined ? names[at] : folded(String(changed ?? itemIds.at(item)))
      if (words.every((word) => name.includes(word))) found.add(item)
    }
  }
  await inSlices(order.length, {}, search, NAMES_SEARCHED_PER_SLICE)
  return Array.from(found, (item) => ({ ...namedItem(model, item), users: model.audience[item] }))
}

/** The first `most` users with this prefix whom only their live events tell of. */
async function newUsers(served: Served, prefix: string, most: number): Promise<IdIndex> {
  const recent = [...served.recentUsers()]
  const isWanted = (id: string): boolean =>
    id.startsWith(prefix) && served.model.userIds.indexOf(id) < 0 && served.eventsOf(id).length > 0
  let found = IdIndex.from([])
  const search = (start: number, end: number): void => {
    const all = found.union(IdIndex.from(recent.slice(start, end).filter(isWanted)))
    found = all.select(new Uint8Array(all.size).fill(1, 0, most))
  }
  await inSlices(recent.length, {}, search, ENTRIES_PER_STEP)
  return found
}

/** One page of the ids that start with `prefix`, in byte order. */
export async function findUsers(
  served: Served,
  { prefix, offset, limit }: { prefix: string; offset: number; limit: number },
): Promise<string[]> {
  const { userIds } = served.model
  const added = await newUsers(served, prefix, offset + limit)
  // The page is found without merging the two: each new id has a known place among all.
  const first = userIds.firstFrom(prefix) + offset
  const placeOf = (at: number): number => at + userIds.firstFrom(added.at(at))
  let nextAdded = 0
  while (nextAdded < added.size && placeOf(nextAdded) < first) nextAdded++

  const page: string[] = []
  const end = Math.min(first + limit, userIds.size + added.size)
  for (let place = first; place < end; place++) {
    const isAdded = nextAdded < added.size && placeOf(nextAdded) === place
    page.push(isAdded ? added.at(nextAdded++) : userIds.at(place - nextAdded))
  }
  return page.filter((id) => id.startsWith(prefix))
}
