// A load generator. It uses bare sockets, because it shares its cores with the server.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { connect } from 'node:net'
import { setTimeout } from 'node:timers/promises'

const MOST_CONNECTIONS = 512
const WAIT_FOR_CONNECTION_MS = 5
const TICK_MS = 1
const MS_PER_SECOND = 1000
const END_OF_HEAD = '\r\n\r\n'
const CONTENT_LENGTH = /content-length: (\d+)/i
const REHEARSAL = { count: 6000, perSecond: 4000 }

function isWhole(answer) {
  const headLength = answer.indexOf(END_OF_HEAD)
  if (headLength < 0) return false
  const [, bodyLength] = CONTENT_LENGTH.exec(answer)
  return answer.length >= headLength + END_OF_HEAD.length + Number(bodyLength)
}

function requestText({ method = 'GET', path, body }) {
  const head = `${method} ${path} HTTP/1.1\r\nhost: localhost`
  if (!body) return head + END_OF_HEAD
  const json = JSON.stringify(body)
  const type = `content-type: application/json\r\ncontent-length: ${Buffer.byteLength(json)}`
  return `${head}\r\n${type}${END_OF_HEAD}${json}`
}

/** `send({ method, path, body })` tells whether the server's answer was a success. */
export function clientOf({ port, hostname }) {
  const idle = []
  const all = []

  function open() {
    all.push(connect(port, hostname).setNoDelay().setEncoding('latin1'))
    return all.at(-1)
  }

  async function send(request) {
    while (idle.length === 0 && all.length >= MOST_CONNECTIONS) {
      await setTimeout(WAIT_FOR_CONNECTION_MS)
    }
    const socket = idle.pop() ?? open()
    socket.write(requestText(request))
    let answer = ''
    while (!isWhole(answer)) {
      const [chunk] = await once(socket, 'data')
      answer += chunk
    }
    idle.unshift(socket)
    return answer.startsWith('HTTP/1.1 200')
  }

  function close() {
    for (const socket of all) socket.destroy()
  }

  return { send, close }
}

/**
 * Calls `request` at a fixed rate. A latency counts from when its request was due, so a stall
 * cannot hide by holding requests back.
 */
export async function sendLoad(request, { count, perSecond }) {
  const latencies = new Float64Array(count)
  const start = performance.now()
  const dueTime = (at) => start + (MS_PER_SECOND * at) / perSecond
  let failed = 0
  let underWay = 0

  async function send(at) {
    underWay++
    const isOk = await request(at).catch(() => false)
    latencies[at] = performance.now() - dueTime(at)
    if (!isOk) failed++
    underWay--
  }

  let next = 0
  while (next < count || underWay > 0) {
    if (next < count && dueTime(next) <= performance.now()) void send(next++)
    else await setTimeout(TICK_MS)
  }
  return { latencies, failed }
}

/** Has V8 compile this generator, against a stub of its own. The real server sees none of it. */
export async function rehearse(nextRequest) {
  const stub = createServer((request, response) => {
    request.resume().on('end', () => response.end('{}'))
  })
  await once(stub.listen(0, '127.0.0.1'), 'listening')
  const client = clientOf({ port: stub.address().port, hostname: '127.0.0.1' })
  await sendLoad((at) => client.send(nextRequest(at)), REHEARSAL)
  client.close()
  await once(stub.close(), 'close')
}

const QUANTILES = { p50: 0.5, p99: 0.99, longest: 1 }

/** The number of some latencies, and their quantiles. */
export function describe(latencies) {
  const sorted = latencies.toSorted()
  const parts = Object.entries(QUANTILES).map(([name, share]) => {
    const latency = sorted[Math.ceil(share * sorted.length) - 1]
    return `${name} ${latency.toFixed(1)} ms`
  })
  return `${sorted.length} requests, ${parts.join(', ')}`
}
