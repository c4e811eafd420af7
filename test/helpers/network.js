import { once } from 'node:events'
import { connect, createServer } from 'node:net'

export async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return server.address().port
}

export async function freePort() {
  const server = createServer()
  const port = await listen(server)
  await once(server.close(), 'close')
  return port
}

/** Forwards to a port on loopback. `create` may be a TLS server's factory. */
export async function startProxy(target, create = createServer) {
  const sockets = new Set()
  const proxy = { onData: () => {} }
  const server = create((client) => {
    const upstream = connect(target, '127.0.0.1').on('data', (bytes) => proxy.onData(bytes))
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from)
      from
        .on('error', () => {})
        .on('close', () => to.destroy())
        .pipe(to)
    }
  })
  const cut = () => {
    for (const socket of sockets) socket.destroy()
    sockets.clear()
  }
  const close = () => {
    server.close()
    cut()
  }
  return Object.assign(proxy, { port: await listen(server), cut, close })
}
