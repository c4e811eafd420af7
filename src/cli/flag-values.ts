import { UsageError } from '../support/errors.js'
import { checkValue, flagOf, type OptionValue } from '../support/options.js'
import { quoted } from '../support/text.js'
import type { Flag } from './command.js'

const DURATION = /^(\d*\.?\d+) ?(s|m|min|h)$/
const SECONDS_PER_UNIT: Readonly<Record<string, number>> = { s: 1, m: 60, min: 60, h: 3600 }

/** An entry in double quotes, where "" stands for one quote, or a bare entry; then its comma. */
const LIST_ENTRY = /(?:"((?:[^"]|"")*)"|([^,]*)),/gy

/** Splits at commas, except inside double quotes, so that an id may hold one. */
function splitList(name: string, text: string): string[] {
  const matches = [...`${text},`.matchAll(LIST_ENTRY)]
  const entries = matches.map(([, inQuotes, bare]) => inQuotes?.replaceAll('""', '"') ?? bare)
  if (entries.includes('')) {
    throw new UsageError(`${flagOf(name)} has an empty entry in ${quoted(text)}.`)
  }
  return entries
}

/** Text that is no number stays text, so that the error can show it as it was typed. */
function toNumberIfWanted(flag: Flag, text: string): number | string {
  if (flag.type !== 'integer' && flag.type !== 'number') return text
  const duration = flag.unit === 'seconds' && DURATION.exec(text)
  if (duration) {
    const [, amount, unit] = duration
    return Number(amount) * SECONDS_PER_UNIT[unit]
  }
  return toNumberIfOne(text)
}

/** The number that some text spells, or else that text. */
export function toNumberIfOne(text: string): number | string {
  const isNumber = text.trim() !== '' && !Number.isNaN(Number(text))
  return isNumber ? Number(text) : text
}

/** The checked value of a flag. One that takes many adds to what it was given `earlier`. */
export function parseFlag(
  name: string,
  flag: Flag,
  text: string,
  earlier: unknown,
): OptionValue | OptionValue[] {
  const parse = (entry: string): OptionValue =>
    checkValue(flagOf(name), flag, toNumberIfWanted(flag, entry))
  if (!flag.many) return parse(text)
  const entries = flag.many === 'commas' ? splitList(name, text) : [text]
  const earlierValues: OptionValue[] = Array.isArray(earlier) ? earlier : []
  return [...earlierValues, ...entries.map(parse)]
}
