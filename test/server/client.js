import { connect } from 'node:net'
import { afterAll, onTestFinished } from 'vitest'
import { serve } from '../../src/index.js'

const AT_ONCE = { port: 0, warmUp: 0 }

async function answerOf(response) {
  const isJson = response.headers.get('content-type')?.includes('json')
  const body = await (isJson ? response.json() : response.text())
  return { status: response.status, body }
}

/** Each method resolves to `{ status, body }`. A body that is text is sent as it is. */
export function clientOf({ url, close }) {
  const sender =
    (method) =>
    (route, body, headers = { 'content-type': 'application/json' }) => {
      const text = typeof body === 'string' ? body : JSON.stringify(body)
      return fetch(url + route, { method, headers, body: text }).then(answerOf)
    }
  return {
    url,
    close,
    get: (route, headers) => fetch(url + route, { headers }).then(answerOf),
    post: sender('POST'),
    patch: sender('PATCH'),
    remove: (route, headers) => fetch(url + route, { method: 'DELETE', headers }).then(answerOf),
  }
}

/** Call at the top of a test file. Serves a model until the file ends, and returns a client. */
export async function serveForFile(model, options) {
  const server = await serve(model, { ...AT_ONCE, ...options })
  afterAll(() => server.close())
  return clientOf(server)
}

/** Serves a model until the current test ends, and returns a client. */
export async function serveForTest(model, options) {
  const server = await serve(model, { ...AT_ONCE, ...options })
  onTestFinished(() => server.close())
  return clientOf(server)
}

/** A bare connection, for what `fetch` cannot send. */
export function socketTo(url) {
  const socket = connect(new URL(url).port, '127.0.0.1')
  onTestFinished(() => void socket.destroy())
  // The server may cut it off.
  return socket.on('error', () => {})
}
