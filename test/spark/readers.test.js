// The same files go to the local reader and to the cluster's: they agree, or the cluster's refuses.
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { toMatrix } from '../../src/data/matrix.js'
import { readInteractions, readOnSpark } from '../../src/index.js'
import { SparkSession } from '../../src/spark/connect/session.js'
import { openPairs } from '../../src/spark/engine/read/open.js'
import { scratchFolder } from '../helpers/files.js'
import { AWKWARD, writeCase } from './awkward-files.js'
import { sharedCluster } from './cluster.js'

const path = scratchFolder()
const cluster = sharedCluster()

// Spark compiles its code anew for each session, which takes longer than reading these files.
beforeAll(async () => {
  let end
  const spark = await new Promise((lend, fail) => {
    const work = (session) =>
      new Promise((resolve) => {
        end = resolve
        lend(session)
      })
    SparkSession.use(cluster.remote, {}, work).catch(fail)
  })
  vi.spyOn(SparkSession, 'use').mockImplementation((_remote, _task, work) => work(spark))
  return () => end()
})

const cases = Object.entries(AWKWARD).map(([name, awkward], at) => ({ name, at, ...awkward }))
const mllibCases = cases.filter(({ onMllib }) => onMllib)
const mllibRefusal = ({ onMllib, refusal }) => (onMllib === true ? refusal : onMllib)

/** Each pair's latest value, by the local reader. */
async function pairsHere(file, options) {
  const data = await readInteractions(file, options)
  const { offsets, indexes, values } = await toMatrix(data, 'latest')
  const { userIds, itemIds } = data.columns
  return [...userIds].flatMap((user, row) =>
    Array.from(indexes.subarray(offsets[row], offsets[row + 1]), (item, at) => [
      user,
      itemIds.at(item),
      values[offsets[row] + at],
    ]),
  )
}

/** The same as MLlib would get them. */
function pairsThere(url, options) {
  return SparkSession.use(cluster.remote, {}, async (spark) => {
    const { view } = await openPairs(spark, url, { options, areRatings: true })
    const pairs = await spark.rows(`SELECT * FROM ${view}`)
    return pairs.map(({ user, item, value }) => [user, item, value])
  })
}

describe('--engine spark-read', () => {
  async function readThere(awkward) {
    const file = await writeCase(path(`read-${awkward.at}`), awkward)
    const options = { ...awkward.options, remote: cluster.remote }
    return { file, rows: [...(await readOnSpark(`file://${file}`, options))] }
  }

  test.each(cases.filter(({ refusal }) => !refusal))(
    "has the local reader's rows, in order, for $name",
    async (awkward) => {
      const { file, rows } = await readThere(awkward)
      expect(rows).toEqual([...(await readInteractions(file, awkward.options))])
    },
  )

  test.each(cases.filter(({ refusal }) => refusal))('refuses $name', async (awkward) => {
    await expect(readThere(awkward)).rejects.toThrow(awkward.refusal)
  })
})

describe('--engine spark', () => {
  async function readThere(awkward) {
    const file = await writeCase(path(`mllib-${awkward.at}`), awkward)
    return { file, pairs: await pairsThere(`file://${file}`, awkward.options ?? {}) }
  }

  test.each(mllibCases.filter((awkward) => !mllibRefusal(awkward)))(
    "has the local reader's latest ratings for $name",
    async (awkward) => {
      const { file, pairs } = await readThere(awkward)
      expect(pairs.sort()).toEqual((await pairsHere(file, awkward.options)).sort())
    },
  )

  test.each(mllibCases.filter(mllibRefusal))('refuses $name', async (awkward) => {
    await expect(readThere(awkward)).rejects.toThrow(mllibRefusal(awkward))
  })
})
