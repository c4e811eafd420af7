// The names, numbers and notes that the explorer shows.
import type { Item, ModelTraits } from './api.js'
import type { Visitor } from './visitor.js'

const DATE_FORMAT = new Intl.DateTimeFormat('en-US', { dateStyle: 'medium', timeZone: 'UTC' })

const LONGEST_BRIEF_TEXT = 48

/** The start of a text that is too long for a glance. */
export function shortened(text: string): string {
  const characters = [...text]
  if (characters.length <= LONGEST_BRIEF_TEXT) return text
  return `${characters.slice(0, LONGEST_BRIEF_TEXT).join('')}…`
}

/** An item's title, or else its id. */
export function nameOf({ item, title }: Item): string {
  return title ?? item
}

/** With commas, and with three decimals unless a small number needs more. */
export function formatNumber(value: number): string {
  const isSmall = Math.abs(value) < 1
  return value.toLocaleString('en-US', isSmall ? { maximumSignificantDigits: 3 } : {})
}

/** "1 item", "2 items" */
export function counted(count: number, noun: string): string {
  return `${formatNumber(count)} ${count === 1 ? noun : `${noun}s`}`
}

/** What stands above a history, of which at most `shown` rows are listed. */
export function noteOnHistory({ history, user, model }: Visitor, shown: number): string {
  const { length } = history
  if (length === 0 && user !== undefined) return 'A new user, of whom the server knows nothing yet.'
  if (length === 0) return 'Empty. Pick a user, or add some items.'
  if (!model.hasOrder) return counted(length, 'item')
  const which = length > shown ? `the latest ${formatNumber(shown)}, oldest first` : 'oldest first'
  return `${counted(length, 'row')}, ${which}`
}

/** What is known of one row of a history. */
export function noteOnRow({ value, time, event }: Item, { hasDates }: ModelTraits): string {
  const facts: string[] = []
  if (time !== undefined) facts.push(hasDates ? DATE_FORMAT.format(time) : `step ${time}`)
  if (event !== undefined) facts.push(event)
  if (value !== undefined) facts.push(`value ${formatNumber(value)}`)
  return facts.join(' · ')
}

/** What stands above the recommendations. */
export function noteOnRecommendations(items: readonly Item[], { fallback }: ModelTraits): string {
  if (items.length === 0) return 'None yet.'
  if (!items[0].fallback) return ''
  const which = fallback === 'trending' ? 'The trending items' : 'The most popular items'
  return `${which}, until there is a history.`
}

/** What stands above a list that is short, under filters or limits. */
export function noteOnLimits({ length }: readonly Item[]): string {
  if (length === 0) return 'No item is left under these filters and rules.'
  return `These filters and rules leave only ${counted(length, 'item')}.`
}

/** What stands below one recommendation. */
export function noteOnReasons({ reasons = [] }: Item): string {
  return reasons.length === 0 ? '' : `because of ${reasons.map(nameOf).join(' and ')}`
}

/** What stands above the parts of a score. */
export function noteOnScore(score: number, baseline: number): string {
  const rest = `${formatNumber(baseline)} comes from no one item of the history`
  return `Of a score of ${formatNumber(score)}, ${rest}.`
}
