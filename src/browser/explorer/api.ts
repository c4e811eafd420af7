// The explorer's questions to the server.
import { byId } from './elements.js'

/** What an item has for one attribute. */
export type AttributeValue = string | number | boolean | string[]

/** An item in any answer. Which of the optional fields it has depends on the question. */
export interface Item {
  readonly item: string
  readonly title?: string
  readonly attributes?: Readonly<Record<string, AttributeValue>>
  readonly value?: number
  readonly time?: number
  readonly event?: string
  readonly users?: number
  readonly isNew?: boolean
  readonly fallback?: boolean
  readonly reasons?: readonly Item[]
}

/** The answer to any question about items. */
export interface Items {
  readonly items: Item[]
}

/** The answer to a question about users. */
export interface Users {
  readonly users: string[]
}

/** What decides how the page treats a model. */
export interface ModelTraits {
  readonly hasOrder: boolean
  readonly hasDates: boolean
  readonly fallback: 'popular' | 'trending' | 'none'
}

/** The answer to a question about the model. */
export interface ModelFacts extends ModelTraits {
  readonly algorithm: string
  readonly users: number
  readonly items: number
  /** The kinds of event that it knows. */
  readonly events?: readonly { readonly name: string; readonly weight: number }[]
  readonly predictsRatings: boolean
  readonly acceptsEvents: boolean
}

/** An attribute, with its commonest values or its range. */
export interface Attribute {
  readonly name: string
  readonly type: 'text' | 'number' | 'boolean' | 'list'
  readonly isTitle?: boolean
  /** How many items have a value. */
  readonly items: number
  readonly values?: readonly { readonly value: string | boolean; readonly items: number }[]
  readonly min?: number
  readonly max?: number
}

/** The answer to a question about attributes. */
export interface Attributes {
  readonly attributes: Attribute[]
}

/** One part of a score. */
export interface Part {
  readonly contribution: number
}

/** Why an item has its score. Only a blend has members. */
export interface Explanation {
  readonly score: number
  readonly baseline: number
  readonly contributions: readonly (Item & Part)[]
  readonly members?: readonly ({ readonly member: string } & Part)[]
}

const UNAUTHORIZED = 401
const NOT_FOUND = 404

/** An answer with the status of an error. */
class Refusal extends Error {
  readonly status: number

  /** A proxy may answer in its own way, without the server's sentence. */
  constructor({ status }: Response, answer: { error?: string } | undefined) {
    super(answer?.error ?? `The answer had the status ${status}, and gave no reason.`)
    this.status = status
  }
}

/** Whether a question failed because the server does not know what it names. */
export function isNotFound(error: unknown): boolean {
  return error instanceof Refusal && error.status === NOT_FOUND
}

let token = ''

/** Sends this token with every later question. */
export function useToken(typed: string): void {
  token = typed
}

async function ask<Answer>(path: string, init: RequestInit = {}): Promise<Answer> {
  const headers = new Headers(init.headers)
  if (token) headers.set('authorization', `Bearer ${token}`)
  byId('problem').textContent = ''
  const response = await fetch(`v1/${path}`, { ...init, headers }).catch(() => {
    throw new Error('The server does not answer. Is it still running?')
  })
  byId('sign-in').hidden = response.status !== UNAUTHORIZED
  if (response.ok) return response.json()
  throw new Refusal(response, await response.json().catch(() => undefined))
}

/** Asks a route under /v1 by GET. Rejects with the server's own message. */
export function get<Answer>(
  route: string,
  query: Readonly<Record<string, string | number>> = {},
): Promise<Answer> {
  const pairs = Object.entries(query).map(([name, value]) => [name, String(value)])
  return ask(pairs.length === 0 ? route : `${route}?${new URLSearchParams(pairs)}`)
}

/** Asks a route under /v1 by POST. Rejects with the server's own message. */
export function post<Answer>(route: string, body: object): Promise<Answer> {
  const headers = { 'content-type': 'application/json' }
  return ask(route, { method: 'POST', headers, body: JSON.stringify(body) })
}

/** Says why a question failed, until the next is asked. */
export function showFailure(error: Error): void {
  byId('problem').textContent = error.message
}

const latestQuestions = new Map<string, Promise<unknown>>()

/** Shows an answer, unless a later question for the same part of the page has overtaken it. */
export function showWhenAnswered<Answer>(
  part: string,
  question: Promise<Answer>,
  show: (answer: Answer) => void,
): void {
  latestQuestions.set(part, question)
  const isLatest = (): boolean => latestQuestions.get(part) === question
  question.then(
    (answer) => {
      if (isLatest()) show(answer)
    },
    (error: Error) => {
      if (isLatest()) showFailure(error)
    },
  )
}
