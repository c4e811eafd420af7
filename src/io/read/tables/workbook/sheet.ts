import { LIMITS, lineTooLong } from '../../../../data/limits.js'
import { notAWorkbook } from './archive.js'
import type { Book, Sheet } from './book.js'
import { CellText, unescaped } from './cell-text.js'
import { dateText, numberText } from './numbers.js'
import {
  type Attributes,
  decodeEntities,
  type Shortcut,
  type XmlListener,
  xmlSteps,
} from './xml.js'

/** A cell with something in it. */
export interface Cell {
  /** From 0. */
  readonly column: number
  readonly text: string
}

/** A row with something in it. Its empty cells are left out. */
export interface SheetRow {
  /** From 1. */
  readonly line: number
  readonly cells: readonly Cell[]
}

const LETTER_A = 65
const LETTERS = 26
/** A sheet ends at column XFD. */
const SHEET_COLUMNS = 16_384

// The form in which spreadsheets write nearly every row. Any other is left to the XML parser.
/** The start of a row, with its number captured. */
const PLAIN_ROW_START = /\s*<row r="(\d{1,7})"(?: [\w:]+="[^"<]*")*>/y
/** A cell's address, style and type, each captured. */
const CELL_START = /<c r="([A-Z]+\d+)"(?: s="(\d+)")?(?: t="(\w+)")?/
/** A value, or a text in one run; each captured. */
const CELL_CONTENT = /<v>([^<]*)<\/v>|<is><t(?: xml:space="preserve")?>([^<]*)<\/t><\/is>/
const PLAIN_CELL = new RegExp(`${CELL_START.source}(?: ?/>|>(?:${CELL_CONTENT.source})</c>)`, 'y')
const ROW_END = '</row>'

/** A sheet's rows, a batch at a time. */
export async function* rowsOf(book: Book, sheet: Sheet): AsyncGenerator<SheetRow[]> {
  const reader = new SheetReader(book)
  for await (const _ of xmlSteps(sheet.part, reader)) yield reader.rows.splice(0)
}

class SheetReader implements XmlListener {
  /** Those that are complete, and not yet taken. */
  readonly rows: SheetRow[] = []
  readonly shortcut: Shortcut = { tag: 'row', read: (xml, start) => this.#readRows(xml, start) }
  readonly #book: Book
  readonly #text: CellText
  #line = 0
  #cells: Cell[] = []
  #rowLength = 0
  // Of the open cell.
  #column = -1
  #type: string | undefined
  #style = 0

  constructor(book: Book) {
    this.#book = book
    this.#text = new CellText(book.label)
  }

  open(tag: string, attributes: Attributes): void {
    this.#text.open(tag)
    if (tag === 'c') {
      const { r: address, t: type, s: style } = attributes()
      this.#openCell(address, type, style)
    } else if (tag === 'row') {
      this.#openRow(attributes().r)
    }
  }

  text(text: string): void {
    this.#text.add(text)
  }

  close(tag: string): void {
    this.#text.close(tag)
    if (tag === 'c') this.#closeCell(this.#text.take())
    else if (tag === 'row') this.#closeRow()
  }

  /** Takes plain rows, and returns the start of the first that is not, or is cut short. */
  #readRows(xml: string, start: number): number {
    let rowAt = start
    while (true) {
      const end = this.#readCells(xml, rowAt)
      if (end === undefined) break
      this.#closeRow()
      rowAt = end
    }
    // The parser will come to these again.
    this.#dropCells()
    return rowAt
  }

  /** Returns the end of the row, if it is plain. */
  #readCells(xml: string, rowAt: number): number | undefined {
    PLAIN_ROW_START.lastIndex = rowAt
    const rowStart = PLAIN_ROW_START.exec(xml)
    if (!rowStart) return undefined
    this.#openRow(rowStart[1])
    PLAIN_CELL.lastIndex = PLAIN_ROW_START.lastIndex
    while (!xml.startsWith(ROW_END, PLAIN_CELL.lastIndex)) {
      const cell = PLAIN_CELL.exec(xml)
      if (!cell) return undefined
      const [, address, style, type, value, text] = cell
      this.#openCell(address, type, style)
      this.#closeCell(unescaped(decodeEntities(value ?? text ?? '')))
    }
    return PLAIN_CELL.lastIndex + ROW_END.length
  }

  /** A row or a cell that does not say where it is comes next. */
  #openRow(number: string | undefined): void {
    this.#line = Number(number ?? this.#line + 1)
    if (!Number.isSafeInteger(this.#line)) throw this.#damage('a row has no valid number')
    this.#column = -1
  }

  #openCell(address?: string, type?: string, style?: string): void {
    this.#column = address === undefined ? this.#column + 1 : columnOf(address)
    const isOnSheet = this.#column >= 0 && this.#column < SHEET_COLUMNS
    if (!isOnSheet) throw this.#damage(`a cell of row ${this.#line} has no valid address`)
    this.#type = type
    this.#style = Number(style ?? 0)
  }

  #closeCell(stored: string): void {
    const text = stored && this.#textOf(stored)
    if (text === '') return
    this.#cells.push({ column: this.#column, text })
    this.#rowLength += text.length
    if (this.#rowLength > LIMITS.lineBytes) {
      throw lineTooLong(`${this.#book.label}, row ${this.#line}`)
    }
  }

  #closeRow(): void {
    const cells = this.#cells
    if (cells.some(({ text }) => text.trim() !== '')) this.rows.push({ line: this.#line, cells })
    this.#dropCells()
  }

  #dropCells(): void {
    this.#cells = []
    this.#rowLength = 0
  }

  #textOf(stored: string): string {
    const { showsDate, dayZero } = this.#book
    switch (this.#type ?? 'n') {
      case 'n':
        return showsDate[this.#style] ? dateText(stored, dayZero) : numberText(stored)
      case 's':
        return this.#sharedText(Number(stored))
      case 'b':
        return String(stored === '1' || stored === 'true')
      // An error, such as #N/A, is no id and no value.
      case 'e':
        return ''
      default:
        return stored
    }
  }

  #sharedText(index: number): string {
    const { sharedTexts } = this.#book
    const exists = Number.isInteger(index) && index >= 0 && index < sharedTexts.size
    if (exists) return sharedTexts.at(index)
    throw this.#damage(`row ${this.#line} refers to a text that is not there`)
  }

  #damage(problem: string): Error {
    return notAWorkbook(this.#book.label, problem)
  }
}

/** The column of an address such as AB12, from 0. */
function columnOf(address: string): number {
  let number = 0
  for (let at = 0; at < address.length; at++) {
    const letter = address.charCodeAt(at) - LETTER_A
    if (letter < 0 || letter >= LETTERS) break
    number = number * LETTERS + letter + 1
  }
  return number - 1
}
