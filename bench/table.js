// Results as the rows of a Markdown table.
import { formatBytes } from '../dist/support/text.js'
import { fastestPeer, isOurs, ratioTo } from './contenders.js'
import { spreadOf } from './timing.js'

const COLUMNS = ['Work', 'Data', 'Program', 'Seconds', 'Ratio', 'Peak memory', 'Quality']
const QUALITY_DIGITS = 6
const FIGURE_DIGITS = 3
/** From here on a figure gets one more digit. */
const LARGE_FIGURE = 100

/** One line of a table. */
export function tableRow(cells) {
  return `| ${cells.join(' | ')} |`
}

/** The two lines that start a table, which is that of the results unless columns are given. */
export function tableHead(columns = COLUMNS) {
  return `${tableRow(columns)}\n|${'---|'.repeat(columns.length)}`
}

/**
 * One line for each run of a result. A ratio is the fastest peer's time over ours. A figure is the
 * median of the rounds, and their range follows in brackets.
 */
export function rowsOf({ title, remark, data, runs }) {
  const wholeTitle = remark ? `${title} (${remark})` : title
  const rival = fastestPeer(runs)
  return runs.map((run, at) => {
    const work = at === 0 ? [wholeTitle, data] : ['', '']
    const ratio = rival && isOurs(run) ? withRange(ratioTo(rival, run), '×') : ''
    const memory = formatBytes(run.peakBytes)
    return tableRow([...work, run.name, secondsCell(run), ratio, memory, qualityCell(run)])
  })
}

function figure(value) {
  const digits = value < LARGE_FIGURE ? FIGURE_DIGITS : FIGURE_DIGITS + 1
  return String(Number(value.toPrecision(digits)))
}

function withRange({ median, least, most }, unit = '') {
  const range = least < most ? ` [${figure(least)} to ${figure(most)}]` : ''
  return figure(median) + unit + range
}

function secondsCell({ times, stages, uncounted = {} }) {
  const named = (parts) => Object.entries(parts).map(([name, time]) => `${name} ${figure(time)}`)
  const counted = Object.keys(stages).length > 1 ? named(stages) : []
  const details = [...counted, ...named(uncounted).map((part) => `not counted: ${part}`)]
  const seconds = withRange(spreadOf(times))
  return details.length > 0 ? `${seconds} (${details.join(', ')})` : seconds
}

function qualityFigure(value) {
  return Number.isInteger(value) ? String(value) : value.toPrecision(QUALITY_DIGITS)
}

function qualityCell({ quality = {} }) {
  return Object.entries(quality)
    .map(([name, value]) => `${name} ${qualityFigure(value)}`)
    .join(', ')
}
