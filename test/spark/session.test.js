import { beforeAll, describe, expect, test, vi } from 'vitest'
import { readInteractions, train } from '../../src/index.js'
import { MODEL_SIZE_SETTINGS } from '../../src/spark/connect/errors.js'
import { SparkSession } from '../../src/spark/connect/session.js'
import { collectModel } from '../../src/spark/engine/collect.js'
import { openDataset } from '../../src/spark/engine/dataset.js'
import { fitOnCluster } from '../../src/spark/engine/model.js'
import { mllibSettings } from '../../src/spark/engine/options.js'
import { writeCsv } from '../helpers/data.js'
import { sharedCluster } from './cluster.js'
import { workspace } from './jobs.js'

const cluster = sharedCluster()
const { path } = workspace()

/** The last two sort one way as UTF-8, and the other way as JavaScript's strings. */
const USERS = ['7', '007', 'a', 'B', 'é', 'a b', '__proto__', '\uff21', '😀']
const ITEMS = ['x', 'y', 'z']
const rows = USERS.flatMap((user, at) =>
  ITEMS.slice(at % ITEMS.length).map((item) => ({ user, item, value: at + 1 })),
)
const plays = writeCsv(path('few.csv'), rows)

describe("a session on a server whose limits are below the model's size", () => {
  const settings = { ...mllibSettings({ rank: 2, iterations: 1 }), alpha: 1, reg: 1 }
  const DRIVER_LIMIT = '400b'
  let model
  let fetched
  let queries
  let refusal
  let lastCommands

  beforeAll(async () => {
    await SparkSession.use(cluster.remote, {}, async (spark) => {
      await spark.configure({ [`${MODEL_SIZE_SETTINGS}.maxModelSize`]: '1' })
      const data = await openDataset(spark, plays, { options: {}, areRatings: false })
      const fit = () => fitOnCluster(spark, data, settings, { numBlocks: 1 })
      model = await fit()

      // The driver's own limit is fixed when it starts.
      vi.spyOn(spark, 'setting').mockResolvedValue(DRIVER_LIMIT)
      const batches = vi.spyOn(spark, 'batches')
      fetched = await collectModel(spark, model, data)
      queries = batches.mock.calls.flat()

      await spark.configure({ [`${MODEL_SIZE_SETTINGS}.enabled`]: 'true' })
      refusal = await fit().catch((error) => error)
      await spark.configure({ [`${MODEL_SIZE_SETTINGS}.enabled`]: 'false' })
      lastCommands = vi.spyOn(spark, 'command').mock
    })
  })

  test('trains it all the same', () => {
    expect(fetched.scorer.factors.users.rows).toBe(USERS.length)
  })

  test('names the setting where the limit stays on', () => {
    expect(refusal.message).toMatch(/larger than this Spark server allows.*memoryControl\.enabled/)
  })

  test('fetches the ids in parts', () => {
    const forIds = queries.filter((query) => query.includes(`${model.users} WHERE`))
    expect(forIds.length).toBeGreaterThan(1)
  })

  test('puts the parts together as the ids and histories of a local model', async () => {
    const { model: local } = await train(await readInteractions(plays), { algorithm: 'popularity' })
    expect([...fetched.userIds]).toEqual([...local.userIds])
    expect([...fetched.itemIds]).toEqual([...local.itemIds])
    expect(fetched.history).toEqual(local.history)
  })

  test('leaves no model and no cached table on the server', async () => {
    const outcomes = await Promise.allSettled(lastCommands.results.map(({ value }) => value))
    expect(outcomes.filter(({ status }) => status === 'rejected')).toEqual([])
    const commands = lastCommands.calls.flat()
    expect(commands).toContainEqual({ ml: { delete: { models: [model.reference] } } })
    expect(commands).toContainEqual({ sql: { text: `UNCACHE TABLE ${model.history}` } })
  })
})
