import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import type { ModelHolder } from '../holder.js'
import type { Live } from '../live/live.js'
import type { Served } from '../live/served.js'
import type { ServeSettings } from '../options.js'

/** The server, with the types of each handler derived from its route's schema. */
export type Api = Parameters<FastifyPluginAsyncTypebox>[0]

/** What the routes answer from. */
export interface RouteContext {
  readonly holder: ModelHolder
  /** Undefined in a server that is read-only. */
  readonly live: Live | undefined
  /** A request asks for this once, so that a reload cannot disturb it. */
  readonly served: () => Served
  readonly settings: ServeSettings
  readonly threads: number
}
