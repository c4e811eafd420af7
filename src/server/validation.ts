import type { IncomingHttpHeaders } from 'node:http'
import { Ajv, type ErrorObject } from 'ajv'
import type { FastifyInstance } from 'fastify'
import { UsageError } from '../support/errors.js'
import { quoted } from '../support/text.js'

const LONG_BODY_BYTES = 2 ** 16

function mayBeLong(headers: IncomingHttpHeaders): boolean {
  return 'transfer-encoding' in headers || Number(headers['content-length']) > LONG_BODY_BYTES
}

/** "/history/0" → "history.0" */
function fieldName(instancePath: string): string {
  return instancePath.slice(1).replaceAll('/', '.')
}

function ruleOf({ keyword, params, message }: ErrorObject): string | undefined {
  if (Array.isArray(params.type)) return `must be ${params.type.join(' or ')}`
  if (keyword === 'minLength' && params.limit === 1) return 'must not be empty'
  if (keyword === 'additionalProperties') return `${message}: ${quoted(params.additionalProperty)}`
  return message
}

/** What to do about the commonest slips. */
function adviceOn({ keyword, params, data, parentSchema }: ErrorObject): string {
  if (params.type === 'string' && typeof data === 'number') return ' Put the number in quotes.'
  const isAboutNames = keyword === 'additionalProperties' || keyword === 'required'
  return isAboutNames ? ` It takes: ${Object.keys(parentSchema?.properties).join(', ')}.` : ''
}

function describeMisfit(misfit: ErrorObject, part: string): string {
  const whole = part === 'body' ? 'The body' : 'The query'
  const subject = misfit.instancePath ? fieldName(misfit.instancePath) : whole
  return `${subject} ${ruleOf(misfit)}.${adviceOn(misfit)}`
}

/** Checks each request against its route's schema, and names the first thing that is wrong. */
export function addValidation(app: FastifyInstance): void {
  // A query is all text and must be converted.
  const forQueries = new Ajv({ useDefaults: true, verbose: true, coerceTypes: 'array' })
  // A body must not be: a number given as an id may already be rounded.
  const forBodies = new Ajv({ useDefaults: true, verbose: true, allowUnionTypes: true })
  app.setValidatorCompiler(({ schema, httpPart }) => {
    const validator = httpPart === 'body' ? forBodies : forQueries
    return validator.compile(schema)
  })
  app.setSchemaErrorFormatter(
    ([first], part) => new UsageError(describeMisfit(first as ErrorObject, part)),
  )
  app.removeContentTypeParser('text/plain')
  app.addHook('preValidation', ({ headers }, _reply, done) => {
    // Parsing a long body has taken enough of this turn of the event loop.
    if (mayBeLong(headers)) setImmediate(done)
    else done()
  })
}
