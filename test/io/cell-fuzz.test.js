// Seeded fuzzing of the parsers of cells, names and conditions.
import { runInNewContext } from 'node:vm'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { nameRecogniser } from '../../src/data/column-names.js'
import { chooseFeatures, withWords } from '../../src/features/columns.js'
import { encodeFeatures } from '../../src/features/encoding.js'
import { ItemTable, UndertoneError } from '../../src/index.js'
import { Database } from '../../src/io/duckdb.js'
import { needsFormulaGuard } from '../../src/io/formula.js'
import { NumberReader } from '../../src/io/numbers.js'
import { findRoles } from '../../src/io/read/roles.js'
import { numberSql, timeSql } from '../../src/io/read/shortcuts.js'
import { looksLikeTotal } from '../../src/io/read/total-row.js'
import { nameByContent } from '../../src/io/read/unnamed-columns.js'
import { conditionSql } from '../../src/io/read/where/condition.js'
import { sqlText } from '../../src/io/sql.js'
import { TimeReader } from '../../src/io/times.js'
import { fuzzSettings, NO_TEST_LIMIT } from './fuzzing.js'

const SETTINGS = fuzzSettings(100)
const RUNS = SETTINGS.numRuns
/** Far above what linear work on the longest input takes, and far below quadratic work. */
const MS_PER_INPUT = 5000
const LONG_RUN = 100_000

const PIECES = [
  ...'0 1 9 12 000 2024 . , - + / : ; | _ e T Z ( ) [ ] \' " $ = # a A é 字'.split(' '),
  ...'Feb pm UTC +02:00 Europe/Paris true total user id date event :token'.split(' '),
  ...[' ', '\t', '\n', '\u0301', '\u2212'],
]
const phrase = (pieces, maxLength, between = '') =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((parts) => parts.join(between))
const shortText = phrase(PIECES, 10)
/** What makes a pattern backtrack: a long repeat, between a start and an end that do not fit. */
const repetitiveText = fc
  .tuple(shortText, phrase(PIECES, 3), fc.constantFrom(20, LONG_RUN), shortText)
  .map(([start, unit, count, end]) => start + unit.repeat(count) + end)
const anyText = fc.oneof(shortText, repetitiveText, fc.string({ unit: 'binary' }))

/** Unlike a timer, this limit can stop a pattern in the middle of a match. */
const withinLimit = (work) => runInNewContext('work()', { work }, { timeout: MS_PER_INPUT })

function forAnyText(check) {
  fc.assert(
    fc.property(anyText, (text) => void withinLimit(() => check(text))),
    SETTINGS,
  )
}

function expectOurs(error) {
  expect(error).toBeInstanceOf(UndertoneError)
}

describe('any text, within the time limit,', NO_TEST_LIMIT, () => {
  test('is a number or NaN', () => {
    forAnyText((text) => expect(new NumberReader(undefined).read(text)).toBeTypeOf('number'))
  })

  test('is a time that a Date can hold, or NaN', () => {
    forAnyText((text) => {
      const time = new TimeReader(undefined).read(text)
      expect(Number.isNaN(new Date(time).getTime())).toBe(Number.isNaN(time))
    })
  })

  test('is or is not a header, a formula and a total', () => {
    const isName = nameRecogniser([])
    forAnyText((text) => {
      const answers = [isName(text), needsFormulaGuard(text), looksLikeTotal([text, text])]
      expect(answers.map((answer) => typeof answer)).toEqual(['boolean', 'boolean', 'boolean'])
    })
  })

  test("as a column's name and cell gets at most one role, or a refusal", () => {
    forAnyText((text) => {
      const columns = [{ name: 'user' }, { name: 'item' }, { name: text }]
      try {
        const roles = findRoles({ label: 'log', columns, hasHeader: true }, {}, () => [text])
        const used = Object.values(roles).filter(Boolean)
        expect(new Set(used).size).toBe(used.length)
      } catch (error) {
        expectOurs(error)
      }
    })
  })

  test('as a cell of metadata gives finite features', () => {
    forAnyText((text) => {
      const columns = nameByContent([{ name: 'column 2', cells: [text, text] }])
      const table = new ItemTable(['a', 'b'], columns)
      const steps = encodeFeatures(table, withWords(table, chooseFeatures(table, undefined)))
      let step = steps.next()
      while (!step.done) step = steps.next()
      expect(step.value.values.every(Number.isFinite)).toBe(true)
    })
  })
})

const COLUMN = { name: 'x', type: 'VARCHAR', sql: 'c0' }

function tableOf(cells) {
  const rows = cells.map((cell) => `(${sqlText(cell)})`)
  const relation = `(VALUES ${rows}) AS cells(c0)`
  return { label: 'cells', columns: [COLUMN], relation, isPadded: true, isFiller: 'false' }
}

describe("DuckDB's shortcut, where it reads a cell at all,", NO_TEST_LIMIT, () => {
  const CELLS_PER_RUN = 20

  /** The cells to which the shortcut and the reader give different numbers. */
  async function disagreements(arbitrary, shortcutFor, read) {
    const table = tableOf(fc.sample(arbitrary, { ...SETTINGS, numRuns: CELLS_PER_RUN * RUNS }))
    const query = `SELECT c0, (${shortcutFor(table)})::DOUBLE FROM ${table.relation}`
    const rows = await Database.use({}, (db) => db.rows(query))
    const readByBoth = rows.filter(([, number]) => Number.isFinite(number))
    expect(readByBoth.length).toBeGreaterThan(RUNS)
    const isSame = ([cell, number]) => Math.abs(read(cell) - number) < 1e-3
    return new Set(readByBoth.filter((row) => !isSame(row)).map(([cell]) => cell))
  }

  test.each([undefined, 'point', 'comma'])('reads numbers as we do, mark %s', async (mark) => {
    const cells = phrase('0 1 25 000 . , - + e _'.split(' ').concat(' '), 5)
    const shortcutFor = (table) => numberSql(table, COLUMN, mark)
    const read = (cell) => new NumberReader(mark).read(cell)
    expect(await disagreements(cells, shortcutFor, read)).toEqual(new Set())
  })

  test.each(['epoch', 'spreadsheet', 'compact'])('reads %s times as we do', async (numbers) => {
    const days = fc.constantFrom('2024-02-13', '2024/2/3', '2023-02-29', '20240213', '45335', '17')
    const clocks = fc.constantFrom('', ' 09:05', 'T23:59:59.25', ' 24:00:00', '120000', '.5')
    const zones = fc.constantFrom('', '', 'Z', ' UTC', '+02', '-0430', ' +01:00', ' EST')
    const cells = fc.tuple(days, clocks, zones).map((parts) => parts.join(''))
    const shortcutFor = (table) => timeSql(table, COLUMN, numbers)
    const read = (cell) => new TimeReader(undefined, numbers).read(cell)
    expect(await disagreements(cells, shortcutFor, read)).toEqual(new Set())
  })
})

test('any condition becomes SQL or is refused, within the time limit', NO_TEST_LIMIT, async () => {
  const pieces = `
    x x y 1 9007199254740993 'a' '2024-02-13' > = + ( ) , ; -- ' " not and in is null like between
    year( lower( current_date ::date select * ? #1 [ ] ->`
  const shortCondition = phrase(pieces.trim().split(/\s+/), 7, ' ')
  const deepCondition = fc
    .tuple(fc.constantFrom('x > 1 or ', 'not ', '1 + ', '('), fc.constantFrom(90, 900))
    .map(([unit, count]) => `${unit.repeat(count)}x > 1`)
  const conditions = fc.oneof(
    { arbitrary: shortCondition, weight: 50 },
    { arbitrary: deepCondition, weight: 1 },
  )
  const table = tableOf(['1', '2,5', ''])
  await Database.use({}, async (db) => {
    const isHandled = fc.asyncProperty(conditions, async (where) => {
      await conditionSql(db, table, { where }).catch(expectOurs)
    })
    await fc.assert(isHandled, { ...SETTINGS, timeout: MS_PER_INPUT })
  })
})
