// DuckDB's own way to read a text is a call and a string for each cell. This reads the layout that
// its C interface documents: 16 bytes a cell, with its length and then either the text itself or
// its first four bytes and its address.
import { loadKernels } from '../compute/load.js'
import { SPARE_BYTES, type TextSpans } from '../compute/text-set.js'

type Bindings = typeof import('@duckdb/node-bindings')
type Vector = ReturnType<Bindings['data_chunk_get_vector']>

const CELL_BYTES = 16
const WORDS_PER_CELL = 4
const LONGEST_INLINE = 12
/** In bytes from the start of a cell. */
const OFFSET = { inlineText: 4, address: 8 } as const
/** In 32-bit words from the start of a cell. */
const WORD = { length: 0, lowAddress: 2, highAddress: 3 } as const

/** Copies columns of text out of DuckDB, into one buffer that it uses again and again. */
export class TextCopier {
  readonly #bindings: Bindings
  readonly #kernels = loadKernels()
  #bytes = new Uint8Array(0)
  #starts = new Uint32Array(0)
  #lengths = new Uint32Array(0)

  constructor(bindings: Bindings) {
    this.#bindings = bindings
  }

  /** The buffer gets the cells as they are, and behind them the texts that lie elsewhere. */
  copy(vector: Vector, count: number): TextSpans {
    const cells = this.#bindings.vector_get_data(vector, count * CELL_BYTES)
    const words = new Uint32Array(cells.buffer, cells.byteOffset, count * WORDS_PER_CELL)
    if (this.#starts.length !== count) {
      this.#starts = new Uint32Array(count)
      this.#lengths = new Uint32Array(count)
    }
    const end = this.#layOut(words)
    if (end + SPARE_BYTES > this.#bytes.length) this.#bytes = new Uint8Array(end + SPARE_BYTES)
    this.#bytes.set(cells)
    if (end > cells.length) this.#copyLongTexts(words)
    this.#discard(cells)
    return { bytes: this.#bytes, starts: this.#starts, lengths: this.#lengths }
  }

  /** Gives each text its place, and returns the end of the last. */
  #layOut(words: Uint32Array): number {
    const starts = this.#starts
    const lengths = this.#lengths
    let end = starts.length * CELL_BYTES
    for (let row = 0; row < starts.length; row++) {
      const length = words[row * WORDS_PER_CELL + WORD.length]
      lengths[row] = length
      if (length <= LONGEST_INLINE) {
        starts[row] = row * CELL_BYTES + OFFSET.inlineText
      } else {
        starts[row] = end
        end += length
      }
    }
    return end
  }

  /** Most texts directly follow the one before in DuckDB's memory, so one call fetches many. */
  #copyLongTexts(words: Uint32Array): void {
    const lengths = this.#lengths
    let first = 0
    let runBytes = 0
    for (let row = 0; row < lengths.length; row++) {
      if (lengths[row] <= LONGEST_INLINE) continue
      if (runBytes === 0 || distance(words, first, row) !== runBytes) {
        this.#copyRun(words, first, runBytes)
        first = row
        runBytes = 0
      }
      runBytes += lengths[row]
    }
    this.#copyRun(words, first, runBytes)
  }

  #copyRun(words: Uint32Array, firstRow: number, byteCount: number): void {
    if (byteCount === 0) return
    const address = words.byteOffset + firstRow * CELL_BYTES + OFFSET.address
    const run = this.#bindings.get_data_from_pointer(
      words.buffer as ArrayBuffer,
      address,
      byteCount,
    )
    this.#bytes.set(run, this.#starts[firstRow])
    this.#discard(run)
  }

  /** The bindings give a new buffer each time, and V8 would collect in full after each 64 MB. */
  #discard(fetched: Uint8Array): void {
    this.#kernels.discard?.(fetched)
  }
}

/** The bytes from the address of one row's text to that of another's. */
function distance(words: Uint32Array, fromRow: number, toRow: number): number {
  const from = fromRow * WORDS_PER_CELL
  const to = toRow * WORDS_PER_CELL
  const high = words[to + WORD.highAddress] - words[from + WORD.highAddress]
  return high * 2 ** 32 + words[to + WORD.lowAddress] - words[from + WORD.lowAddress]
}
