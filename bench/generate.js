// Writes generated data to bench/data/SHAPE-SCALE/{train,validation,test}.parquet.
//
//   node bench/generate.js [songs|stars|books|tail] [SCALE] [SEED]
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { split, writeInteractions } from '../dist/index.js'
import { Database } from '../dist/io/duckdb.js'
import { sqlPath, sqlText } from '../dist/io/sql.js'
import { writeAtomically } from '../dist/support/files.js'
import { dataFolder } from './datasets.js'
import { generate } from './shapes.js'

// As in the Million Song challenge, half of the rows of this many users are held out, twice.
const HELD_OUT_USERS = 10_000
/** The tail has so few users that as many would take a fifth of its rows. */
const HELD_OUT_TAIL_USERS = 1000
/** For a set that is too small for that. */
const MOST_HELD_OUT_SHARE = 0.2
const USUAL_SEED = '1'

/** DuckDB writes the file anew, so that reading is not measured on a layout of our own choosing. */
function writeAsOthersDo(part, path) {
  return Database.use({}, async (db) => {
    const ownFile = `${db.temporaryFile()}.parquet`
    await writeInteractions(part, ownFile)
    const copyTo = (draft) =>
      db.run(`COPY (FROM ${sqlPath(ownFile)}) TO ${sqlText(draft)} (FORMAT parquet)`)
    await writeAtomically(path, copyTo)
  })
}

async function writeParts(data, folder, { heldOutUsers, seed }) {
  const share = Math.min(MOST_HELD_OUT_SHARE, heldOutUsers / data.userCount)
  const parts = split(data, { method: 'users', validationShare: share, testShare: share, seed })
  // The training file comes last, since it marks the set as whole.
  for (const name of ['test', 'validation', 'train']) {
    await writeAsOthersDo(parts[name], join(folder, `${name}.parquet`))
  }
}

const [shape = 'songs', scale = '1', seed = USUAL_SEED] = process.argv.slice(2)
const suffix = seed === USUAL_SEED ? '' : `-seed-${seed}`
const folder = join(dataFolder, `${shape}-${scale}${suffix}`)

if (!existsSync(join(folder, 'train.parquet'))) {
  const data = generate(shape, Number(scale), Number(seed))
  const heldOutUsers = shape === 'tail' ? HELD_OUT_TAIL_USERS * Number(scale) : HELD_OUT_USERS
  await writeParts(data, folder, { heldOutUsers, seed: Number(seed) })
}
console.log(folder)
