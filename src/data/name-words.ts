// What the words in a column's name say of its role. Each rank is lower for a likelier name, and
// undefined for a name that does not suit the role.
import { words } from '../support/words.js'

type WordSet = ReadonlySet<string>

/** A role that columns of ids have. */
export type IdRole = 'user' | 'item'

/** What an id column may be of, with the rank of each group. */
interface Subjects {
  readonly rank: number
  readonly words: WordSet
}

const setOf = (list: string): WordSet => new Set(words(list))

/** Longer text is no column name. */
const LONGEST_NAME = 100
/** The type that RecBole puts after each name, as in user_id:token. */
const TYPE_SUFFIX = /:(token|float)(_seq)?$/i
/** A remark in brackets at the end, as in "Email (Billing)". */
const FINAL_REMARK = /\([^()]*\)$/
/** A word in lower case or with one capital, a run of capitals, a number, or other letters. */
const WORD = /\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|\p{N}+|\p{Lo}+/gu
/** Two words written as one, such as orderdate, with both captured. */
const JOINED_WORDS = /^(\p{L}{3,}?)(id|name|title|code|type|timestamp|date|count)$/u
/** Words that only seem to end in another. */
const WHOLE_WORD = /(update|candidate|validate|mandate|account|discount|barcode|valid)$/

const SUBJECTS: Readonly<Record<IdRole, readonly Subjects[]>> = {
  user: [
    { rank: 0, words: setOf('user customer cust visitor') },
    {
      rank: 0.5,
      words: setOf(`
        listener reader viewer reviewer member account client person profile buyer shopper player
        subscriber student learner patron`),
    },
    { rank: 1, words: setOf('email anonymous distinct cookie') },
    { rank: 2, words: setOf('session playlist') },
  ],
  item: [
    { rank: 0, words: setOf('item lineitem product prod sku') },
    {
      rank: 0.5,
      words: setOf(`
        track song movie film book article video game app anime business venue content asin isbn
        stock variant course recipe episode listing restaurant hotel post`),
    },
    { rank: 2.5, words: setOf('album artist location place title') },
  ],
}

/** Subjects that are ids by themselves. */
const CODES = setOf('email sku asin isbn')
const ID_WORDS = setOf(`
  id key no nr num number code cd ref uuid guid hash idx index pseudo unique sku uri mbid`)
const LABEL_WORDS = setOf('name title description display handle login address')
/** Before "item", these make it a line of an order, whose id is not the product's. */
const LINE_ID = /(^| )(line|order|cart) ?item (id|no|number)$/
const RANK_OF_LABEL = 1.5
const RANK_OF_PREFIX = 0.25
const RANK_OF_REMARK = 0.1

const VALUE_WORDS: readonly WordSet[] = [
  setOf('rating ratings stars'),
  setOf('quantity qty units'),
  setOf('plays listens clicks views visits purchases playtime hours hrs minutes'),
]
/** These are values only beside a deed: "click count" is one, "page count" is not. */
const MEASURES = setOf('count cnt times score value weight strength')
const DEEDS = setOf(`
  play played listen listened click clicked view viewed visit visited purchase purchased watch
  watched bought ordered interaction event rating`)
/** Words that may stand beside a value's, and leave it a value of the row. */
const VALUE_COMPANIONS = setOf(`
  line lineitem item items product order user review star given total num number n of sold spent
  forever my`)
/** Whose score is that of the row, and no average. */
const SCORERS = setOf('review my')
const SUMMARIES = setOf('average avg mean median min max')
const VALUE_HINTS = setOf('amount duration seconds revenue liked')

const TIME_WORDS: readonly WordSet[] = [
  setOf('timestamp datetime ts tstamp epoch'),
  setOf('time at created'),
  setOf('date dt day on when updated modified'),
]
/** Moments that follow the deed itself. */
const LATER_MOMENTS = setOf(`
  ship shipped shipping delivery delivered fulfilled paid payment approved updated update modified
  end ended finished closed processed server received ingested loaded`)
/** Moments in the life of the user or the item, or ones that most rows never reach. */
const OTHER_MOMENTS = setOf(`
  birth birthday born dob signup sign registration registered join joined since first previous
  user customer account member product item release released publish published publication launch
  expiry expiration expires due estimated cancelled canceled refunded returned deleted export
  exported`)

const EVENT_WORDS = setOf('event action behavior behaviour interaction activity')
const KIND_WORDS = setOf('type name kind')

/** A name without the type that some formats add to it. */
export function withoutType(name: string): string {
  return name.replace(TYPE_SUFFIX, '')
}

/** "InvoiceDate", "invoice_date" and "invoicedate" all give "invoice" and "date". */
export function wordsOfName(name: string): string[] {
  if (name.length > LONGEST_NAME) return []
  const runs = withoutType(name).match(WORD) ?? []
  return runs.flatMap((run) => {
    const word = run.toLowerCase()
    const parts = WHOLE_WORD.test(word) ? null : JOINED_WORDS.exec(word)
    return parts ? parts.slice(1) : word
  })
}

/** For a name such as user_pseudo_id or "Lineitem sku": a subject, then only words for its id. */
export function idRank(name: string, role: IdRole): number | undefined {
  return rankDespiteRemark(name, (all) => idRankOfWords(all, role))
}

/** A name that suits only without its remark comes just after one that has none. */
function rankDespiteRemark(
  name: string,
  rankOf: (all: readonly string[]) => number | undefined,
): number | undefined {
  const rank = rankOf(wordsOfName(name))
  if (rank !== undefined || name.length > LONGEST_NAME || !FINAL_REMARK.test(name)) return rank
  const bareRank = rankOf(wordsOfName(name.replace(FINAL_REMARK, '')))
  return bareRank === undefined ? undefined : bareRank + RANK_OF_REMARK
}

function idRankOfWords(all: readonly string[], role: IdRole): number | undefined {
  if (LINE_ID.test(all.join(' '))) return undefined
  const ordered = all[0] === 'id' ? [...all.slice(1), 'id'] : all
  const ranks = ordered.flatMap((_, at) => rankWithSubjectAt(ordered, at, role) ?? [])
  return ranks.length > 0 ? Math.min(...ranks) : undefined
}

function rankWithSubjectAt(all: readonly string[], at: number, role: IdRole): number | undefined {
  const subjects = SUBJECTS[role].find((group) => group.words.has(all[at]))
  if (!subjects) return undefined
  const after = all.slice(at + 1)
  const hasPrefix = at > 0
  // Such as "is new user".
  if (hasPrefix && after.length === 0 && !CODES.has(all[at])) return undefined
  const rank = subjects.rank + (hasPrefix ? RANK_OF_PREFIX : 0)
  const isIdWord = (word: string): boolean => ID_WORDS.has(word) || CODES.has(word)
  if (after.every(isIdWord)) return rank
  const isLabel = after.every((word) => isIdWord(word) || LABEL_WORDS.has(word))
  return isLabel ? rank + RANK_OF_LABEL : undefined
}

/** For a name such as "Lineitem quantity" or hours_played, but not average_rating. */
export function valueRank(name: string): number | undefined {
  const isSummary = hasAny(wordsOfName(name), SUMMARIES)
  return isSummary ? undefined : rankDespiteRemark(name, valueRankOfWords)
}

function valueRankOfWords(all: readonly string[]): number | undefined {
  if (!all.every(suitsValue)) return undefined
  const rank = firstGroupIn(all, VALUE_WORDS)
  if (rank !== undefined) return rank
  const isMeasured = hasAny(all, MEASURES) || all.includes('time') || all.includes('items')
  const isOwnScore = hasAny(all, SCORERS) && all.includes('score')
  return (isMeasured && hasAny(all, DEEDS)) || isOwnScore ? VALUE_WORDS.length : undefined
}

function suitsValue(word: string): boolean {
  const groups = [...VALUE_WORDS, MEASURES, DEEDS, VALUE_COMPANIONS]
  return word === 'time' || groups.some((group) => group.has(word))
}

/** Whether any word of a name is one that values have. */
export function hintsAtValue(name: string): boolean {
  return firstGroupIn(wordsOfName(name), [...VALUE_WORDS, MEASURES, VALUE_HINTS]) !== undefined
}

/** For a name such as "Order Date" or event_timestamp, but not birth_date. */
export function timeRank(name: string): number | undefined {
  const all = wordsOfName(name)
  const rank = firstGroupIn(all, TIME_WORDS)
  if (rank === undefined || hasAny(all, OTHER_MOMENTS)) return undefined
  return hasAny(all, LATER_MOMENTS) ? rank + TIME_WORDS.length : rank
}

/** Whether any word of a name is one that times have. */
export function hintsAtTime(name: string): boolean {
  return firstGroupIn(wordsOfName(name), TIME_WORDS) !== undefined
}

/** What a name says of events: a subject such as "action", a word such as "type", or both. */
export function eventWordsIn(name: string): { hasSubject: boolean; hasKind: boolean } {
  const all = wordsOfName(name)
  const hasKind = KIND_WORDS.has(all.at(-1) ?? '')
  const subject = all.at(hasKind ? -2 : -1)
  return { hasSubject: EVENT_WORDS.has(subject ?? ''), hasKind }
}

function hasAny(all: readonly string[], group: WordSet): boolean {
  return all.some((word) => group.has(word))
}

function firstGroupIn(all: readonly string[], groups: readonly WordSet[]): number | undefined {
  const at = groups.findIndex((group) => hasAny(all, group))
  return at < 0 ? undefined : at
}
