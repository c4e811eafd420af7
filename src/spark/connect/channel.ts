import { randomUUID } from 'node:crypto'
import { fileURLToPath } from 'node:url'
import {
  Client,
  type ClientReadableStream,
  credentials,
  Metadata,
  type ServiceDefinition,
} from '@grpc/grpc-js'
import { loadSync } from '@grpc/proto-loader'
import { MS_PER_SECOND } from '../../support/durations.js'
import type { Address } from './address.js'
import { isBrokenStream } from './errors.js'
import type { Response } from './protocol.js'

const SCHEMA = new URL('../../../assets/spark-connect.proto', import.meta.url)

const CALL_TIMEOUT_MS = 10_000
/** The server ends each stream after two minutes, so one that is silent for much longer is dead. */
const STREAM_TIMEOUT_MS = 600_000

/** The share of the time between two pings in which one must be answered. */
const ANSWER_SHARE = 1 / 3

const NO_LIMIT = -1
/**
 * How far the server may send ahead of our reading. HTTP/2's own 64 KiB would allow little more
 * than 1 MB/s at a round trip of 50 ms. Spark keeps only the last 10 MiB that it sent, so a stream
 * that broke with more than that unread could not be picked up.
 */
const WINDOW_BYTES = 8 * 2 ** 20

/** A request that costs the server nothing. */
const PROBE = { operation: { get: { keys: [] } } }

interface CallOptions {
  readonly timeoutMs?: number
  readonly signal?: AbortSignal
}

/** One session's calls to a Spark Connect server. This is the only file that loads gRPC. */
export class Channel {
  readonly address: Address
  readonly #service: ServiceDefinition
  #client: Client
  readonly #metadata: Metadata
  /** The fields that every request carries. */
  #session: object

  constructor(address: Address) {
    const schema = loadSync(fileURLToPath(SCHEMA), { longs: Number })
    this.address = address
    this.#service = schema['spark.connect.SparkConnectService'] as ServiceDefinition
    this.#client = connect(address)
    this.#metadata = metadataOf(address)
    this.#session = {
      sessionId: randomUUID(),
      userContext: { userId: address.userId },
      clientType: address.userAgent,
    }
  }

  /** From now on a server that has restarted refuses us, where it would open an empty session. */
  insistOn(serverSessionId: string | undefined): void {
    this.#session = { ...this.#session, serverSessionId }
  }

  /** Calls a method that has one answer. Rejects with gRPC's own error. */
  call<Answer>(
    method: string,
    fields: object,
    { timeoutMs = CALL_TIMEOUT_MS, signal }: CallOptions = {},
  ): Promise<Answer> {
    const { path, requestSerialize, responseDeserialize } = this.#service[method]
    return new Promise((resolve, reject) => {
      const cancel = (): void => call.cancel()
      const call = this.#client.makeUnaryRequest(
        path,
        requestSerialize,
        responseDeserialize,
        { ...this.#session, ...fields },
        this.#metadata,
        { deadline: Date.now() + timeoutMs },
        (error, answer) => {
          signal?.removeEventListener('abort', cancel)
          if (error) reject(error)
          else resolve(answer as Answer)
        },
      )
      signal?.addEventListener('abort', cancel)
    })
  }

  /** Calls a method that answers with a stream. */
  stream(method: string, fields: object): ClientReadableStream<Response> {
    const { path, requestSerialize, responseDeserialize } = this.#service[method]
    return this.#client.makeServerStreamRequest(
      path,
      requestSerialize,
      responseDeserialize,
      { ...this.#session, ...fields },
      this.#metadata,
      { deadline: Date.now() + STREAM_TIMEOUT_MS },
    )
  }

  /** Resolves to why the server cannot be reached, or to nothing if it answers. */
  async probe(signal: AbortSignal | undefined): Promise<unknown> {
    try {
      await this.call('Config', PROBE, { timeoutMs: answerTimeoutOf(this.address), signal })
      return undefined
    } catch (error) {
      signal?.throwIfAborted()
      if (!isBrokenStream(error)) return undefined
      // gRPC would wait for ever on a connection that was accepted and never answered.
      this.#client.close()
      this.#client = connect(this.address)
      return error
    }
  }

  close(): void {
    this.#client.close()
  }
}

function connect(address: Address): Client {
  const security = address.usesTls ? credentials.createSsl() : credentials.createInsecure()
  return new Client(address.target, security, {
    'grpc.max_receive_message_length': NO_LIMIT,
    'grpc-node.flow_control_window': WINDOW_BYTES,
    'grpc.keepalive_time_ms': address.keepaliveSeconds * MS_PER_SECOND,
    'grpc.keepalive_timeout_ms': answerTimeoutOf(address),
    // Otherwise a new client would be handed the old one's connection.
    'grpc.use_local_subchannel_pool': 1,
  })
}

function answerTimeoutOf({ keepaliveSeconds }: Address): number {
  return ANSWER_SHARE * keepaliveSeconds * MS_PER_SECOND
}

function metadataOf({ headers, token }: Address): Metadata {
  const metadata = new Metadata()
  for (const [name, value] of Object.entries(headers)) metadata.set(name, value)
  if (token) metadata.set('authorization', `Bearer ${token}`)
  return metadata
}
