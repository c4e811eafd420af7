import type { Given, OptionSpecs, Resolved } from '../support/options.js'
import type { TaskOptions } from '../support/task.js'

/** Where a server listens, and how much one request may ask of it. */
export const serveOptions = {
  port: {
    type: 'integer',
    min: 0,
    max: 65_535,
    default: 8080,
    help: 'the port; 0 for any free one',
  },
  host: {
    type: 'text',
    placeholder: 'HOST',
    default: '127.0.0.1',
    help: 'the address to listen on',
  },
  token: {
    type: 'text',
    placeholder: 'TOKEN',
    help: 'require this bearer token; UNDERTONE_TOKEN keeps it out of the process list',
  },
  allowHosts: {
    type: 'text',
    placeholder: 'NAME,…',
    help: 'further names that the server is reached by, as behind a proxy',
  },
  events: {
    type: 'text',
    placeholder: 'DIR',
    help: 'accept events, changes of items and forgetting, and keep the log in this folder',
  },
  recentEvents: {
    type: 'integer',
    min: 1,
    max: 10_000_000,
    default: 1_000_000,
    help: 'how many of the latest events lists follow, and retries are recognised among',
  },
  watch: {
    type: 'boolean',
    default: true,
    help: 'do not load the model again when its folder changes',
  },
  warmUp: {
    type: 'number',
    min: 0,
    max: 60,
    default: 3,
    unit: 'seconds',
    help: 'the longest that the server may ask itself for lists before it listens; 0 not at all',
  },
  maxK: {
    type: 'integer',
    min: 1,
    max: 100_000,
    default: 1000,
    help: 'the longest list that a request may ask for',
  },
  maxBatch: {
    type: 'integer',
    min: 1,
    max: 100_000,
    default: 1000,
    help: 'the most users, pairs, events or items in one request, and the longest history',
  },
  maxBodyBytes: {
    type: 'integer',
    min: 100,
    max: 2 ** 28,
    default: 2 ** 20,
    help: 'the largest request body',
  },
  requestTimeout: {
    type: 'number',
    min: 0.01,
    max: 3600,
    default: 30,
    unit: 'seconds',
    help: 'how long a client may take to send a request',
  },
} as const satisfies OptionSpecs

/** What `serve` takes. */
export interface ServeOptions extends Given<typeof serveOptions>, Omit<TaskOptions, 'onProgress'> {}

/** The same once defaults are filled in. */
export type ServeSettings = Resolved<typeof serveOptions>
