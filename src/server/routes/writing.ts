import type { FastifyReply, FastifyRequest } from 'fastify'
import { UndertoneError } from '../../support/errors.js'
import type { Live } from '../live/live.js'
import { refuse, STATUS } from '../refusals.js'
import type { RouteContext } from './context.js'

const READ_ONLY = 'This server is read-only. Start it with --events DIR to let it take changes.'

/** What the routes that change something share. */
interface Writing {
  /** Their hook, which refuses in a read-only server, whatever the request holds. */
  onRequest(request: FastifyRequest, reply: FastifyReply): Promise<unknown>
  live(): Live
}

/** A read-only server has those routes too, so that it can say why it refuses. */
export function writingIn({ live }: RouteContext): Writing {
  return {
    async onRequest({ method, headers, raw }, reply) {
      if (!live) return refuse(reply, { status: STATUS.notAllowed, message: READ_ONLY })
      // Many clients name a type for every request, which would be refused where no body follows.
      const hasBody = 'transfer-encoding' in headers || Number(headers['content-length']) > 0
      if (method === 'DELETE' && !hasBody) raw.headers['content-type'] = undefined
      return undefined
    },
    live() {
      if (live) return live
      throw new UndertoneError(READ_ONLY)
    },
  }
}
