import { UNNAMED_KIND } from '../../data/event-column.js'
import type { Distribution } from '../../data/summary.js'
import { type Inspection, inspect, inspectOptions } from '../../study/inspect.js'
import { formatBytes, formatCount, quoted } from '../../support/text.js'
import type { Command } from '../command.js'
import { READING_ENGINE_FLAGS } from '../engine.js'
import { READING_FLAGS, readData } from '../inputs.js'
import { suggestStudy } from '../next-steps.js'
import type { Row } from '../table.js'

const STATISTICS = ['min', 'median', 'mean', 'p90', 'p99', 'max'] as const
const STATISTIC_DECIMALS = 2
const PERCENT_DIGITS = 3
const COMMONEST_SHOWN = 5

/** Writes a count for a person, or for a program. */
type CountText = (count: number) => string

function percent(share: number): string {
  return `${Number((100 * share).toPrecision(PERCENT_DIGITS))}%`
}

function describeDistribution(distribution: Distribution): string {
  const rounded = (value: number): number => Number(value.toFixed(STATISTIC_DECIMALS))
  return STATISTICS.map((name) => `${name} ${rounded(distribution[name])}`).join(', ')
}

function describeValues({ values }: Inspection): string {
  if (!values) return 'none: each row counts 1'
  const text = describeDistribution(values)
  return values.lookLikeRatings ? `${text}; they look like ratings` : text
}

function describeCommonest({ values, interactions }: Inspection): string | undefined {
  return values?.commonest
    .slice(0, COMMONEST_SHOWN)
    .map(({ value, rows }) => `${value} (${percent(rows / interactions)})`)
    .join(', ')
}

function describeTimes({ times, steps }: Inspection): string | undefined {
  if (steps) return `steps ${steps.first} to ${steps.last}`
  return times ? `${times.first} to ${times.last}` : undefined
}

/** One measure for each kind of event. */
function eventMeasures({ events }: Inspection, countText: CountText): Record<string, string> {
  const measures = (events ?? []).map(({ name, rows, weight, isTarget }) => [
    name === UNNAMED_KIND ? 'no event' : `event ${quoted(name)}`,
    `${countText(rows)} rows, weight ${weight}, ${isTarget ? 'a hit' : 'no hit'}`,
  ])
  return Object.fromEntries(measures)
}

/** One measure for each of the first rows. Texts are in quotes, so that stray spaces show. */
function rowMeasures({ firstRows }: Inspection): Record<string, string> {
  const describe = ([role, cell]: [string, unknown]): string =>
    `${role} ${typeof cell === 'string' && role !== 'time' ? quoted(cell) : cell}`
  const measures = firstRows.map((row, at) => [
    `row ${at + 1}`,
    Object.entries(row).map(describe).join(', '),
  ])
  return Object.fromEntries(measures)
}

function rowsOf(found: Inspection, countText: CountText): Row[] {
  const { hadAgain, memory } = found
  const returns = `${countText(hadAgain.rows)} (${percent(hadAgain.share)} of the hits)`
  const busiestItems = percent(found.longTail.itemShareFor90Percent)
  const measures = {
    users: countText(found.users),
    items: countText(found.items),
    interactions: countText(found.interactions),
    repeats: countText(found.repeats),
    'had again later': hadAgain.rows > 0 ? returns : undefined,
    density: percent(found.density),
    values: describeValues(found),
    'commonest values': describeCommonest(found),
    'items per user': describeDistribution(found.perUser),
    'users per item': describeDistribution(found.perItem),
    'long tail': `${busiestItems} of the items get 90% of the interactions`,
    times: describeTimes(found),
    ...eventMeasures(found, countText),
    [`memory at rank ${memory.rank}`]: `about ${formatBytes(memory.bytes)}`,
    ...rowMeasures(found),
  }
  const rows = Object.entries(measures).map(([measure, value]) => ({ measure, value }))
  return rows.filter(({ value }) => value !== undefined)
}

/** `undertone inspect`: what is in the data, before any model. */
export const inspectCommand: Command = {
  usage: 'inspect <data...>',
  summary: 'count and describe some data',
  flags: { Options: inspectOptions, Spark: READING_ENGINE_FLAGS, ...READING_FLAGS },
  async run(given) {
    const data = await readData(given)
    const found = await inspect(data, { ...given.options(inspectOptions), ...given.task })
    const countText = given.printer.isForReading ? formatCount : String
    await given.printer.result(found, rowsOf(found, countText))
    suggestStudy(given)
  },
}
