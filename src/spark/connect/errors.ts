import { messageOf, UndertoneError } from '../../support/errors.js'
import type { Address } from './address.js'

// gRPC's status codes. Importing its own would load the whole library at start-up.
const CANCELLED = 1
const DEADLINE_EXCEEDED = 4
const PERMISSION_DENIED = 7
const UNIMPLEMENTED = 12
const INTERNAL = 13
const UNAVAILABLE = 14
const UNAUTHENTICATED = 16

/** The prefix of the settings that limit the size of a model on the server. */
export const MODEL_SIZE_SETTINGS = 'spark.connect.session.connectML.mlCache.memoryControl'

const STAGE_FAILURE_PREFIX = /^Job aborted due to stage failure.*?executor \w+\): /s
const JAVA_CLASS_PREFIX = /^([\w$]+\.)+\w+(Exception|Error): /
const SQL_STATE_SUFFIX = / SQLSTATE: .*/
const LONGEST_CAUSE = 600

/** The parts of gRPC's long messages that say why a connection failed. */
const CONNECTION_FAILURE = new RegExp(
  [
    'ECONNREFUSED',
    'ENOTFOUND',
    'HTTP status code \\d+',
    'Name resolution failed',
    'self.signed certificate',
    'unable to verify[\\w ]+',
    'certificate has expired',
    'does not match certificate',
  ].join('|'),
)

/** A handler for failures that change nothing, such as those of tidying up. */
export function ignore(): void {}

/** The stream broke, which says nothing about the job behind it. */
export function isBrokenStream(error: unknown): boolean {
  const status = statusOf(error)
  if (status === UNAVAILABLE || status === DEADLINE_EXCEEDED || status === CANCELLED) return true
  return status === INTERNAL && /INVALID_CURSOR\.DISCONNECTED|RST_STREAM/.test(messageOf(error))
}

/** Whether this is an error from `readable` that names one of Spark's error classes. */
export function isSparkError(error: unknown, errorClasses: readonly string[]): boolean {
  if (!(error instanceof UndertoneError)) return false
  return errorClasses.some((errorClass) => error.message.includes(errorClass))
}

/** In a few words, why a call that `isBrokenStream` failed. */
export function connectionFailureIn(error: unknown): string {
  return CONNECTION_FAILURE.exec(String(error))?.[0] ?? 'no answer'
}

/** The error for a server that could not be reached at all. */
export function unreachable(error: unknown, { target, usesTls }: Address): UndertoneError {
  const cause = connectionFailureIn(error)
  const suspect = usesTls ? 'its TLS certificate' : 'whether it needs ;use_ssl=true'
  return new UndertoneError(
    `Cannot reach Spark at ${target} (${cause}). ` +
      `Check the address, that the Connect server is running, and ${suspect}.`,
  )
}

/** Spark's error as one line, without its stack trace or query plan, and never with the token. */
export function readable(error: unknown, { target, token }: Address): UndertoneError {
  const whole = String(Reflect.get(Object(error), 'details') ?? messageOf(error))
  const details = token ? whole.replaceAll(token, '…') : whole
  const advice = adviceOnStatus(statusOf(error), target) ?? adviceOnDetails(details, target)
  return new UndertoneError(advice ?? `Spark: ${causeIn(details)}`)
}

function statusOf(error: unknown): number | undefined {
  const code: unknown = Reflect.get(Object(error), 'code')
  return typeof code === 'number' ? code : undefined
}

function adviceOnStatus(status: number | undefined, target: string): string | undefined {
  if (status === UNAUTHENTICATED || status === PERMISSION_DENIED) {
    return (
      `Spark at ${target} refused the credentials. ` +
      'Put a valid token in the connection string: ;token=…'
    )
  }
  if (status === UNIMPLEMENTED) {
    return `${target} is not a Spark Connect server of version 4.0 or later.`
  }
  return undefined
}

function adviceOnDetails(details: string, target: string): string | undefined {
  if (/MODEL_SIZE_OVERFLOW|ML_CACHE_SIZE_OVERFLOW/.test(details)) {
    return (
      'The model is larger than this Spark server allows, and it lets no client lift the limit. ' +
      `Start the server with ${MODEL_SIZE_SETTINGS}.enabled=false.`
    )
  }
  if (/StackOverflowError/.test(details)) {
    return (
      'Spark ran out of stack after many iterations. ' +
      'Start the server with spark.checkpoint.dir set, or lower --iterations.'
    )
  }
  if (/not positive definite/.test(details)) {
    return 'Spark could not solve a singular system. Give a --reg above 0.'
  }
  if (/OPERATION_ABANDONED/.test(details)) {
    return (
      `Spark at ${target} gave this job up while the connection was down. ` +
      'It waits for spark.connect.execute.manager.detachedTimeout, 5 minutes unless changed.'
    )
  }
  if (/POSITION_NOT_AVAILABLE/.test(details)) {
    return (
      'The connection broke, and Spark no longer has the rows that were on their way. Run the ' +
      'job again, or raise spark.connect.execute.reattachable.observerRetryBufferSize.'
    )
  }
  if (/INVALID_HANDLE\.(SESSION|OPERATION)_/.test(details)) {
    return `Spark at ${target} no longer knows this job: the server may have restarted.`
  }
  return undefined
}

function causeIn(details: string): string {
  // The message of a syntax error starts with a line break.
  const [firstLine] = details.replace(STAGE_FAILURE_PREFIX, '').trimStart().split('\n')
  const cause = firstLine.replace(JAVA_CLASS_PREFIX, '').replace(SQL_STATE_SUFFIX, '')
  return cause.slice(0, LONGEST_CAUSE)
}
