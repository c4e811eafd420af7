// Compares the tails of the generated catalogues with those of real ones: how many rows items have,
// how long their trained vectors are, and how many of them a bound on norms lets a search skip.
//
//   node bench/tails.js [--quick]
import { parseArgs } from 'node:util'
import { formatCount } from '../dist/support/text.js'
import { generated, loadArrays, publicSet, realSets } from './datasets.js'
import { FULL_PLAN, LIST_LENGTH, QUICK_PLAN } from './settings.js'
import { tableHead, tableRow } from './table.js'
import { normProfile, rowProfile } from './tail-profile.js'
import { openModel, withModel } from './trained.js'

const COLUMNS = [
  'Data',
  'Users',
  'Items',
  'Items with 1 row',
  'With 1 to 3',
  'One-row items held by the top 1% of users',
  'Norms at 10%, 50% and 90%, over that at 99%',
  `Skipped at k ${LIST_LENGTH}`,
]
const NORM_DECIMALS = 2

const percent = new Intl.NumberFormat('en', { style: 'percent' }).format

async function describe(set) {
  const data = loadArrays(set.folder)
  const { oneRow, fewRows, heldByHeavy } = rowProfile(data)
  const { norms, skipped } = await normProfile(await openModel(set), LIST_LENGTH)
  return tableRow([
    set.name,
    ...[data.userCount, data.itemCount].map((count) => formatCount(count)),
    ...[oneRow, fewRows, heldByHeavy].map(percent),
    norms.map((norm) => norm.toFixed(NORM_DECIMALS)).join(', '),
    percent(skipped),
  ])
}

const { values: flags } = parseArgs({ options: { quick: { type: 'boolean' } } })
const { full } = flags.quick ? QUICK_PLAN : FULL_PLAN
const sets = [
  generated('tail', full),
  generated('songs', full),
  ...realSets(),
  publicSet('citeulike'),
]

console.log(tableHead(COLUMNS))
for (const set of sets.filter(Boolean)) console.log(await describe(await withModel(set)))
