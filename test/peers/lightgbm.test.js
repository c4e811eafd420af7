// The blend's trees beside LightGBM's LambdaRank: the same features, and users that neither saw.
// It needs no other peer: npx vitest run --project peers lightgbm
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { classroomOf, collectExamples } from '../../src/algorithms/blend/learners.js'
import { fitMembers } from '../../src/algorithms/blend/members.js'
import { Panel } from '../../src/algorithms/blend/panel.js'
import { FOLDS, foldGain } from '../../src/algorithms/blend/ranker/examples.js'
import { boost, joinForests } from '../../src/algorithms/blend/ranker/trees.js'
import { membersFor } from '../../src/algorithms/blend/recipes.js'
import { loadKernels } from '../../src/compute/load.js'
import { forestScores } from '../../src/compute/ranker.js'
import { Interactions, readInteractions, split } from '../../src/index.js'
import { reindex } from '../../src/matrix/reshape.js'
import { prepare } from '../../src/model/training-data.js'
import { runAtOnce } from '../../src/support/pauses.js'
import { hasPublicData, projectRoot, publicData, scratchFolder } from '../helpers/files.js'
import { times } from '../helpers/matrices.js'
import { exec } from '../helpers/shell.js'
import { shopRows } from '../helpers/shop-log.js'

const python = join(projectRoot, '.venv/lightgbm/bin/python')
const script = join(projectRoot, 'test/peers/lambdarank.py')
const path = scratchFolder()
const kernels = loadKernels({})

const RANK = 32
const MOST_USERS = 20_000
/** The share of the users who are only judged. */
const JUDGED_SHARE = 0.4
/** Our NDCG may fall short of LightGBM's by this share. */
const MARGIN = 0.02
const UNLIMITED = { mostUsers: Infinity, deadline: Infinity }

const SOURCES = {
  'a generated log': async () => Interactions.from(shopRows({ users: 6000, items: 1000 })),
  ...(hasPublicData && {
    'amazon-beauty': () => readInteractions(publicData('amazon-beauty/train.csv')),
  }),
}

beforeAll(() => exec(join(projectRoot, 'scripts/python-env.sh'), ['lightgbm']))

/** A blend's members without each user's last row, and the users who can tell how good they are. */
async function classOf(data) {
  const parts = split(data, { method: 'last', testShare: 0 })
  const past = await prepare(parts.train, { predictsRatings: false }, {})
  const next = await prepare(parts.validation, { predictsRatings: false }, {})
  const userSources = past.userIds.indexesIn(next.userIds)
  const itemTargets = next.itemIds.indexesIn(past.itemIds)
  const truth = reindex(next.history, userSources, itemTargets, past.itemIds.size)

  const context = { ...past, includeSeen: false, measuresLoss: false, kernels, task: {} }
  const { members } = await fitMembers(context, membersFor(context, { rank: RANK }))
  return { panel: new Panel(context, members), classroom: classroomOf(past, truth, 0) }
}

/** The candidates of some users, with the features that trees read. */
async function examplesOf({ panel, classroom }, learners) {
  const { examples } = await collectExamples(panel, { ...classroom, learners }, UNLIMITED, {})
  return { ...examples, table: panel.layout.forTrees(examples.table) }
}

/** Trees alone, with no linear ranker under them. The folds' forests vote, as in a blend. */
async function ourScores(examples, judged) {
  const baseScores = times(FOLDS, () => new Float32Array(examples.table.rows))
  const { forests } = await boost(
    kernels,
    examples,
    { baseScores, seed: 0, deadline: Infinity },
    {},
  )
  const noWeights = new Float32Array(judged.table.count)
  return forestScores(kernels, judged.table, noWeights, joinForests(forests)).now()
}

async function theirScores(parts) {
  for (const [name, { groups, table }] of Object.entries(parts)) {
    writeFileSync(path(`${name}-offsets`), groups.offsets)
    writeFileSync(path(`${name}-hits`), groups.isHit)
    writeFileSync(path(`${name}-features`), table.values)
  }
  await exec(python, [script, path('.')])
  return new Float32Array(Uint8Array.from(readFileSync(path('scores'))).buffer)
}

/** The mean NDCG at 100 of the users who have a hit among their candidates. */
function ndcgOf(judged, scores) {
  const gains = times(FOLDS, (fold) => runAtOnce(foldGain(judged, fold, scores)))
  return gains.reduce((sum, gain) => sum + gain) / judged.relevantCounts.length
}

test.each(Object.keys(SOURCES))("the trees rank %s as well as LightGBM's", async (name) => {
  const school = await classOf(await SOURCES[name]())
  const users = school.classroom.learners.subarray(0, MOST_USERS)
  const learners = users.subarray(Math.floor(JUDGED_SHARE * users.length))
  const judge = await examplesOf(school, users.subarray(0, users.length - learners.length))

  const ours = ndcgOf(judge, await ourScores(await examplesOf(school, learners), judge))
  // As each of our forests does, LightGBM stops by one fold and learns from the others.
  const foldSize = Math.floor(learners.length / FOLDS)
  const stop = await examplesOf(school, learners.subarray(0, foldSize))
  const learn = await examplesOf(school, learners.subarray(foldSize))
  const theirs = ndcgOf(judge, await theirScores({ learn, stop, judge }))

  const figures = `ours ${ours.toFixed(4)}, LightGBM ${theirs.toFixed(4)}`
  console.info(`${name}, NDCG at 100 of ${judge.relevantCounts.length} users: ${figures}`)
  expect(ours).toBeGreaterThan((1 - MARGIN) * theirs)
})
