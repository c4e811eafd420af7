/** A year, a month and a day, then perhaps a time of day, and then perhaps its zone. */
const ISO_DATE = /^(\d{4}-\d\d-(\d\d))(?:[T ](\d\d:\d\d[\d:.]*) ?(Z|[-+]\d\d:?\d\d)?)?$/

/** The date in ISO text, if it is one. A time of day without a zone is UTC, as in a file. */
export function parseIsoDate(text: string): Date | undefined {
  const match = ISO_DATE.exec(text)
  if (!match) return undefined
  const [, date, day, clock, zone] = match
  // Date would take 30 February for a day in March.
  if (new Date(date).getUTCDate() !== Number(day)) return undefined
  return new Date(clock && !zone ? `${text}Z` : text)
}
