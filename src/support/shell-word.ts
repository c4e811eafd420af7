import { IS_WINDOWS } from './windows.js'

/** No shell reads anything into these. zsh does expand a word that starts with "=". */
const PLAIN_WORD = /^(?!=)[\w@%+=:,./-]+$/
const PLAIN_ON_WINDOWS = /^[\w+=:./\\-]+$/
/** What cmd or PowerShell acts on even between double quotes. */
const ACTIVE_ON_WINDOWS = /["“”„$%`!]|\\$/
/** PowerShell takes each of these for a single quote. */
const SINGLE_QUOTES = /['‘’‚‛]/g

/** Text as one word of this system's shell. */
export function shellWord(text: string): string {
  if (IS_WINDOWS) return windowsWord(text)
  return PLAIN_WORD.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`
}

/** For both cmd and PowerShell where one spelling suits both, and otherwise for PowerShell. */
function windowsWord(text: string): string {
  if (PLAIN_ON_WINDOWS.test(text)) return text
  if (!ACTIVE_ON_WINDOWS.test(text)) return `"${text}"`
  return `'${text.replace(SINGLE_QUOTES, '$&$&')}'`
}

/** A flag and its value, joined where the value could be taken for another flag. */
export function flagWords(flag: string, value: string): string[] {
  return value.startsWith('-') ? [`${flag}=${value}`] : [flag, value]
}
