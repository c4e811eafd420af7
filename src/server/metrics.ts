import type { FastifyInstance } from 'fastify'
import { Counter, Gauge, Histogram, Registry } from 'prom-client'
import type { ModelHolder } from './holder.js'
import type { Live } from './live/live.js'

const DURATION_BUCKETS_SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5]

/** Labels are route patterns, never anything from a request, so they stay few. */
function measureRequests(registry: Registry, app: FastifyInstance): void {
  const requests = new Counter({
    name: 'undertone_requests_total',
    help: 'Requests answered',
    labelNames: ['route', 'status'],
    registers: [registry],
  })
  const durations = new Histogram({
    name: 'undertone_request_duration_seconds',
    help: 'Time to answer',
    labelNames: ['route'],
    buckets: DURATION_BUCKETS_SECONDS,
    registers: [registry],
  })
  app.addHook('onResponse', (request, reply, done) => {
    const route = request.routeOptions.url ?? 'unknown'
    requests.inc({ route, status: reply.statusCode })
    durations.observe({ route }, reply.elapsedTime / 1000)
    done()
  })
}

/** A value that is read whenever the metrics are asked for. */
function addGauge(
  registry: Registry,
  { name, help, read }: { name: string; help: string; read: () => number },
): void {
  new Gauge({
    name,
    help,
    registers: [registry],
    collect() {
      this.set(read())
    },
  })
}

/** Counts that are kept elsewhere, each under its own `result`. */
function addCounts(
  registry: Registry,
  { name, help, counts }: { name: string; help: string; counts: Record<string, number> },
): void {
  new Counter({
    name,
    help,
    labelNames: ['result'],
    registers: [registry],
    // A counter can only be added to.
    collect() {
      this.reset()
      for (const [result, count] of Object.entries(counts)) this.inc({ result }, count)
    },
  })
}

function measureModel(registry: Registry, holder: ModelHolder): void {
  addGauge(registry, {
    name: 'undertone_model_users',
    help: 'Users of the model in service',
    read: () => holder.current.model.userIds.size,
  })
  addGauge(registry, {
    name: 'undertone_model_items',
    help: 'Items of the model in service',
    read: () => holder.current.model.itemIds.size,
  })
  addGauge(registry, {
    name: 'undertone_model_loaded_timestamp_seconds',
    help: 'When that model was loaded',
    read: () => holder.loadedAt.getTime() / 1000,
  })
  addGauge(registry, {
    name: 'process_resident_memory_bytes',
    help: 'Memory in use',
    read: () => process.memoryUsage.rss(),
  })
  addCounts(registry, {
    name: 'undertone_model_reloads_total',
    help: 'Attempts to load the model again',
    counts: holder.reloads,
  })
}

function measureLog(registry: Registry, holder: ModelHolder, { store, received }: Live): void {
  addCounts(registry, {
    name: 'undertone_events_total',
    help: 'Events that were sent, without those of refused requests',
    counts: received,
  })
  addGauge(registry, {
    name: 'undertone_log_last_event',
    help: 'The number of the latest event in the log',
    read: () => store.contents.recent.last,
  })
  addGauge(registry, {
    name: 'undertone_model_last_event',
    help: 'The number of the latest event that the model in service holds',
    read: () => holder.current.model.held.last(store.contents.id),
  })
  addGauge(registry, {
    name: 'undertone_log_writable',
    help: '0 from a failed write to the log until the next that succeeds, and otherwise 1',
    read: () => Number(store.isWritable),
  })
  addGauge(registry, {
    name: 'undertone_item_changes',
    help: 'Attributes of items that are laid over the model',
    read: () => store.contents.itemChanges.size,
  })
}

/** Prometheus metrics at /metrics. */
export function addMetrics(app: FastifyInstance, holder: ModelHolder, live?: Live): void {
  const registry = new Registry()
  measureRequests(registry, app)
  measureModel(registry, holder)
  if (live) measureLog(registry, holder, live)
  // What the server asked itself while it warmed up does not count.
  app.addHook('onListen', async () => registry.resetMetrics())
  app.get('/metrics', { schema: { summary: 'Prometheus metrics' } }, async (_request, reply) => {
    const text = await registry.metrics()
    return reply.type(registry.contentType).send(text)
  })
}
