import type { Database } from '../../../io/duckdb.js'
import type { ReadSettings } from '../../../io/read/options.js'
import {
  COLUMNS_CHECKED_FOR_BLANKS,
  COLUMNS_CHECKED_FOR_NAMES,
} from '../../../io/read/tables/filler.js'
import type { Column } from '../../../io/read/tables/table.js'
import { UndertoneError } from '../../../support/errors.js'
import { columnSql, filesAt } from '../../connect/relations.js'
import type { SparkSession } from '../../connect/session.js'
import { type ClusterTable, columnAt, FILE_PLACE, holdsOwnNameSql, OWN } from './cluster-table.js'
import { CONVERT_ADVICE, newPartitions, partitionCellSql, placeOf } from './formats.js'
import type { Listing } from './listing.js'
import { filter, isBlankSql, project, replacedSql, textSql } from './sql.js'
import { readHead, type TextHead } from './text-head.js'
import { delimiterPattern, surveyText, type TextSurvey, withoutQuotedSql } from './text-survey.js'

/** Where Spark keeps the text of a record with too many fields or too few. */
const UNEVEN = 'undertone_uneven'
/** Java's pattern for the apostrophe that `removeFormulaGuard` removes. */
const FORMULA_GUARD = String.raw`^'(?!-\d+(\.\d+)?$)(?='*(\s*[=+\-@]|[\t\r]))`

/** Opens CSV and its relatives, so that each cell is the one that the local reader would find. */
export async function openDelimitedFiles(
  spark: SparkSession,
  db: Database,
  listing: Listing,
  settings: ReadSettings,
): Promise<ClusterTable> {
  const head = await readHead(spark, db, listing, settings)
  const survey = await surveyText(spark, listing, head)
  const hasHeader = head.headerLine !== undefined
  // With no header a column's place gives its role, so year=2020 could pass for a rating.
  const partitionNames = newPartitions(listing, head.names)
  const addedNames = hasHeader ? partitionNames : partitionNames.filter(head.isName)
  const columns = [...head.names, ...addedNames].map((name, at) => columnAt(at, name, 'VARCHAR'))
  const own = columns.slice(0, head.names.length)

  const { paths, options } = placeOf(listing, partitionNames)
  const records = filesAt({
    format: 'csv',
    paths,
    options: { ...options, ...parserOptions(head, survey) },
    schema: [...own.map(({ sql }) => sql), UNEVEN].map((name) => `${name} STRING`).join(', '),
  })
  const cells = columns.map(({ name, sql }, at) => {
    if (at >= own.length) return `${partitionCellSql(columnSql(name))} AS ${sql}`
    return survey.hasGuards ? `${replacedSql(sql, FORMULA_GUARD, '')} AS ${sql}` : sql
  })
  const fields = fieldCountSql(head, addedNames.length)
  const rows = project(records, [...cells, `${fields} AS ${OWN.fields}`, ...FILE_PLACE])
  const isFiller = `${OWN.fields} <= ${columns.length} AND (${isFillerSql(own, head)})`
  return {
    label: listing.path,
    columns,
    hasHeader,
    delimiter: head.dialect.delimiter,
    ...spacingOf(listing, survey, settings),
    relation: filter(rows, `NOT (${isFiller})`),
    files: listing.files.map(({ url }) => url),
  }
}

/** A file with line breaks in its fields cannot be split among tasks, so that is asked seldom. */
function parserOptions(head: TextHead, survey: TextSurvey): Record<string, string> {
  const { dialect, encoding = 'utf-8' } = head
  const trims = String(survey.hasPaddedQuotes === true)
  return {
    encoding,
    sep: dialect.delimiter.replaceAll('\\', '\\\\'),
    quote: dialect.quotesMayBeText ? '' : '"',
    escape: '"',
    multiLine: String(survey.hasLineBreaks),
    unescapedQuoteHandling: survey.hasLineBreaks ? 'RAISE_ERROR' : 'STOP_AT_DELIMITER',
    ignoreLeadingWhiteSpace: trims,
    ignoreTrailingWhiteSpace: trims,
    mode: 'PERMISSIVE',
    columnNameOfCorruptRecord: UNEVEN,
  }
}

/** Spark does not tell whether a cell was in quotes, so all outer spaces must be of one kind. */
function spacingOf(
  { path }: Listing,
  { hasPadding, hasPaddedQuotes, hasQuotedSpaces }: TextSurvey,
  { idSpaces }: ReadSettings,
): Pick<ClusterTable, 'isPadded' | 'hasPadding'> {
  if (!hasPaddedQuotes && !hasQuotedSpaces) return { isPadded: true, hasPadding }
  const isClear = hasPaddedQuotes ? idSpaces !== 'keep' : !hasPadding || idSpaces !== undefined
  if (isClear) return { isPadded: false }
  throw new UndertoneError(
    `${path} has spaces around fields as well as quotes, and the cluster cannot tell which ` +
      `spaces belong to an id. Pass --id-spaces trim if none do. Or else: ${CONVERT_ADVICE}.`,
  )
}

/** Empty fields past the last column do not count. Those of the folders follow a whole row. */
function fieldCountSql({ dialect, names }: TextHead, addedCount: number): string {
  const { delimiter, quotesMayBeText } = dialect
  const between = delimiterPattern(delimiter)
  const width = names.length
  const record = quotesMayBeText ? UNEVEN : withoutQuotedSql(UNEVEN, delimiter)
  const countIn = (text: string): string => `size(split(${text}, ${textSql(between)}))`
  const filled = countIn(replacedSql(record, `(?:${between} *+)++\\s*+$`, ''))
  return `CASE
    WHEN ${UNEVEN} IS NULL THEN ${width + addedCount}
    WHEN ${countIn(record)} < ${width} THEN ${countIn(record)}
    ELSE greatest(${filled}, ${width}) + ${addedCount} END`
}

function isFillerSql(own: readonly Column[], { headerLine }: TextHead): string {
  const blanks = own.slice(0, COLUMNS_CHECKED_FOR_BLANKS).map(({ sql }) => isBlankSql(sql))
  const isBlank = blanks.join(' AND ')
  if (headerLine === undefined) return isBlank
  const names = own.slice(0, COLUMNS_CHECKED_FOR_NAMES).map((column, at) => {
    const isUnnamed = column.name === `column ${at + 1}`
    const holdsName = holdsOwnNameSql(column)
    return isUnnamed ? `(${holdsName} OR ${isBlankSql(column.sql)})` : holdsName
  })
  return `${isBlank} OR ${names.join(' AND ')}`
}
