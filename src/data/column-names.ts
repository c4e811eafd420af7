import { words } from '../support/words.js'
import { idRank, withoutType, wordsOfName } from './name-words.js'

/** What a column of interactions can stand for. */
export type Role = 'user' | 'item' | 'value' | 'time' | 'event'

/** "user" → "userid", "user" */
function withIds(names: string): string[] {
  return words(names).flatMap((name) => [`${name}id`, name])
}

/** The usual names of each column, most telling first, as `plainName` spells them. */
export const USUAL_NAMES: Readonly<Record<Role, readonly string[]>> = {
  user: [
    ...withIds('user customer visitor listener reader viewer reviewer member account client'),
    ...withIds('person profile'),
    ...words('uid username useridx userindex'),
    ...withIds('session playlist'),
  ],
  item: [
    ...withIds('item track song movie film book product article video game app anime business'),
    ...withIds('venue content'),
    ...words('iid itemidx itemindex sku asin isbn stockcode'),
    ...withIds('album artist location place'),
  ],
  value: words(`
    rating ratings count counts playcount plays listencount listens value weight score stars
    clicks views purchases quantity qty confidence bookrating userrating overall
  `),
  time: words(`
    timestamp time datetime date ts createdat playedat ratedat eventtime unixtime unixreviewtime
  `),
  event: words(`
    event eventtype eventname action actiontype behaviortype behaviourtype behavior behaviour
    interaction interactiontype
  `),
}

/** Numbers that put rows in order, and stand in for a time where there is none. */
export const STEP_NAMES = words(`
  step stepnumber position ordernumber orderno ordernum orderid sequence sequencenumber seq
`)

const RATING_WORDS = words('rating ratings star stars score overall bookrating userrating')
const METADATA_NAMES = words('id name title genre genres tag tags')
/** Those of events are left out: "Action" is more often a genre than a header. */
const KNOWN_NAMES = [
  ...USUAL_NAMES.user,
  ...USUAL_NAMES.item,
  ...USUAL_NAMES.value,
  ...USUAL_NAMES.time,
  ...METADATA_NAMES,
]
/** A name of several words ends so, if it is one of ids. A film's title seldom does. */
const LAST_WORDS_OF_IDS = words('id sku name title email')

/** What a column flag takes in place of a name: a position, or "none". */
const NOT_A_NAME = /^(\d+|none)$/

/** The spelling under which names are compared: " User ID" and "user_id" are both "userid". */
export function plainName(name: string): string {
  const lowerCase = withoutType(name).normalize().toLowerCase()
  return lowerCase.replace(/[^\p{L}\p{N}]+/gu, '')
}

/** Whether a column of values is named as ratings are, rather than as counts. */
export function namesRatings(name: string): boolean {
  return wordsOfName(name).some((word) => RATING_WORDS.includes(word))
}

/** Tells whether a cell is a column name: a usual one, or one that the caller asked for. */
export function nameRecogniser(asked: readonly (string | undefined)[]): (cell: string) => boolean {
  const names = new Set(KNOWN_NAMES)
  for (const name of asked) {
    if (name !== undefined && !NOT_A_NAME.test(name)) names.add(plainName(name))
  }
  // A name of punctuation alone would match every empty cell.
  names.delete('')
  return (cell) => names.has(plainName(cell)) || namesIds(cell)
}

function namesIds(cell: string): boolean {
  if (cell.includes('@') || !LAST_WORDS_OF_IDS.includes(wordsOfName(cell).at(-1) ?? ''))
    return false
  return (idRank(cell, 'user') ?? idRank(cell, 'item')) !== undefined
}
