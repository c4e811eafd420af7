// Lists for many users, written to a Parquet file.
import { rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { Database } from '../../dist/io/duckdb.js'
import { sqlPath } from '../../dist/io/sql.js'
import { formatCount } from '../../dist/support/text.js'
import { interleave, ours, oursAndAvx2, peer, scratch } from '../contenders.js'
import { writeListInputs } from '../factors.js'
import { withQuality } from '../judge.js'
import { LIST_LENGTH } from '../settings.js'
import { openModel, trainedSet } from '../trained.js'

/** implicit would need most of an hour for all users, so both sides list one in this many. */
const USERS_PER_LISTED = 50

const fileOf = ({ out }) => join(out, 'lists.parquet')

/** The share of the rows of one run's file whose user and item are in the other's too. */
function sharedShare(run, other) {
  const all = `SELECT count(*) FROM ${sqlPath(fileOf(run))}`
  const shared = `${all} SEMI JOIN ${sqlPath(fileOf(other))} USING ("user", item)`
  return Database.use({}, (db) => db.number(`SELECT (${shared}) / (${all})`))
}

/** The run with the size of its file, which is then removed. */
async function withoutFile(run) {
  const file = fileOf(run)
  const rows = await Database.use({}, (db) => db.number(`SELECT count(*) FROM ${sqlPath(file)}`))
  const quality = { ...run.quality, rows, 'bytes a row': statSync(file).size / rows }
  rmSync(file)
  return { ...run, quality }
}

/** Beside implicit and pyarrow. Both sides have the model in memory before the clock starts. */
export async function* lists({ full, rounds }) {
  const set = await trainedSet(full)
  const model = await openModel(set)
  const users = Math.ceil(model.userIds.size / USERS_PER_LISTED)
  const files = writeListInputs(scratch('factors'), model, users)
  const contenders = [
    ...oursAndAvx2('writeLists', { model: set.model, users, k: LIST_LENGTH }),
    peer('implicit', 'implicit_write_lists', { ...files, folder: set.folder, k: LIST_LENGTH }),
  ]
  const runs = interleave(contenders, { rounds })
  const theirs = runs.pop()
  const own = await withQuality(runs, "share of implicit's rows", (run) => sharedShare(theirs, run))
  yield {
    title: `Top ${LIST_LENGTH} to a Parquet file`,
    remark: `${formatCount(users)} users, 1 in ${USERS_PER_LISTED}, against all items`,
    data: set.name,
    runs: await Promise.all([...own, theirs].map(withoutFile)),
  }
}

/** Undertone alone, once, from a saved model to the lists of all users. */
export async function* listsForAll({ full }) {
  const set = await trainedSet(full)
  const [run] = interleave([ours('writeLists', { model: set.model, k: LIST_LENGTH })])
  yield {
    title: `Top ${LIST_LENGTH} for all users to a Parquet file`,
    data: set.name,
    runs: [await withoutFile(run)],
  }
}
