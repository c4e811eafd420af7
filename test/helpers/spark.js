// Comparisons with Spark, shared by the live tests, the recorded ones and the script that records.
import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { evaluate, importSparkModel, readInteractions, train } from '../../dist/index.js'
import { fromDense } from './matrices.js'
import { norm, relativeError } from './oracle.js'

const PYTHON = fileURLToPath(new URL('../../.venv/spark/bin/python', import.meta.url))
const JUDGE = fileURLToPath(new URL('../spark/judge.py', import.meta.url))
const LONGEST_OUTPUT_BYTES = 256 * 1024 * 1024

const VECTOR_TOLERANCE = 1e-3
const SCORE_TOLERANCE = 2e-6
const METRIC_TOLERANCE = 1e-6

const CUTOFFS = [1, 5, 30]
const RELEVANT_MIN = 3

/** On small data, Java's optimising compiler takes more time than it saves. */
export const QUICK_JAVA = { JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1' }

/** The ways to run ALS, each as Spark's parameters and as our options. */
export const MODES = {
  explicit: {
    params: { rank: 10 },
    options: {},
  },
  implicit: {
    params: { rank: 10, implicitPrefs: true, alpha: 3 },
    options: { feedback: 'implicit', alpha: 3 },
  },
  nonnegative: {
    params: { rank: 10, nonnegative: true },
    options: { nonnegative: true },
  },
  'implicit-nonnegative': {
    params: { rank: 5, implicitPrefs: true, nonnegative: true, regParam: 0.05 },
    options: { feedback: 'implicit', nonnegative: true, reg: 0.05 },
  },
}

/** The judge's ways to save ALS inside other models. Each takes `data` and `out`. */
export const CONTAINERS = ['pipeline', 'cross_validated', 'nested']

/** Puts named questions to one live Spark, and returns its answers under the same names. */
export async function askSpark(folder, questions) {
  const questionsFile = join(folder, 'questions.json')
  const answersFile = join(folder, 'answers.json')
  writeFileSync(questionsFile, JSON.stringify(questions))
  const run = promisify(execFile)
  const env = { ...process.env, ...QUICK_JAVA }
  await run(PYTHON, [JUDGE, questionsFile, answersFile], { env, maxBuffer: LONGEST_OUTPUT_BYTES })
  return JSON.parse(readFileSync(answersFile, 'utf8'))
}

/** Writes interactions as the CSV that the judge reads. Returns the path. */
export function writeRatings(path, rows) {
  const lines = Array.from(rows, ({ user, item, value }) => `${user},${item},${value}\n`)
  writeFileSync(path, `user,item,rating\n${lines.join('')}`)
  return path
}

/** From Spark's model after n iterations, one of ours must give Spark's after n + 1. */
export async function checkOneIteration(dataFile, folder, mode) {
  const before = await importSparkModel(join(folder, 'before'))
  const after = await importSparkModel(join(folder, 'after'))
  const data = await readInteractions(dataFile)
  const { options } = MODES[mode]
  const ours = await train(data, { preset: 'spark', ...options, iterations: 1, init: before })
  for (const side of ['users', 'items']) {
    checkSameVectors(vectorsOf(ours, side), vectorsOf(after, side), side)
  }
}

function vectorsOf(recommender, side) {
  return fromDense(recommender.model.scorer.factors[side])
}

/** Overall, and one by one. A short vector may be off by as much as a typical one. */
function checkSameVectors(actual, expected, side) {
  const overallError = relativeError(actual, expected)
  assert.ok(overallError < VECTOR_TOLERANCE, `${side}: ${overallError}`)
  const typicalLength = norm(expected.flat()) / Math.sqrt(expected.length)
  for (const [row, vector] of expected.entries()) {
    const difference = vector.map((value, dimension) => value - actual[row][dimension])
    const allowed = VECTOR_TOLERANCE * Math.max(norm(vector), typicalLength)
    assert.ok(norm(difference) < allowed, `${side} row ${row}`)
  }
}

/** The same items in the same order, except that Spark may order equal scores either way. */
export function checkTopTen(model, lists) {
  assert.equal(Object.keys(lists).length, model.info.users)
  for (const [user, theirs] of Object.entries(lists)) {
    const ours = model.recommend(user, { includeSeen: true })
    assert.equal(ours.length, theirs.length)
    for (const [place, [item, score]] of theirs.entries()) {
      const where = `user ${user}, place ${place}`
      checkSameScore(ours[place].score, score, where)
      checkSameScore(model.predict(user, item), score, where)
    }
  }
}

function checkSameScore(actual, expected, message) {
  const allowed = SCORE_TOLERANCE * Math.max(1, Math.abs(expected))
  assert.ok(Math.abs(actual - expected) < allowed, message)
}

/** Our lists and predictions, for Spark to score. Ids must be whole numbers. */
export function metricsQuestion(model, test) {
  const rows = [...test]
  const users = new Set(rows.map(({ user }) => user))
  const lists = Array.from(users, (user) => listToJudge(model, rows, user))
  const pairs = rows
    .map(({ user, item, value }) => [model.predict(user, item), value])
    .filter(([prediction]) => prediction !== null)
  return { ask: 'metrics', lists, pairs, ks: CUTOFFS }
}

/** The recommended items, the relevant ones by falling value, and those values. */
function listToJudge(model, rows, user) {
  const recommended = model.recommend(user, { k: CUTOFFS.at(-1) })
  const relevant = rows
    .filter((row) => row.user === user && row.value >= RELEVANT_MIN)
    .sort((a, b) => b.value - a.value)
  const itemNumber = ({ item }) => Number(item)
  return [recommended.map(itemNumber), relevant.map(itemNumber), relevant.map(({ value }) => value)]
}

/** Our metrics must be Spark's `answers` to `metricsQuestion`. */
export async function checkMetrics(model, test, answers) {
  const { byK } = await evaluate(model, test, {
    k: CUTOFFS,
    relevantMin: RELEVANT_MIN,
    graded: 'exponential',
    coldStart: 'drop',
  })
  assert.equal(answers.length, CUTOFFS.length)
  for (const [at, theirs] of answers.entries()) {
    for (const [name, expected] of Object.entries(theirs)) {
      const actual = byK[at].metrics[name]
      const message = `${name} at ${CUTOFFS[at]}: ${actual}, not ${expected}`
      assert.ok(Math.abs(actual - expected) < METRIC_TOLERANCE, message)
    }
  }
}
