// V8 compiles code only once it has run often, and until then it runs several times slower. So a
// server that went straight into heavy traffic would fall behind for its first seconds.
import { once } from 'node:events'
import { Agent, createServer, get } from 'node:http'
import type { AddressInfo } from 'node:net'
import { finished } from 'node:stream/promises'
import type { FastifyInstance } from 'fastify'
import { FIRST_NUMBER, numberedEvents } from '../events/event.js'
import { attributeValue, scalarsOf } from '../model/attributes/attribute.js'
import { toListRequest } from '../model/list-request.js'
import type { OpenModel } from '../model/state.js'
import { MS_PER_SECOND } from '../support/durations.js'
import { messageOf } from '../support/errors.js'
import { Random } from '../support/random.js'
import { type TaskOptions, warn } from '../support/task.js'
import type { Served } from './live/served.js'
import type { ServeSettings } from './options.js'
import { listsFor } from './work/lists.js'

const LOOPBACK = '127.0.0.1'
const MOST_REQUESTS = 4000
/** Requests come in waves of up to this many, so that they are answered singly and in batches. */
const LARGEST_WAVE = 16

const FILTERED_ATTRIBUTES = 4
const FILTERS_PER_ATTRIBUTE = 8
/** Enough to have the code of filters compiled, while most requests share their batches. */
const ONE_FILTERED_IN = 4

/** A few conditions that some item meets. */
function someFilters({ attributes, itemIds }: OpenModel, random: Random): string[] {
  const columns = attributes?.columns.filter(({ name }) => name !== attributes.titleName) ?? []
  return columns.slice(0, FILTERED_ATTRIBUTES).flatMap((column) => {
    const comparison = column.type === 'number' ? '>=' : '='
    const values = Array.from({ length: FILTERS_PER_ATTRIBUTE }, () =>
      scalarsOf(attributeValue(column, random.below(itemIds.size))).slice(0, 1),
    )
    return values.flat().map((value) => `${column.name}${comparison}${value}`)
  })
}

/** Makes the path of a request for a random user's list. */
function pathMaker(model: OpenModel, random: Random): () => string {
  const { userIds } = model
  const filters = someFilters(model, random)
  const anyFilter = (): string => filters[random.below(filters.length)]
  return () => {
    const query = new URLSearchParams({ user: userIds.at(random.below(userIds.size)) })
    if (filters.length > 0 && random.below(ONE_FILTERED_IN) === 0) {
      query.append('filter', anyFilter())
      if (random.below(ONE_FILTERED_IN) === 0) query.append('filter', filters[filters.length - 1])
    }
    return `/v1/recommendations?${query}`
  }
}

/** Ranks a user as if they had just had a random item. Nothing is logged. */
async function rankAfterClick(served: Served, random: Random): Promise<void> {
  const { model } = served
  const user = model.userIds.at(random.below(model.userIds.size))
  const item = model.itemIds.at(random.below(model.itemIds.size))
  const click = { user, item, time: Date.now(), value: 1 }
  const events = [...numberedEvents({ first: FIRST_NUMBER, events: [click] })]
  const request = toListRequest(model, model.itemIds, {})
  await listsFor({ ...served, eventsOf: () => events }, [user], request, { threads: 1 })
}

/**
 * Asks the app for lists, for at most `warmUp` seconds. That goes over real sockets, on a loopback
 * port of its own, so that nobody finds the server's port open before it is ready.
 */
export async function rehearse(
  app: FastifyInstance,
  served: Served,
  { warmUp, token, events }: ServeSettings,
  task: TaskOptions,
): Promise<void> {
  const { model } = served
  if (warmUp === 0 || model.userIds.size === 0) return
  await app.ready()
  const stage = createServer(app.routing)
  const agent = new Agent({ keepAlive: true })
  const headers = token === undefined ? {} : { authorization: `Bearer ${token}` }
  const random = new Random(0)
  const nextPath = pathMaker(model, random)

  async function askForList(): Promise<void> {
    const { port } = stage.address() as AddressInfo
    const request = get({ host: LOOPBACK, port, path: nextPath(), agent, headers })
    const [response] = await once(request, 'response')
    await finished(response.resume())
  }

  try {
    await once(stage.listen({ host: LOOPBACK, port: 0, exclusive: true }), 'listening')
    const deadline = performance.now() + warmUp * MS_PER_SECOND
    let sent = 0
    while (sent < MOST_REQUESTS && performance.now() < deadline && !task.signal?.aborted) {
      const length = 1 + random.below(LARGEST_WAVE)
      await Promise.all(Array.from({ length }, askForList))
      if (events !== undefined) await rankAfterClick(served, random)
      sent += length
    }
  } catch (error) {
    warn(task, `The server could not warm up, and may be slow at first: ${messageOf(error)}.`)
  } finally {
    agent.destroy()
    stage.close()
    stage.closeAllConnections()
  }
}
