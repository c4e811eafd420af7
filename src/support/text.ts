// Numbers, options and users' text as they appear in messages.

const BYTE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB']
const DIGITS_PER_UNIT = 3
const BYTE_DIGITS_SHOWN = 3

const MINUTE = 60
const HOUR = 60 * MINUTE
/** Any less would be shown as "0.0 s". */
const SHORTEST_SHOWN_SECONDS = 0.05
const TENTHS_BELOW_SECONDS = 10

const LONGEST_QUOTE = 80
const ELLIPSIS = '...'

/** 1234567 → "1,234,567" */
export function formatCount(count: number): string {
  return count.toLocaleString('en-US')
}

/** (1, 'row') → "1 row"; (2000, 'row') → "2,000 rows" */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatCount(count)} ${count === 1 ? singular : plural}`
}

/** 1234567 → "1.23 MB" */
export function formatBytes(bytes: number): string {
  const magnitude = Math.log10(Math.max(1, bytes))
  const unit = Math.min(BYTE_UNITS.length - 1, Math.floor(magnitude / DIGITS_PER_UNIT))
  const amount = bytes / 10 ** (DIGITS_PER_UNIT * unit)
  return `${Number(amount.toPrecision(BYTE_DIGITS_SHOWN))} ${BYTE_UNITS[unit]}`
}

/** 3.14 → "3.1 s"; 200 → "3 min 20 s"; 9000 → "2.5 h" */
export function formatSeconds(seconds: number): string {
  if (seconds < SHORTEST_SHOWN_SECONDS) return '< 0.1 s'
  if (seconds < TENTHS_BELOW_SECONDS) return `${seconds.toFixed(1)} s`
  const whole = Math.round(seconds)
  if (whole < 2 * MINUTE) return `${whole} s`
  if (whole < 2 * HOUR) return `${Math.floor(whole / MINUTE)} min ${whole % MINUTE} s`
  return `${(whole / HOUR).toFixed(1)} h`
}

/** A user's text inside a message: quoted, escaped, and cut short if long. */
export function quoted(text: string): string {
  if (text.length <= LONGEST_QUOTE) return JSON.stringify(text)
  const start = text.slice(0, LONGEST_QUOTE - ELLIPSIS.length)
  return JSON.stringify(start + ELLIPSIS)
}

/** { rank: 64, nonnegative: false } → "rank 64". Switches that are off are left out. */
export function describeOptions(
  options: Readonly<Record<string, number | string | boolean | undefined>>,
): string {
  const phrases: string[] = []
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || value === false) continue
    phrases.push(value === true ? name : `${name} ${value}`)
  }
  return phrases.join(', ')
}
