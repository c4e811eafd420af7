// A Spark Connect server that plays a test's script, behind a proxy that fails as the test says.
import { createServer as createHttp2Server } from 'node:http2'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { Server, ServerCredentials } from '@grpc/grpc-js'
import { loadSync } from '@grpc/proto-loader'
import { tableFromArrays, tableToIPC } from '@uwdata/flechette'
import { onTestFinished } from 'vitest'
import { projectRoot } from '../helpers/files.js'
import { startProxy } from '../helpers/network.js'

const SCHEMA = loadSync(join(projectRoot, 'assets/spark-connect.proto'))
const BAD_GATEWAY = 502

/** A response whose rows have these numbers in their column `n`. Its id is the first. */
export function batchOf(numbers) {
  const table = tableFromArrays({ n: Int32Array.from(numbers) })
  return {
    responseId: String(numbers[0]),
    batch: { data: tableToIPC(table, { format: 'stream' }) },
  }
}

/** Sends the last rows of a result, and ends it. */
export function finishWith(call, numbers) {
  call.write(batchOf(numbers))
  call.write({ responseId: 'last', complete: {} })
  call.end()
}

/** Ends a stream with one of gRPC's statuses. */
export function fail(call, code, details = '') {
  call.emit('error', { code, details })
}

const answering = (answer) => (_call, respond) => respond(null, answer)

const USUAL_METHODS = {
  AnalyzePlan: answering({ version: { text: '4.1.0' }, serverSessionId: 'first' }),
  Config: answering({}),
  Interrupt: answering({}),
  ReleaseExecute: answering({}),
  ReleaseSession: answering({}),
}

async function startServer(methods, requests) {
  const handlers = {}
  for (const [method, handle] of Object.entries({ ...USUAL_METHODS, ...methods })) {
    handlers[method] = (call, respond) => {
      requests.push({ method, ...call.request })
      handle(call, respond)
    }
  }
  const server = new Server()
  server.addService(SCHEMA['spark.connect.SparkConnectService'], handlers)
  onTestFinished(() => server.forceShutdown())
  const bind = promisify(server.bindAsync.bind(server))
  return bind('127.0.0.1:0', ServerCredentials.createInsecure())
}

/** What a load balancer is when nothing stands behind it. */
function badGateway() {
  return createHttp2Server().on('stream', (stream) => {
    stream.on('error', () => {})
    stream.respond({ ':status': BAD_GATEWAY }, { endStream: true })
  })
}

/** Neither reads nor writes any more, and does not close. */
function freeze(socket) {
  socket.on('error', () => {})
  socket.unpipe().pause().cork()
}

/** Starts both for one test. `methods` are gRPC handlers, by the names of Spark's methods. */
export async function startMock(methods) {
  const requests = []
  const sockets = []
  const gateway = badGateway()
  /** What becomes of a new connection, where it is not forwarded. */
  let divert
  const proxy = await startProxy(await startServer(methods, requests), (forward) =>
    createServer((socket) => {
      sockets.push(socket)
      const accept = divert ?? forward
      accept(socket)
    }),
  )
  const cut = () => {
    for (const socket of sockets.splice(0)) socket.destroy()
  }
  onTestFinished(() => {
    proxy.close()
    cut()
  })

  return {
    gateway,
    cut,
    close: proxy.close,
    remote: (parameters = '') => `sc://127.0.0.1:${proxy.port}/;${parameters}`,
    requestsTo: (name) => requests.filter(({ method }) => method === name),
    connectionCount: () => sockets.length,
    goSilent() {
      divert = freeze
      for (const socket of sockets) freeze(socket)
    },
    answer502() {
      divert = (socket) => gateway.emit('connection', socket)
      cut()
    },
    recover() {
      divert = undefined
    },
  }
}
