import type { Filter } from '../compute/ranked.js'
import { indexesOf } from '../data/given-ids.js'
import type { IdIndex } from '../data/id-index.js'
import { indexesWhere } from '../matrix/indexes.js'
import { takeRows, unionOf } from '../matrix/reshape.js'
import { emptyMatrix, type SparsePattern } from '../matrix/sparse.js'
import { UsageError } from '../support/errors.js'
import { flagOf, type Given, type OptionSpecs, resolveOptions } from '../support/options.js'
import type { Attribute } from './attributes/attribute.js'
import type { Selection } from './attributes/selection.js'
import { wantedAttributes } from './attributes/table.js'
import { type RuleOptions, resolveRules, ruleOptionNames } from './rules/options.js'
import { type Rules, rulesFor, selectionFor } from './rules/rules.js'
import { type ColdStart, coldStartOption, type OpenModel } from './state.js'

/** The options of a list that are single values. */
export const listOptions = {
  k: { type: 'integer', min: 1, default: 10, help: 'length of each list' },
  includeSeen: {
    type: 'boolean',
    help: 'also list what the user already has; as the model was trained unless given',
  },
  coldStart: coldStartOption,
} as const satisfies OptionSpecs

/** How long a list of users or of items is, and what it may hold. */
export interface ListOptions extends Given<typeof listOptions> {
  /** List only these. */
  allow?: Iterable<string>
  /** Never list these. */
  deny?: Iterable<string>
}

/** The same, with what only a list of items can have. */
export interface RecommendOptions extends ListOptions, RuleOptions {
  /** Give each item's attributes: all but the title, or those named. */
  attributes?: boolean | readonly string[]
}

/** The options that only a list of items has. */
export const itemOptionNames = [...ruleOptionNames, 'attributes'] as const

/** The keys of `ListOptions`. */
export const userListOptionNames: readonly string[] = [...Object.keys(listOptions), 'allow', 'deny']

/** The keys of `RecommendOptions`. */
export const listOptionNames: readonly string[] = [...userListOptionNames, ...itemOptionNames]

/** The options in terms of indexes. */
export interface ListRequest {
  readonly k: number
  readonly includeSeen: boolean
  readonly coldStart: ColdStart
  /** The candidates that the lists of ids leave. */
  readonly named?: Int32Array
  /** The items that pass the filter. */
  readonly selection?: Selection
  /** The candidates that are in both of those. */
  readonly allowed?: Int32Array
  /** Ascending. */
  readonly denied?: Int32Array
  readonly rules?: Rules
  /** The same for requests with the same filter and rules, and empty for those with none. */
  readonly key: string
  /** What to give with each item. */
  readonly attributes?: readonly Attribute[]
}

/** Up to this many denied ids join each query's exclusions. More are taken from the candidates. */
const MOST_DENIED_PER_QUERY = 1000

/** Checks the options of lists that are drawn from `candidates`: the model's items or its users. */
export function toListRequest(
  model: OpenModel,
  candidates: IdIndex,
  options: RecommendOptions,
): ListRequest {
  const settings = resolveOptions(listOptions, options)
  const { k, includeSeen = model.includeSeen, coldStart = model.coldStart } = settings
  const { allow, deny } = options
  let named = allow === undefined ? undefined : indexesOf(candidates, allow, 'allow')
  let denied = deny === undefined ? undefined : indexesOf(candidates, deny, 'deny')
  if (denied && denied.length > MOST_DENIED_PER_QUERY) {
    named = remainingCandidates(candidates.size, named, denied)
    denied = undefined
  }
  if (candidates !== model.itemIds) refuseItemOptions(options)
  const ruleSettings = resolveRules(options)
  const selection = ruleSettings && selectionFor(model.attributes, ruleSettings.filter)
  return {
    k: Math.min(k, candidates.size),
    includeSeen,
    coldStart,
    named,
    selection,
    allowed: candidatesAmong(named, selection),
    denied,
    rules: ruleSettings && rulesFor(model.attributes, ruleSettings, selection),
    key: ruleSettings ? JSON.stringify(ruleSettings) : '',
    attributes: wantedAttributes(model.attributes, options.attributes),
  }
}

/** A request without `allow`, as if that had named these candidates. Its filter still holds. */
export function withAllowed(request: ListRequest, named: Int32Array): ListRequest {
  return { ...request, named, allowed: candidatesAmong(named, request.selection) }
}

/** The candidates that are both named and selected. Undefined stands for all. */
export function candidatesAmong(
  named: Int32Array | undefined,
  selection: Selection | undefined,
): Int32Array | undefined {
  if (!selection) return named
  return named ? named.filter((item) => selection.flags[item] === 1) : selection.items()
}

function refuseItemOptions(options: RecommendOptions): void {
  const name = itemOptionNames.find((name) => options[name] !== undefined)
  if (name) throw new UsageError(`${name} (${flagOf(name)}) is for lists of items, not of users.`)
}

function remainingCandidates(
  count: number,
  allowed: Int32Array | undefined,
  denied: Int32Array,
): Int32Array {
  const isOpen = new Uint8Array(count)
  if (allowed) {
    for (const index of allowed) isOpen[index] = 1
  } else {
    isOpen.fill(1)
  }
  for (const index of denied) isOpen[index] = 0
  return indexesWhere(isOpen, Boolean)
}

/** The filter of some queries. `seen` has a row for each, as has `further`, to leave out more. */
export function filterFor(
  { k, includeSeen, allowed, denied }: ListRequest,
  seen: SparsePattern,
  further?: SparsePattern,
): Filter {
  let excluded: SparsePattern = includeSeen ? emptyMatrix(seen.rows, seen.columns) : seen
  if (further) excluded = unionOf(excluded, further)
  if (denied?.length) excluded = unionOf(excluded, inEveryRow(denied, seen))
  return { k, allowed, excluded }
}

/** The filter of lists of users, one for each of `items`. */
export function userFilterFor(model: OpenModel, request: ListRequest, items: Int32Array): Filter {
  // The history by item is built on first use, so it is asked for only where it is needed.
  const seen = request.includeSeen
    ? emptyMatrix(items.length, model.userIds.size)
    : takeRows(model.hadByItem(), items)
  return filterFor(request, seen)
}

/** A pattern of the given shape, each row of which holds `entries`. */
function inEveryRow(entries: Int32Array, { rows, columns }: SparsePattern): SparsePattern {
  const offsets = new Uint32Array(rows + 1).map((_, row) => row * entries.length)
  const indexes = new Int32Array(rows * entries.length)
  for (let row = 0; row < rows; row++) indexes.set(entries, offsets[row])
  return { rows, columns, offsets, indexes }
}
