import { Option } from 'commander'
import { flagOf, offFlagOf, threadsOption } from '../support/options.js'
import { type Flag, type Flags, switchFlag } from './command.js'
import { parseFlag } from './flag-values.js'

/** The flags that every command takes. */
export const GENERAL_FLAGS: Flags = {
  json: switchFlag('print the result as one JSON value'),
  quiet: switchFlag('print only warnings and errors to stderr'),
  threads: threadsOption,
}

const PLACEHOLDERS = { integer: 'N', number: 'X', text: 'TEXT' }

/** A switch that may be on by default has a `--no-` form. */
function switchSpellings(name: string, isOnByDefault: boolean | undefined): string[] {
  const on = flagOf(name)
  const off = offFlagOf(name)
  if (isOnByDefault === undefined) return [on, off]
  return isOnByDefault ? [off] : [on]
}

/** The ways in which a flag is written, such as `--rank <N>`. */
export function spellingsOf(name: string, flag: Flag): string[] {
  if (flag.type === 'boolean') return switchSpellings(name, flag.default)
  const byType = flag.type === 'choice' ? flag.choices.join('|') : PLACEHOLDERS[flag.type]
  const more = flag.many === 'commas' ? ',…' : ''
  return [`${flagOf(name)} <${flag.placeholder ?? byType}${more}>`]
}

/** What a flag means, with its default where it takes a value. */
export function helpWithDefault(flag: Flag): string {
  if (flag.type === 'boolean' || flag.default === undefined) return flag.help
  return `${flag.help} (default ${flag.default})`
}

/** What the help and the reference page say beside a flag's first spelling. */
export function helpOf(flag: Flag): string {
  const help = helpWithDefault(flag)
  return flag.many === 'again' ? `${help}; may be repeated` : help
}

/** One option of the parser for each spelling of a flag. */
export function toCommanderOptions(name: string, flag: Flag): Option[] {
  return spellingsOf(name, flag).map((spelling, at) => {
    const help = at === 0 ? helpOf(flag) : 'the opposite'
    const option = new Option(spelling, help)
    if (flag.isRequired) option.makeOptionMandatory()
    if (flag.type === 'boolean') return option
    return option.argParser((text, earlier: unknown) => parseFlag(name, flag, text, earlier))
  })
}
