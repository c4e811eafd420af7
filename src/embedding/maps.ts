import type { Factors } from '../algorithms/factors.js'
import { algorithmTitle, DEFAULT_ALGORITHM, resolveSettings } from '../algorithms/registry.js'
import type { Side } from '../algorithms/scorer.js'
import { orderByScore } from '../compute/fixed-order.js'
import type { ItemTable } from '../data/item-table.js'
import { takeVectors } from '../matrix/dense.js'
import { allIndexes } from '../matrix/indexes.js'
import { itemBatches } from '../model/bulk.js'
import { fitModel } from '../model/fit.js'
import type { OpenModel } from '../model/state.js'
import { type OptionSpecs, type Resolved, seedOption } from '../support/options.js'
import { Random } from '../support/random.js'
import type { TaskOptions } from '../support/task.js'
import { quietly } from '../support/task.js'
import { formatCount } from '../support/text.js'
import { type Labelling, labelItems } from './labels.js'
import { embed } from './tsne.js'

/** The random stream that picks the users to show. */
const USER_SAMPLE_STREAM = 5
/** A quick model, which lends its vectors to a model that has none. */
const STAND_IN_OPTIONS = { rank: 32, iterations: 8, transform: 'binary' }
const STAND_IN_NOTE =
  ' This model has no vectors, so the positions come from a small ' +
  `${algorithmTitle(DEFAULT_ALGORITHM)} model of the same data.`
/** Finer than any screen shows, and it keeps the report small. */
const COORDINATE_DECIMALS = 2
const NO_ITEM = -1

/** What the maps of a report show, and how they are laid out. */
export const mapOptions = {
  colorBy: {
    type: 'text',
    placeholder: 'COLUMN',
    help: 'the metadata column that colours the maps; a genre, category or tag column unless given',
  },
  mapItems: {
    type: 'integer',
    min: 0,
    default: 4000,
    help: 'how many of the most popular items to map',
  },
  mapUsers: { type: 'integer', min: 0, default: 2000, help: 'how many random users to map' },
  perplexity: {
    type: 'number',
    min: 2,
    max: 500,
    default: 30,
    help: 'about how many neighbours each point of a map keeps close',
  },
  mapIterations: {
    type: 'integer',
    min: 1,
    max: 100_000,
    default: 750,
    help: 'iterations of t-SNE',
  },
  seed: seedOption,
} as const satisfies OptionSpecs

/** Items or users as points in the plane. src/browser/map.ts reads this. */
export interface PointMap {
  readonly side: Side
  readonly note: string
  readonly labelNames: readonly string[]
  /** x and y of each point in turn. */
  readonly points: readonly number[]
  readonly ids: readonly string[]
  readonly titles: readonly string[]
  /** Positions in `labelNames`. */
  readonly labels: readonly number[]
}

/** What the two maps of a model share. */
interface MapSetup {
  readonly model: OpenModel
  readonly factors: Factors
  readonly labelling: Labelling
  readonly settings: Resolved<typeof mapOptions>
  readonly task: TaskOptions
}

/** A map of a model's most popular items and one of random users, each unless its size is 0. */
export async function drawMaps(
  model: OpenModel,
  items: ItemTable | undefined,
  settings: Resolved<typeof mapOptions>,
  task: TaskOptions,
): Promise<PointMap[]> {
  const { colorBy, mapItems, mapUsers, seed } = settings
  if (mapItems + mapUsers === 0) return []
  const byAudience = orderByScore(Float32Array.from(model.audience))
  const shownItems = byAudience.slice(0, mapItems)
  const shuffled = new Random(seed, USER_SAMPLE_STREAM).permutation(model.userIds.size)
  const shownUsers = shuffled.slice(0, mapUsers).sort()

  const labelled = mapItems > 0 ? shownItems : allIndexes(model.itemIds.size)
  const labelling = labelItems(model, labelled, items, colorBy)
  const factors = model.scorer.factors ?? (await standInFactors(model, seed, task))
  if (!factors) return []

  const setup = { model, factors, labelling, settings, task }
  const maps: PointMap[] = []
  if (shownItems.length > 0) maps.push(await itemMap(shownItems, setup))
  if (shownUsers.length > 0) maps.push(await userMap(shownUsers, setup))
  return maps
}

async function standInFactors(
  model: OpenModel,
  seed: number,
  task: TaskOptions,
): Promise<Factors | undefined> {
  const settings = resolveSettings(DEFAULT_ALGORITHM, { ...STAND_IN_OPTIONS, seed })
  const standIn = await fitModel(model, { algorithm: DEFAULT_ALGORITHM, settings }, quietly(task))
  return standIn.scorer.factors
}

async function itemMap(shown: Int32Array, setup: MapSetup): Promise<PointMap> {
  const { model, labelling } = setup
  const total = model.itemIds.size
  const which =
    shown.length < total ? `A sample: the ${formatCount(shown.length)} most popular of` : 'All'
  const note = `${which} ${formatCount(total)} items, coloured by ${labelling.source}.`
  return {
    side: 'items',
    note: withOrigin(note, model),
    labelNames: labelling.names,
    points: await layOut('items', shown, setup),
    ids: Array.from(shown, (item) => model.itemIds.at(item)),
    titles: Array.from(shown, (item) => model.titles?.at(item) ?? ''),
    labels: Array.from(shown, labelling.of),
  }
}

async function userMap(shown: Int32Array, setup: MapSetup): Promise<PointMap> {
  const { model, labelling, task } = setup
  const ids = Array.from(shown, (user) => model.userIds.at(user))
  const tops = await topItemsOf(ids, model, task)
  const nameOf = (item: number): string => model.titles?.at(item) || model.itemIds.at(item)
  const lastLabel = labelling.names.length - 1

  const total = model.userIds.size
  const which = ids.length < total ? `A sample: a random ${formatCount(ids.length)} of` : 'All'
  const colours = `the ${labelling.source} of their top recommendation`
  const note = `${which} ${formatCount(total)} users, coloured by ${colours}.`
  return {
    side: 'users',
    note: withOrigin(note, model),
    labelNames: labelling.names,
    points: await layOut('users', shown, setup),
    ids,
    titles: tops.map((item, at) => (item === NO_ITEM ? ids[at] : `${ids[at]} → ${nameOf(item)}`)),
    labels: tops.map((item) => (item === NO_ITEM ? lastLabel : labelling.of(item))),
  }
}

/** Each user's first recommendation, or `NO_ITEM`. */
async function topItemsOf(users: string[], model: OpenModel, task: TaskOptions): Promise<number[]> {
  const tops: number[] = []
  const batches = itemBatches(model, users, { ...task, k: 1 })
  for await (const { lists } of batches) {
    for (const [at, length] of lists.lengths.entries()) {
      tops.push(length > 0 ? lists.indexes[at] : NO_ITEM)
    }
  }
  return tops
}

function withOrigin(note: string, model: OpenModel): string {
  const member = model.composition?.members[0].title
  if (member) return `${note} The positions come from the vectors of the blend's ${member} member.`
  return model.scorer.factors ? note : note + STAND_IN_NOTE
}

async function layOut(side: Side, rows: Int32Array, setup: MapSetup): Promise<number[]> {
  const { kernels } = setup.model
  const { perplexity, mapIterations: iterations, seed } = setup.settings
  const vectors = takeVectors(kernels, setup.factors[side], rows)
  const points = await embed(kernels, vectors, { perplexity, iterations, seed }, setup.task)
  return Array.from(points, (value) => Number(value.toFixed(COORDINATE_DECIMALS)))
}
