import { hasPreludes } from '../../data/events.js'
import { columnCounts } from '../../matrix/sparse.js'
import { UndertoneError, UsageError } from '../../support/errors.js'
import type { OptionSpecs, OptionValues } from '../../support/options.js'
import type { Algorithm, Histories, LessonContext } from '../algorithm.js'
import { settingsFor } from '../algorithm.js'
import { als } from '../als/als.js'
import { ease } from '../ease.js'
import { itemKnn } from '../item-knn.js'
import type { Parameters } from '../parameters.js'
import { repeat } from '../repeat.js'
import { sequence } from '../sequence.js'
import { trending } from '../trending.js'
import { mappedContent, similarContent } from './content.js'
import { byAngle, openReversed } from './judges.js'
import type { Member, Method } from './member.js'

type AnyAlgorithm = Algorithm<OptionSpecs, OptionValues>

/** What decides which members are worth trying. */
interface Situation {
  readonly hasOrder: boolean
  readonly hasClock: boolean
  readonly listsOwnItems: boolean
  readonly hasItemFeatures: boolean
}

/** One member that a blend may have. */
interface Recipe {
  readonly title: string
  readonly method: Method
  /** The algorithm whose tuned settings it starts from, by its name in the registry. */
  readonly basis?: { readonly name: string; readonly algorithm: AnyAlgorithm }
  /** The member whose arrays it reads too, where the two differ only in how they are asked. */
  readonly sharesWith?: string
  readonly needs?: keyof Situation
  /** Its weight beside the others' before anything is learned; 1 unless given. */
  readonly trust?: number
  /** What sets it apart from its basis. */
  vary?(settings: OptionValues): OptionValues
}

function from(name: string, algorithm: object): Pick<Recipe, 'method' | 'basis'> {
  const general = algorithm as AnyAlgorithm
  return { method: general, basis: { name, algorithm: general } }
}

/** The member that is never dropped: it fills every list, and serves where vectors are needed. */
export const VECTOR_MEMBER = 'als'

/** The member that gives new items their vectors, and so stays wherever there are any. */
const NEW_ITEM_MEMBER = 'mapped'

/** Whether a blend of this data keeps a member whatever it costs or adds. */
export function isEssential({ name }: Member, { history }: Histories): boolean {
  if (name === NEW_ITEM_MEMBER) return columnCounts(history).includes(0)
  return name === VECTOR_MEMBER
}

/** The one option that changes how a member is asked, and not what it learns. */
const QUERY_OPTION = 'decay'
/** For the member that is most often the best on its kind of data. */
const TRUSTED = 4
const RECENT_DECAY = 0.6
/** So small that only the latest step counts. */
const LAST_STEP_DECAY = 0.01

/** The names are part of the model format. The members that matter most come first. */
const RECIPES: Readonly<Record<string, Recipe>> = {
  [VECTOR_MEMBER]: { title: 'ALS', ...from('als', als) },
  angle: { title: 'ALS, by angle', method: byAngle, trust: 0 },
  ease: { title: 'EASE', ...from('ease', ease), trust: TRUSTED, vary: () => ({ decay: 1 }) },
  'recent-ease': {
    title: 'EASE, latest items',
    ...from('ease', ease),
    sharesWith: 'ease',
    needs: 'hasOrder',
    vary: ({ decay }) => ({ decay: decay === 1 ? RECENT_DECAY : decay }),
  },
  sequence: {
    title: 'Sequence',
    ...from('sequence', sequence),
    needs: 'hasOrder',
    trust: TRUSTED,
    vary: () => ({ backward: 0 }),
  },
  'last-step': {
    title: 'Sequence, last item',
    ...from('sequence', sequence),
    sharesWith: 'sequence',
    needs: 'hasOrder',
    vary: () => ({ backward: 0, decay: LAST_STEP_DECAY }),
  },
  backward: {
    title: 'Sequence, backwards',
    ...from('sequence', sequence),
    needs: 'hasOrder',
    vary: () => ({ backward: 1 }),
  },
  repeat: { title: 'Buy again', ...from('repeat', repeat), needs: 'listsOwnItems', trust: TRUSTED },
  'recent-repeat': {
    title: 'Buy again, latest orders',
    ...from('repeat', repeat),
    needs: 'listsOwnItems',
    vary: () => ({ decay: RECENT_DECAY, loyalty: 0 }),
  },
  trending: { title: 'Trending', ...from('trending', trending), needs: 'hasClock' },
  content: { title: 'Similar features', method: similarContent, needs: 'hasItemFeatures' },
  mapped: { title: 'Vectors from features', method: mappedContent, needs: 'hasItemFeatures' },
  'item-knn': { title: 'Item-kNN', ...from('item-knn', itemKnn) },
  'reverse-knn': {
    title: 'Item-kNN, reversed',
    ...from('item-knn', { ...itemKnn, open: openReversed }),
    sharesWith: 'item-knn',
    trust: 0,
  },
}

/** The recipe of a member that a saved model names. */
export function recipeOf(name: string): Recipe {
  if (Object.hasOwn(RECIPES, name)) return RECIPES[name]
  throw new UndertoneError(`it has a member "${name}", which this release lacks`)
}

/** Every member that suits the data, at the settings that were tuned for it or at its defaults. */
export function membersFor(context: LessonContext<unknown>, vectorOptions: OptionValues): Member[] {
  const { log, includeSeen, itemFeatures, tuned } = context
  const situation: Situation = {
    hasOrder: log !== undefined,
    hasClock: log?.clock?.isShared ?? false,
    listsOwnItems: log !== undefined && (includeSeen || hasPreludes(log.kinds)),
    hasItemFeatures: itemFeatures !== undefined,
  }
  const suited = Object.entries(RECIPES).filter(([, { needs }]) => !needs || situation[needs])
  return suited.map(([name, { basis, vary }]) => {
    if (!basis) return { name, options: {} }
    const untuned = name === VECTOR_MEMBER ? vectorOptions : {}
    const settings = settingsFor(basis.algorithm, tuned?.get(basis.name)?.settings ?? untuned)
    return { name, options: { ...settings, ...vary?.(settings) } }
  })
}

/** The arrays that a search has already fitted for a member, on the same items, if it has. */
export function tunedArraysFor(
  { name, options }: Member,
  { history, tuned }: LessonContext<unknown>,
): Parameters | undefined {
  const { basis } = recipeOf(name)
  const found = basis && tuned?.get(basis.name)
  if (found?.itemCount !== history.columns) return undefined
  const fitsAlike = (key: string): boolean =>
    key === QUERY_OPTION || options[key] === found.settings[key]
  return Object.keys(options).every(fitsAlike) ? found.parameters : undefined
}

/** Members that are carried over to other data need as much of it as they had. */
export function checkSuited(members: readonly Member[], { log }: Histories): void {
  const needsTimes = ({ name, options }: Member): boolean =>
    recipeOf(name).needs === 'hasClock' || options.halfLife !== undefined
  if (log?.times || !members.some(needsTimes)) return
  throw new UsageError('The blend of --init has learned from times. Name them with --time-column.')
}
