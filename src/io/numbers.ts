import { quoted } from '../support/text.js'
import { type AmbiguousCell, type CellPlace, OtherReadings } from './ambiguity.js'

/** What stands before the fraction of a number. */
export type DecimalMark = 'point' | 'comma'

const MINUS_SIGN = '\u2212'
/** Digits, signs and marks as East Asian keyboards type them. */
const FULL_WIDTH = /[\uff0b-\uff19]/g
/** Longer text is no number and no time, which also bounds the work of their patterns. */
export const LONGEST_NUMBER = 100

/** A number with a decimal point, and perhaps commas between thousands: 1,234.5 or .5e-3. */
const POINT_NUMBER = /^[-+]?((\d{1,3}(,\d{3})+|\d+)(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i
/** A number with a decimal comma, and perhaps points between thousands: 1.234,5 or ,5e-3. */
const COMMA_NUMBER = /^[-+]?((\d{1,3}(\.\d{3})+|\d+)(,\d*)?|,\d+)(e[-+]?\d+)?$/i
/** Up to three digits, a mark (captured) and exactly three more: a fraction, or thousands. */
const FRACTION_OR_THOUSANDS = /^[-+]?[1-9]\d{0,2}([.,])\d{3}$/
/** A currency sign before or after the digits, as in $5, -$5 or 5 €. */
const CURRENCY = /(?<=^-?)\p{Sc}\s?|\s?\p{Sc}$/u
/** A space, apostrophe or underscore between thousands, as in 1 234 or 1'234. */
const THOUSANDS_GAP = /(?<=\d)[\s'\u2019_](?=\d{3}(?!\d))/g
/** A last comma with no point before it (2,5), a comma after a point (1.234,5), or two points. */
const SIGN_OF_DECIMAL_COMMA = /^[^.]*,\d*(e.*)?$|\..*,|\..*\./i
/** Two commas anywhere, which can only separate thousands. */
const TWO_COMMAS = /,.*,/
/** A point or a comma. */
const ANY_MARK = /[.,]/
/** The word true or false, in any case. */
const BOOLEAN = /^(true|false)$/i

/**
 * Reads one column's numbers as people write them. "1,234" and "1.234" each mean two things, so
 * they wait until the rest of the column has shown which mark is the decimal one.
 */
export class NumberReader {
  readonly #givenMark: DecimalMark | undefined
  readonly #isEuropean: boolean
  readonly #seenMarks = new Set<DecimalMark>()
  /** For each mark, the values that its ambiguous cells have if it separates thousands. */
  readonly #asThousands = { point: new OtherReadings(), comma: new OtherReadings() }

  constructor(givenMark: DecimalMark | undefined, delimiter?: string) {
    this.#givenMark = givenMark
    // Semicolons between fields are a sign that points may separate thousands.
    this.#isEuropean = delimiter === ';'
  }

  /** Takes note of a fraction that was read elsewhere, with a point. */
  sawDecimalPoint(): void {
    this.#seenMarks.add('point')
  }

  /** NaN if the cell is no number. `settle` may still correct a result that has a `place`. */
  read(cell: string, place?: CellPlace): number {
    const trimmed = cell.trim()
    if (trimmed.length > LONGEST_NUMBER) return Number.NaN
    const signed = trimmed
      .replace(FULL_WIDTH, (wide) => wide.normalize('NFKC'))
      .replace(MINUS_SIGN, '-')
    const text = signed.replace(CURRENCY, '').replace(THOUSANDS_GAP, '')
    if (BOOLEAN.test(text)) return text.toLowerCase() === 'true' ? 1 : 0
    if (this.#givenMark) return valueWith(this.#givenMark, text)

    const separator = FRACTION_OR_THOUSANDS.exec(text)?.[1]
    if (separator) {
      const thousands = Number(text.replace(separator, ''))
      this.#asThousands[separator === '.' ? 'point' : 'comma'].add(cell, place, thousands)
      return Number(text.replace(',', '.'))
    }

    const mark = decimalMarkOf(text)
    const value = valueWith(mark, text)
    if (ANY_MARK.test(text) && !Number.isNaN(value)) this.#seenMarks.add(mark)
    return value
  }

  /** Corrects the values that were thousands. Returns an example if the column does not tell. */
  settle(values: Float32Array | Float64Array): AmbiguousCell | undefined {
    const { point, comma } = this.#asThousands
    const decimalMark = this.decimalMark
    if (!decimalMark) return this.ambiguous
    const thousands = decimalMark === 'point' ? comma : point
    thousands.applyTo(values)
    return undefined
  }

  /** One of the cells read so far whose meaning is still open, if there is any. */
  get ambiguous(): AmbiguousCell | undefined {
    const { point, comma } = this.#asThousands
    return this.decimalMark ? undefined : (comma.example ?? point.example)
  }

  /** Whether some cell could be read in two ways, and no other has shown any decimal mark. */
  get lacksEvidence(): boolean {
    const { point, comma } = this.#asThousands
    return this.#seenMarks.size === 0 && (point.example ?? comma.example) !== undefined
  }

  /** The mark of the column, as far as the cells read so far show it. */
  get decimalMark(): DecimalMark | undefined {
    if (this.#givenMark) return this.#givenMark
    const seen = [...this.#seenMarks]
    if (seen.length === 1) return seen[0]
    const hintsAtCommas = this.#isEuropean || this.#asThousands.comma.example !== undefined
    return seen.length === 0 && !hintsAtCommas ? 'point' : undefined
  }
}

/** Whether text is a number under either decimal mark. */
export function isNumber(text: string): boolean {
  return !Number.isNaN(new NumberReader(undefined).read(text))
}

/** The sentence for a number that its column does not settle. */
export function ambiguousNumber(text: string, columnName: string): string {
  return (
    `${quoted(text)} in column ${quoted(columnName)} could be a fraction or thousands. ` +
    'Name the decimal mark with --decimal point or --decimal comma'
  )
}

/** Whether a value is still a finite number once it is stored in 32 bits. */
export function fitsFloat32(value: number): boolean {
  return Number.isFinite(Math.fround(value))
}

function decimalMarkOf(text: string): DecimalMark {
  return SIGN_OF_DECIMAL_COMMA.test(text) && !TWO_COMMAS.test(text) ? 'comma' : 'point'
}

function valueWith(decimalMark: DecimalMark, text: string): number {
  if (decimalMark === 'point') {
    return POINT_NUMBER.test(text) ? Number(text.replaceAll(',', '')) : Number.NaN
  }
  return COMMA_NUMBER.test(text) ? Number(text.replaceAll('.', '').replace(',', '.')) : Number.NaN
}
