import { once } from 'node:events'
import type { OutputColumn, OutputTable } from '../io/write/output.js'
import { tableText } from '../io/write/text.js'
import { alignedText, csvText, memberCell, type Row } from './table.js'
import type { Terminal } from './terminal.js'

/** A long table on a terminal is aligned in pages of at least this many rows. */
const ROWS_PER_PAGE = 2000
const JSON_INDENT = 2

/** JSON Lines leaves out empty cells, but every page needs every column, in the same order. */
function rowOfLine(line: string, columns: readonly OutputColumn[]): Row {
  const members: object = JSON.parse(line)
  const cells = columns.map(({ name, nested }) => {
    if (!nested) return [name, Reflect.get(members, name)]
    return [name, memberCell(Reflect.get(members, nested.in), nested.as)]
  })
  return Object.fromEntries(cells)
}

async function* pagesOf({ columns, batches }: OutputTable): AsyncGenerator<Row[]> {
  let page: Row[] = []
  for await (const text of tableText('jsonl', columns, batches)) {
    const lines = text.split('\n').filter((line) => line !== '')
    for (const line of lines) page.push(rowOfLine(line, columns))
    if (page.length < ROWS_PER_PAGE) continue
    yield page
    page = []
  }
  if (page.length > 0) yield page
}

/** Results on stdout: JSON if asked, else a table on a terminal and CSV in a pipe. */
export class Printer {
  readonly isJson: boolean
  readonly #terminal: Terminal

  constructor(terminal: Terminal, { isJson }: { isJson: boolean }) {
    this.isJson = isJson
    this.#terminal = terminal
  }

  /** Whether a person reads the results, rather than a program. */
  get isForReading(): boolean {
    return !this.isJson && process.stdout.isTTY === true
  }

  /** Resolves once stdout can take more. */
  async text(text: string): Promise<void> {
    this.#terminal.endProgress()
    const hasRoom = process.stdout.write(text)
    if (!hasRoom) await once(process.stdout, 'drain')
  }

  /** `value` under `--json`, and otherwise nothing. */
  async jsonIfAsked(value: unknown): Promise<void> {
    if (this.isJson) await this.text(`${JSON.stringify(value, null, JSON_INDENT)}\n`)
  }

  /** `value` under `--json`, and otherwise `rows`. */
  result(value: unknown, rows: readonly Row[]): Promise<void> {
    if (this.isJson) return this.jsonIfAsked(value)
    return this.text(this.isForReading ? alignedText(rows) : csvText(rows))
  }

  /** A result of one row, which is its own JSON. */
  row(row: Row): Promise<void> {
    return this.result(row, [row])
  }

  /** A table of any length, as it is made. */
  async table(table: OutputTable): Promise<void> {
    if (this.isForReading) return this.#alignedTable(table)
    const format = this.isJson ? 'json' : 'csv'
    for await (const text of tableText(format, table.columns, table.batches)) await this.text(text)
  }

  async #alignedTable(table: OutputTable): Promise<void> {
    let hasHeader = true
    for await (const page of pagesOf(table)) {
      await this.text(alignedText(page, { hasHeader }))
      hasHeader = false
    }
  }
}
