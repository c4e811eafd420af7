// One pass over the lines of text files tells how Spark must parse them to get the local reader's
// cells, or that it cannot.
import { UndertoneError } from '../../../support/errors.js'
import { filesAt } from '../../connect/relations.js'
import type { SparkSession } from '../../connect/session.js'
import { FILE_PLACE, OWN } from './cluster-table.js'
import { CONVERT_ADVICE, placeOf } from './formats.js'
import type { Listing } from './listing.js'
import { matchesSql, project, replacedSql, textSql } from './sql.js'
import { decodedLineSql, notUtf8, type TextHead } from './text-head.js'

/** What is true of some line. */
export interface TextSurvey {
  /** A quoted field goes on in the next line. */
  readonly hasLineBreaks: boolean
  /** A field that is not in quotes has spaces around it. */
  readonly hasPadding: boolean
  /** Spaces stand before a field's opening quote. */
  readonly hasPaddedQuotes: boolean
  /** A quoted field starts or ends with a space. */
  readonly hasQuotedSpaces: boolean
  /** A quoted field starts with the apostrophe that keeps a spreadsheet from running it. */
  readonly hasGuards: boolean
}

interface Findings extends TextSurvey {
  readonly isNotUtf8: boolean
  readonly hasBackslashes: boolean
  readonly hasNeededQuotes: boolean
  readonly hasOpenQuote: boolean
  /** A file that does not start as the first does. */
  readonly withOtherHeader: string | null
}

/** The text of a quoted field, in which a quote is written twice. */
const INSIDE = '(?:[^"]++|"")*+'

/** Java's pattern for a delimiter, whatever characters it has. */
export function delimiterPattern(delimiter: string): string {
  const codes = Array.from(delimiter, (character) => character.codePointAt(0)?.toString(16))
  return codes.map((code) => `\\x{${code}}`).join('')
}

/** SQL for a record in which each quoted field is one letter. */
export function withoutQuotedSql(record: string, delimiter: string): string {
  const between = delimiterPattern(delimiter)
  return replacedSql(record, `(?<=^|${between}) *+"${INSIDE}" *+(?=${between}|$)`, 'q')
}

/** Looks at every line, and refuses files that Spark would misread. */
export async function surveyText(
  spark: SparkSession,
  listing: Listing,
  head: TextHead,
): Promise<TextSurvey> {
  const lines = filesAt({ format: 'text', ...placeOf(listing, []) })
  const line = `${decodedLineSql(head.encoding)} AS line`
  const view = await spark.view(project(lines, [line, ...FILE_PLACE]))
  const [findings] = await spark.rows<Findings>(surveySql(view, head))
  const label = listing.path
  if (findings.isNotUtf8) throw notUtf8(label)
  const problem = problemOf(findings, head)
  if (problem) throw new UndertoneError(`${label}: ${problem}.`)
  return findings
}

function problemOf(findings: Findings, { dialect }: TextHead): string | undefined {
  if (findings.withOtherHeader) {
    const file = findings.withOtherHeader
    return `${file} does not start with the header of the first file. Name each kind by a pattern`
  }
  if (dialect.quotesMayBeText) {
    if (!findings.hasNeededQuotes) return undefined
    return `the cluster cannot tell quotes around a field from those in its text. ${CONVERT_ADVICE}`
  }
  if (findings.hasBackslashes) {
    return `a quote has a backslash before it, which the cluster cannot read. ${CONVERT_ADVICE}`
  }
  return findings.hasOpenQuote ? 'a quote is opened and never closed. Fix the row' : undefined
}

function surveySql(view: string, head: TextHead): string {
  const tests = Object.entries(lineTests(head))
  const headerLine = head.headerLine === undefined ? 'NULL' : `trim(${textSql(head.headerLine)})`
  const ofLines = `
    SELECT line, ${OWN.file} AS file, ${OWN.block} AS block, monotonically_increasing_id() AS place
    FROM ${view}`
  const ofFiles = `
    SELECT file, ${tests.map(([name, test]) => `bool_or(${test}) AS ${name}`)},
      sum(if(contains(line, '"'), ${quoteCountSql(head)}, 0)) AS quotes,
      min(place) FILTER (WHERE block = 0 AND trim(line) <> '') AS firstPlace,
      min(place) FILTER (WHERE block = 0 AND trim(line) = ${headerLine}) AS headerPlace
    FROM (${ofLines}) GROUP BY file`
  const lacksHeader = `${headerLine} IS NOT NULL AND NOT firstPlace <=> headerPlace`
  return `
    SELECT ${tests.map(([name]) => `bool_or(${name}) AS ${name}`)},
      bool_or(hasLineBreaks AND quotes % 2 = 1) AS hasOpenQuote,
      min(file) FILTER (WHERE ${lacksHeader}) AS withOtherHeader
    FROM (${ofFiles})`
}

/** Of the quotes that come in pairs, unlike the one in the middle of 5" disk. */
function quoteCountSql({ dialect }: TextHead): string {
  const neighbour = `${delimiterPattern(dialect.delimiter)}|"`
  return `regexp_count(line, ${textSql(`(?<=^|${neighbour})"|"(?=${neighbour}|$)`)})`
}

/** Patterns are slow, so each runs only on the lines that have its telling character. */
function lineTests({ dialect }: TextHead): Record<string, string> {
  const { delimiter, quotesMayBeText } = dialect
  const start = `(?:^|${delimiterPattern(delimiter)})`
  const end = `(?:${delimiterPattern(delimiter)}|$)`
  const bare = quotesMayBeText ? 'line' : withoutQuotedSql('line', delimiter)
  const ifQuoted = (text: string, pattern: string): string =>
    `if(contains(line, '"'), ${matchesSql(text, pattern)}, false)`
  const common = {
    isNotUtf8: 'NOT is_valid_utf8(line)',
    hasPadding: `if(contains(line, ' '), ${matchesSql(bare, `${start} | ${end}`)}, false)`,
  }
  if (quotesMayBeText) {
    const needsQuotes = `(?=["\\s']|[^"]*+""|[^",;\\t]*+[,;\\t]|[^"]*\\s")`
    const hasNeededQuotes = ifQuoted('line', `${start} *+"${needsQuotes}${INSIDE}" *+${end}`)
    return { ...common, hasNeededQuotes, hasLineBreaks: 'false' }
  }
  return {
    ...common,
    hasLineBreaks: ifQuoted(bare, `${start} *+"${INSIDE}$`),
    hasPaddedQuotes: ifQuoted(`replace(line, '""')`, `^(?:[^"]*+"[^"]*+")*?[^"]*?${start} ++"`),
    hasQuotedSpaces: ifQuoted('line', `${start}" | "${end}`),
    hasGuards: ifQuoted('line', `${start}"'`),
    hasBackslashes: ifQuoted(bare, `${start} *+"[^"]*\\\\"`),
  }
}
