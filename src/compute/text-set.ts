import { UndertoneError } from '../support/errors.js'
import { formatBytes } from '../support/text.js'
import type { Kernels } from './kernels.js'

/** Some texts as UTF-8: text i is the `lengths[i]` bytes from `starts[i]` on. */
export interface TextSpans {
  /** They go on for at least `SPARE_BYTES` past the end of every text. */
  readonly bytes: Uint8Array
  readonly starts: Uint32Array
  readonly lengths: Uint32Array
}

/** The kernel reads texts in whole words. */
export const SPARE_BYTES = 8

/** Memory that the kernels use in place. */
interface Block {
  readonly words: Uint32Array
  release(): void
}

const WORD_BYTES = Uint32Array.BYTES_PER_ELEMENT
/** The size of `TextSlot` in kernels/texts/numbering.h. */
const WORDS_PER_SLOT = 4
/** A fuller table takes more steps to search. A large one is filled further, to save memory. */
const MOST_LOAD = { small: 0.4, large: 0.75 }
const MOST_TEXTS_IN_SMALL = 2 ** 20
/** Offsets have 32 bits. */
const MOST_BYTES = 2 ** 32 - WORD_BYTES

/** Numbers distinct texts in the order in which they first come, and makes no string of any. */
export class TextSet {
  readonly #kernels: Kernels
  readonly #size = new Uint32Array(1)
  #slots: Block
  #stored: Block
  #offsets: Block

  constructor(kernels: Kernels) {
    this.#kernels = kernels
    this.#slots = this.#take(WORDS_PER_SLOT)
    this.#stored = this.#take(1)
    this.#offsets = this.#take(1)
  }

  get size(): number {
    return this.#size[0]
  }

  /** The distinct texts, one after another: a view, until more are added or the set is closed. */
  get bytes(): Uint8Array {
    return bytesIn(this.#stored).subarray(0, this.#offsets.words[this.size])
  }

  /** Where each starts, and the last one ends. A view too. */
  get offsets(): Uint32Array {
    return this.#offsets.words.subarray(0, this.size + 1)
  }

  /** The number of each text, which is added if it is new; −1 where `isLeftOut` is not 0. */
  numbersOf({ bytes, starts, lengths }: TextSpans, isLeftOut: Uint8Array): Int32Array {
    this.#makeRoom(this.size + starts.length, this.#offsets.words[this.size] + sumOf(lengths))
    const numbers = new Int32Array(starts.length)
    this.#kernels.runSync({
      kernel: 'NumberTexts',
      scalars: [],
      inputs: [bytes, starts, lengths, isLeftOut],
      outputs: [this.#slots.words, bytesIn(this.#stored), this.#offsets.words, this.#size, numbers],
    })
    return numbers
  }

  /** Gives back the memory. The set may not be used again. */
  close(): void {
    for (const block of [this.#slots, this.#stored, this.#offsets]) block.release()
  }

  #makeRoom(texts: number, bytes: number): void {
    if (bytes > MOST_BYTES) {
      throw new UndertoneError('The distinct ids add up to more than the limit of 4 GB of text.')
    }
    this.#stored = this.#atLeast(this.#stored, Math.ceil(bytes / WORD_BYTES))
    this.#offsets = this.#atLeast(this.#offsets, texts + 1)

    const load = texts <= MOST_TEXTS_IN_SMALL ? MOST_LOAD.small : MOST_LOAD.large
    const words = WORDS_PER_SLOT * 2 ** Math.ceil(Math.log2(texts / load))
    const old = this.#slots
    if (words <= old.words.length) return
    this.#slots = this.#take(words)
    const call = { scalars: [], inputs: [old.words], outputs: [this.#slots.words] }
    this.#kernels.runSync({ kernel: 'MoveTextSlots', ...call })
    old.release()
  }

  #atLeast(block: Block, words: number): Block {
    if (words <= block.words.length) return block
    const larger = this.#take(Math.min(2 * words, MOST_BYTES / WORD_BYTES))
    larger.words.set(block.words)
    block.release()
    return larger
  }

  #take(count: number): Block {
    const kernels = this.#kernels
    const cleanups: (() => void)[] = []
    try {
      const words =
        kernels.lend?.(count, cleanups) ?? new Uint32Array(kernels.allocate(count).buffer)
      return { words, release: () => cleanups.pop()?.() }
    } catch (cause) {
      throw new UndertoneError(
        `Out of memory: the distinct ids need ${formatBytes(count * WORD_BYTES)} more. ` +
          'Check the columns, or use --engine spark.',
        { cause },
      )
    }
  }
}

function bytesIn({ words }: Block): Uint8Array {
  return new Uint8Array(words.buffer, words.byteOffset, words.byteLength)
}

function sumOf(lengths: Uint32Array): number {
  let sum = 0
  for (let at = 0; at < lengths.length; at++) sum += lengths[at]
  return sum
}
