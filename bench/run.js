// Runs Undertone and its peers side by side, and prints a Markdown table.
//
//   node bench/run.js [--quick] [--rounds N] [CASE...]
import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { explicit, knn, spark, warp } from './cases/fits.js'
import {
  exact,
  iterationsReal,
  iterationsTail,
  loss,
  paths,
  portable,
  ranks,
} from './cases/iterations.js'
import { lists, listsForAll } from './cases/lists.js'
import { books, pipeline, preparing } from './cases/pipeline.js'
import { topKRandom, topKReal, topKSongs, topKTail, tsne } from './cases/ranking.js'
import { benchFolder, dataFolder } from './datasets.js'
import { FULL_PLAN, QUICK_PLAN } from './settings.js'
import { rowsOf, tableHead } from './table.js'

/** Each takes a plan, and yields results: `{ title, data, runs }`, and perhaps a `remark`. */
const CASES = {
  pipeline,
  iterationsTail,
  iterationsReal,
  loss,
  topKSongs,
  topKTail,
  topKReal,
  lists,
  listsForAll,
  topKRandom,
  paths,
  portable,
  ranks,
  exact,
  spark,
  explicit,
  warp,
  knn,
  tsne,
  books,
  preparing,
}

function chooseCases(wanted) {
  const all = Object.keys(CASES)
  const unknown = wanted.find((name) => !all.includes(name))
  if (unknown) throw new Error(`There is no case ${unknown}. The cases are: ${all.join(', ')}`)
  return wanted.length > 0 ? wanted : all
}

function choosePlan({ quick, rounds: given }) {
  const plan = quick ? QUICK_PLAN : FULL_PLAN
  if (given === undefined) return plan
  const rounds = Number(given)
  if (!Number.isInteger(rounds) || rounds < 1) throw new Error('--rounds must be 1 or more.')
  return { ...plan, rounds, slowRounds: rounds }
}

function installPeers() {
  execFileSync(join(benchFolder, '../scripts/python-env.sh'), ['peers'], { stdio: 'inherit' })
}

/** Keeps a result for chart.js, in place of any earlier one of its title and data. */
function record(result, path) {
  const results = existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {}
  results[`${result.title}, ${result.data}`] = result
  writeFileSync(path, JSON.stringify(results, null, 2))
}

const { values: flags, positionals } = parseArgs({
  options: { quick: { type: 'boolean' }, rounds: { type: 'string' } },
  allowPositionals: true,
})
const names = chooseCases(positionals)
const plan = choosePlan(flags)
const resultsFile = join(dataFolder, flags.quick ? 'results-quick.json' : 'results.json')

installPeers()
mkdirSync(dataFolder, { recursive: true })
console.log(tableHead())
for (const name of names) {
  console.error(name)
  for await (const result of CASES[name](plan)) {
    console.log(rowsOf(result).join('\n'))
    record(result, resultsFile)
  }
}
