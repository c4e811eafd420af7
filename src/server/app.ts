import type { ServerOptions } from 'node:http'
import swagger from '@fastify/swagger'
import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox'
import { type FastifyInstance, fastify } from 'fastify'
import { MS_PER_SECOND } from '../support/durations.js'
import { version } from '../support/package.js'
import { type TaskOptions, threadCount } from '../support/task.js'
import { addExplorer } from './explorer.js'
import { refuseForeignSites } from './hosts.js'
import { type Served, servedAsItIs } from './live/served.js'
import { streamLongAnswers } from './long-answers.js'
import { addMetrics } from './metrics.js'
import type { ServeSettings } from './options.js'
import { addRefusals, refuse, STATUS } from './refusals.js'
import { rehearse } from './rehearsal.js'
import { addCatalogueRoutes } from './routes/catalogue.js'
import type { RouteContext } from './routes/context.js'
import { addEventRoutes } from './routes/events.js'
import { addItemRoutes } from './routes/items.js'
import { addRecommendationRoutes } from './routes/recommendations.js'
import { addExplanationRoutes, addPredictionRoute, addSimilarRoutes } from './routes/scores.js'
import { addServiceRoutes } from './routes/service.js'
import { requireToken } from './token.js'
import { addValidation } from './validation.js'

/** So a request that is late is cut off within a thirtieth of its limit. */
const CHECKS_PER_TIMEOUT = 30

/** Longer than any path that Node lets in, so that too long an id is refused in those words. */
const LONGEST_PATH_PART = 2 ** 16

const TOKEN_SECURITY = {
  components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } } as const,
  security: [{ token: [] }],
}

/** The document lists the routes that are added after this. */
async function addOpenApi(app: FastifyInstance, { token }: ServeSettings): Promise<void> {
  const info = { title: 'Undertone', version: version() }
  const security = token === undefined ? {} : TOKEN_SECURITY
  await app.register(swagger, { openapi: { openapi: '3.1.0', info, ...security } })
}

function addRoutes(app: FastifyInstance, context: RouteContext): void {
  const api = app.withTypeProvider<TypeBoxTypeProvider>()
  addRecommendationRoutes(api, context)
  addSimilarRoutes(api, context)
  addExplanationRoutes(api, context)
  addPredictionRoute(api, context)
  addCatalogueRoutes(api, context)
  addItemRoutes(api, context)
  addEventRoutes(api, context)
  addServiceRoutes(api, context)
}

/** Node keeps to `requestTimeout` only if that of the headers is no longer, and it looks often. */
function timeoutsOf(settings: ServeSettings): ServerOptions {
  const requestTimeout = Math.ceil(MS_PER_SECOND * settings.requestTimeout)
  const connectionsCheckingInterval = Math.ceil(requestTimeout / CHECKS_PER_TIMEOUT)
  return { requestTimeout, headersTimeout: requestTimeout, connectionsCheckingInterval }
}

/** The whole server, warmed up but not yet listening. */
export async function createApp(
  { holder, live }: Pick<RouteContext, 'holder' | 'live'>,
  settings: ServeSettings,
  task: TaskOptions,
): Promise<FastifyInstance> {
  const http = timeoutsOf(settings)
  const app = fastify({
    http,
    bodyLimit: settings.maxBodyBytes,
    requestTimeout: http.requestTimeout,
    routerOptions: { maxParamLength: LONGEST_PATH_PART },
    // Nothing here merges a body into another object, and these are fine names of attributes.
    onProtoPoisoning: 'ignore',
    onConstructorPoisoning: 'ignore',
    // While closing, a request that still arrives on an open connection is answered.
    return503OnClosing: false,
    frameworkErrors(error, _request, reply) {
      refuse(reply, { status: STATUS.badRequest, message: error.message })
    },
  })
  await addOpenApi(app, settings)
  addValidation(app)
  streamLongAnswers(app)
  refuseForeignSites(app, settings)
  if (settings.token !== undefined) requireToken(app, settings.token)
  addRefusals(app, settings, task)
  addMetrics(app, holder, live)
  const served = (): Served => live?.served ?? servedAsItIs(holder.current)
  addRoutes(app, { holder, live, served, settings, threads: threadCount(task) })
  addExplorer(app)
  app.get('/openapi.json', { schema: { hide: true } }, () => app.swagger())
  await rehearse(app, served(), settings, task)
  return app
}
