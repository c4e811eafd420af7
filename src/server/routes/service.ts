import { type Static, Type } from 'typebox'
import type { OpenModel } from '../../model/state.js'
import { answering, object, someOf } from '../schemas.js'
import type { Api, RouteContext } from './context.js'

const eventKind = object({ name: Type.String(), weight: Type.Number(), isTarget: Type.Boolean() })
const anyObject = Type.Unsafe<object>({ type: 'object', additionalProperties: true })

const mainFacts = Type.Object({
  algorithm: Type.String(),
  options: anyObject,
  users: Type.Number(),
  items: Type.Number(),
  interactions: Type.Number(),
  includeSeen: Type.Boolean({ description: 'What a request for a list gets unless it says' }),
  hasOrder: Type.Boolean({ description: 'Whether users have timelines' }),
  hasTimes: Type.Boolean(),
  hasDates: Type.Boolean({ description: 'Whether those times are dates, and not steps' }),
  events: Type.Unsafe<readonly Static<typeof eventKind>[]>(Type.Array(eventKind)),
  composition: anyObject,
  fallback: Type.String({
    enum: ['popular', 'trending', 'none'],
    description: 'Which items an unknown user gets',
  }),
  attributes: Type.Unsafe<readonly { name: string; type: string }[]>(
    Type.Array(object({ name: Type.String(), type: Type.String() })),
  ),
  predictsRatings: Type.Boolean({ description: 'If so, every event needs a value' }),
  acceptsEvents: Type.Boolean({ description: 'Whether the server was started with --events' }),
  kernels: Type.String(),
  loadedAt: Type.String(),
})
/** Open, so that all else that a model says about itself is passed on too. */
const modelInfo = Type.Partial(mainFacts, { additionalProperties: true })
const health = someOf({ status: Type.String() })

function fallbackOf({ coldStart, trend }: OpenModel): string {
  if (coldStart !== 'popular') return 'none'
  return trend ? 'trending' : 'popular'
}

function describeModel({ holder, live }: RouteContext): Static<typeof modelInfo> {
  const { current, loadedAt } = holder
  return {
    ...current.info,
    hasDates: current.model.log?.clock?.isCalendar ?? false,
    fallback: fallbackOf(current.model),
    predictsRatings: current.model.predictsRatings,
    acceptsEvents: live !== undefined,
    loadedAt: loadedAt.toISOString(),
  }
}

/** For those who run the server: which model it has, loading another, and whether it is up. */
export function addServiceRoutes(api: Api, context: RouteContext): void {
  api.route({
    method: 'GET',
    url: '/v1/model',
    schema: answering('The model in service', modelInfo),
    handler: async () => describeModel(context),
  })
  api.route({
    method: 'POST',
    url: '/v1/reload',
    schema: answering('Load the model folder again', modelInfo),
    async handler() {
      await context.holder.reload()
      return describeModel(context)
    },
  })
  api.route({
    method: 'GET',
    url: '/health',
    schema: answering('Whether the server is up', health),
    handler: async () => ({ status: 'ok' }),
  })
}
