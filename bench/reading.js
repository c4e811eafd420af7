// What reading costs, and what refusing does. Linux only: it needs prlimit and GNU time.
//
//   node bench/reading.js limits [PATTERN] input past each limit, with memory capped at 1 GB
//   node bench/reading.js growth [PATTERN] the time for ten times the input, in each format and skew
//   node bench/reading.js workbook         an xlsx of 1,000,000 rows
//
// PATTERN keeps the cases whose names match. The exit code is 1 if any misses its target.
import { mkdir, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { readInteractions } from '../dist/index.js'
import { withTemporaryFolder } from '../dist/support/files.js'
import { formatBytes, formatCount } from '../dist/support/text.js'
import { runCapped } from './reading/capped.js'
import { GROWING, writeWorkbook } from './reading/growing.js'
import { PAST_LIMITS } from './reading/past-limits.js'
import { tableHead, tableRow } from './table.js'

const REFUSAL_SECONDS = 5
const GROWTH = { ofInput: 10, mostOfTime: 12 }
const MICROSECONDS_PER_SECOND = 1e6
const WORKBOOK = { rows: 1_000_000, seconds: 20, bytes: 500e6 }

/** Prints a row, and marks a miss. */
function report(cells, { isMet }) {
  console.log(tableRow([...cells, isMet ? 'yes' : 'NO']))
  if (!isMet) process.exitCode = 1
}

async function measureRefusal(name, { write, command = ['inspect'], limit }, folder) {
  const input = await write(join(folder, 'input'))
  const { status, errors, seconds, peakBytes } = runCapped([...command, input], folder)
  const namesLimit = status !== 0 && errors.includes('limit') && errors.includes(limit)
  const outcome = namesLimit ? limit : errors.trim().split('\n').at(-1)
  const cells = [name, outcome, seconds.toFixed(1), formatBytes(peakBytes)]
  report(cells, { isMet: namesLimit && seconds <= REFUSAL_SECONDS })
}

/**
 * In this process, since the start of a new one would flatter the ratio; and in CPU time, which
 * other work on the machine adds little to.
 */
async function secondsToRead(input, options) {
  const start = process.cpuUsage()
  await readInteractions(input, options)
  const { user, system } = process.cpuUsage(start)
  return (user + system) / MICROSECONDS_PER_SECOND
}

async function measureGrowth(name, { write, size, unit = 'rows', options }, folder) {
  const smallInput = await write(join(folder, 'small'), size)
  const largeInput = await write(join(folder, 'large'), size * GROWTH.ofInput)
  // A first read loads and compiles the format's code.
  await readInteractions(smallInput, options)
  const small = await secondsToRead(smallInput, options)
  const large = await secondsToRead(largeInput, options)
  const figures = [small.toFixed(2), large.toFixed(2), (large / small).toFixed(1)]
  const isMet = large <= GROWTH.mostOfTime * small
  report([name, `${formatCount(size)} ${unit}`, ...figures], { isMet })
}

async function measureWorkbook(name, { write }, folder) {
  const input = await write(join(folder, 'input'), WORKBOOK.rows)
  const { status, seconds, peakBytes } = runCapped(['inspect', input], folder)
  const isMet = status === 0 && seconds <= WORKBOOK.seconds && peakBytes <= WORKBOOK.bytes
  report([name, seconds.toFixed(1), formatBytes(peakBytes)], { isMet })
}

const SUITES = {
  limits: {
    columns: ['Input', 'Limit named', 'Seconds', 'Peak memory'],
    cases: PAST_LIMITS,
    measure: measureRefusal,
  },
  growth: {
    columns: ['Input', 'Size', 'CPU seconds', 'At ten times the size', 'Ratio'],
    cases: GROWING,
    measure: measureGrowth,
  },
  workbook: {
    columns: ['Four columns', 'Seconds', 'Peak memory'],
    cases: {
      'Shared texts, as Excel saves them': { write: writeWorkbook({ sharesTexts: true }) },
      'Texts in their cells': { write: writeWorkbook({ sharesTexts: false }) },
    },
    measure: measureWorkbook,
  },
}

const [suiteName, pattern = ''] = process.argv.slice(2)
if (!Object.hasOwn(SUITES, suiteName)) throw new Error(`Name one of ${Object.keys(SUITES)}.`)
const { columns, cases, measure } = SUITES[suiteName]
const chosen = Object.entries(cases).filter(([name]) => new RegExp(pattern).test(name))
if (chosen.length === 0) throw new Error(`No case of ${suiteName} matches ${pattern}.`)
console.log(tableHead([...columns, 'Target met']))
await withTemporaryFolder(async (parent) => {
  const folder = join(parent, 'case')
  for (const [name, oneCase] of chosen) {
    await mkdir(folder)
    await measure(name, oneCase, folder)
    await rm(folder, { recursive: true })
  }
})
