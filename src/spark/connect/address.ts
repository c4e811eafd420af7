import { userInfo } from 'node:os'
import { UsageError } from '../../support/errors.js'

/** What a connection string says: where the server is, and how to introduce ourselves to it. */
export interface Address {
  /** host:port, which is all that may be shown. */
  readonly target: string
  readonly usesTls: boolean
  readonly token?: string
  readonly userId: string
  readonly userAgent: string
  readonly headers: Readonly<Record<string, string>>
  /** How long a job tries to get a broken connection back. */
  readonly retrySeconds: number
  /** The time between two pings, which find a connection that dropped without a word. */
  readonly keepaliveSeconds: number
}

/** The port that a Spark Connect server listens on unless told otherwise. */
export const DEFAULT_PORT = 15_002
/** The highest port that TCP has. */
export const HIGHEST_PORT = 65_535

/** As long as Spark's own clients wait. */
const USUAL_RETRY_SECONDS = '600'
/** gRPC's servers hang up at the fourth ping in a silence, and Spark's last up to two minutes. */
const USUAL_KEEPALIVE_SECONDS = '45'
const MOST_SECONDS = 86_400

/** Captures the host, the port and the parameters. */
const CONNECTION_STRING = /^sc:\/\/(\[[0-9a-f:.]+\]|[^/:;@\s]+)(?::(\d{1,5}))?(?:\/(?:;(.*))?)?$/is
const PARAMETER = /^([\w.-]+)=([ -~]*)$/
/** Only ASCII is decoded: a header can hold nothing else. */
const ESCAPED_CHARACTER = /%[2-7][0-9a-f]/gi
const NOT_PRINTABLE_ASCII = /[^ -~]/
const BOOLEAN = /^(true|false)$/i
const LOOPBACK_HOST = /^(localhost|127(\.\d+){3}|\[::1\])$/i

/**
 * Reads `sc://host:port/;use_ssl=true;token=…`.
 * No message repeats the string, since it may hold the token.
 */
export function parseAddress(
  remote: string | undefined,
  environment: NodeJS.ProcessEnv = process.env,
): Address {
  const given = remote ?? environment.SPARK_REMOTE
  if (!given) {
    throw new UsageError(
      'No Spark server is named: pass --remote sc://HOST:15002, or set SPARK_REMOTE.',
    )
  }
  const [, host, port = DEFAULT_PORT, parameters = ''] = CONNECTION_STRING.exec(given) ?? []
  if (!host || Number(port) > HIGHEST_PORT) throw malformed()

  const {
    token = environment.SPARK_CONNECT_AUTHENTICATE_TOKEN,
    use_ssl: useSsl = 'false',
    user_id: userId = localUser(),
    user_agent: userAgent = 'undertone',
    session_id: sessionId,
    retry_seconds: retrySeconds = USUAL_RETRY_SECONDS,
    keepalive_seconds: keepaliveSeconds = USUAL_KEEPALIVE_SECONDS,
    ...headers
  } = parseParameters(parameters)
  if (!BOOLEAN.test(useSsl)) throw malformed()
  const headerValues = [token ?? '', ...Object.values(headers)]
  if (headerValues.some((value) => NOT_PRINTABLE_ASCII.test(value))) throw malformed()
  if (sessionId !== undefined) {
    throw new UsageError(
      'session_id cannot be set: each job opens a session of its own, and closes it.',
    )
  }

  // As in Spark's own clients, a token never leaves this machine unencrypted.
  const tokenNeedsTls = Boolean(token) && !LOOPBACK_HOST.test(host)
  return {
    target: `${host}:${port}`,
    usesTls: useSsl.toLowerCase() === 'true' || tokenNeedsTls,
    token: token || undefined,
    userId,
    userAgent,
    headers,
    retrySeconds: parseSeconds('retry_seconds', retrySeconds),
    keepaliveSeconds: parseSeconds('keepalive_seconds', keepaliveSeconds),
  }
}

function parseSeconds(name: string, text: string): number {
  const seconds = Number(text)
  if (seconds > 0 && seconds <= MOST_SECONDS) return seconds
  throw new UsageError(
    `${name} in the Spark connection string must be a number above 0, and at most ${MOST_SECONDS}.`,
  )
}

function parseParameters(text: string): Record<string, string> {
  const parameters: Record<string, string> = {}
  const parts = text.split(';').filter(Boolean)
  for (const part of parts) {
    const [, name, value] = PARAMETER.exec(part) ?? []
    if (!name) throw malformed()
    parameters[name.toLowerCase()] = value.replace(ESCAPED_CHARACTER, decodeURIComponent)
  }
  return parameters
}

function malformed(): UsageError {
  return new UsageError(
    'The Spark connection string must look like sc://HOST:PORT/;use_ssl=true;token=TOKEN.',
  )
}

function localUser(): string {
  try {
    return userInfo().username
  } catch {
    // A container may run under a user id that has no name.
    return 'undertone'
  }
}
