import type { FastifyError, FastifyInstance, FastifyReply } from 'fastify'
import { isLackOfRoom, LogWriteError } from '../events/failures.js'
import { UnknownIdError } from '../model/ids.js'
import { UndertoneError, UsageError } from '../support/errors.js'
import { type TaskOptions, warn } from '../support/task.js'
import { formatCount, quoted } from '../support/text.js'
import type { ServeSettings } from './options.js'

/** The statuses that the server refuses with. */
export const STATUS = {
  badRequest: 400,
  unauthorized: 401,
  forbidden: 403,
  notFound: 404,
  notAllowed: 405,
  tooLarge: 413,
  unsupportedType: 415,
  unprocessable: 422,
  serverError: 500,
  unavailable: 503,
  noRoom: 507,
}

interface Refusal {
  readonly status: number
  readonly message: string
}

const ID_WITH_SLASH = /^\/v1\/(items|users)\/.*\//

const OWN_FAILURE: Refusal = {
  status: STATUS.serverError,
  message: 'The server failed. Its log has the cause.',
}

/** Answers in the one form that every failure has: `{ error }`. */
export function refuse(reply: FastifyReply, { status, message }: Refusal): FastifyReply {
  return reply.code(status).send({ error: message })
}

function statusOf(error: FastifyError): number {
  if (error instanceof UsageError) return STATUS.badRequest
  if (error instanceof UnknownIdError) return STATUS.notFound
  if (error instanceof UndertoneError && isLackOfRoom(error)) return STATUS.noRoom
  if (error instanceof LogWriteError) return STATUS.unavailable
  if (error instanceof UndertoneError) return STATUS.unprocessable
  return error.statusCode ?? STATUS.serverError
}

/** Undefined where the fault is the server's. */
function refusalOf(error: FastifyError, { maxBodyBytes }: ServeSettings): Refusal | undefined {
  const status = statusOf(error)
  if (status === STATUS.tooLarge) {
    const limit = formatCount(maxBodyBytes)
    return { status, message: `The body is larger than the limit of ${limit} bytes.` }
  }
  if (status === STATUS.unsupportedType) {
    return { status, message: 'Send the body as application/json.' }
  }
  const isInWords = status < STATUS.serverError || error instanceof UndertoneError
  return isInWords ? { status, message: error.message } : undefined
}

/** Turns every error into a status and one sentence. A stack goes only to the log. */
export function addRefusals(
  app: FastifyInstance,
  settings: ServeSettings,
  task: TaskOptions,
): void {
  app.setNotFoundHandler((request, reply) => {
    const [path] = request.url.split('?')
    const advice = ID_WITH_SLASH.test(path) ? 'Write a slash in an id as %2F' : 'See /openapi.json'
    const message = `There is no ${request.method} ${quoted(path)}. ${advice}.`
    return refuse(reply, { status: STATUS.notFound, message })
  })
  app.setErrorHandler((error: FastifyError, request, reply) => {
    const refusal = refusalOf(error, settings)
    if (refusal) return refuse(reply, refusal)
    warn(task, `${request.method} ${request.routeOptions.url} failed: ${error.stack}`)
    return refuse(reply, OWN_FAILURE)
  })
}
