import { LIMITS, lineTooLong } from '../../../../data/limits.js'

/** How Excel writes a character that XML lacks, such as _x000D_, with its code captured. */
const ESCAPED_CHARACTER = /_x([\dA-Fa-f]{4})_/g
const HEXADECIMAL = 16

/** Gathers the text of a cell or a shared string, which formatting may cut into runs. */
export class CellText {
  readonly #label: string
  #text = ''
  #isInText = false
  /** A guide to pronunciation, which is no part of the text. */
  #isInPhonetics = false

  constructor(label: string) {
    this.#label = label
  }

  open(tag: string): void {
    if (tag === 'rPh') this.#isInPhonetics = true
    this.#isInText = (tag === 'v' || tag === 't') && !this.#isInPhonetics
  }

  close(tag: string): void {
    if (tag === 'rPh') this.#isInPhonetics = false
    this.#isInText = false
  }

  add(text: string): void {
    if (!this.#isInText) return
    this.#text += text
    if (this.#text.length > LIMITS.lineBytes) throw lineTooLong(`${this.#label}: a cell`)
  }

  /** The text since the last call. */
  take(): string {
    const text = this.#text
    this.#text = ''
    return unescaped(text)
  }
}

/** A cell's text with the characters that Excel has escaped. */
export function unescaped(text: string): string {
  return text.includes('_x') ? text.replace(ESCAPED_CHARACTER, characterOf) : text
}

function characterOf(_escape: string, code: string): string {
  return String.fromCharCode(Number.parseInt(code, HEXADECIMAL))
}
