/** Scrambles 32 bits so that neighbouring inputs give unrelated outputs. One to one. */
export function mix32(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b)
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35)
  return (bits ^ (bits >>> 16)) >>> 0
}

/** A seeded generator (sfc32) that gives the same numbers on every platform. */
export class Random {
  readonly #state = new Int32Array(4)

  /** Different `stream`s under one seed are independent. */
  constructor(seed: number, stream = 0) {
    this.#state.set([mix32(seed), mix32(stream ^ 0x9e3779b9), 0x243f6a88, 1])
    for (let round = 0; round < 15; round++) this.uint32()
  }

  uint32(): number {
    const state = this.#state
    const result = (state[0] + state[1] + state[3]++) | 0
    state[0] = state[1] ^ (state[1] >>> 9)
    state[1] = state[2] + (state[2] << 3)
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result
    return result >>> 0
  }

  /** Uniform in [0, 1). */
  uniform(): number {
    return this.uint32() / 2 ** 32
  }

  /** A whole number in [0, limit). */
  below(limit: number): number {
    return Math.floor(this.uniform() * limit)
  }

  /** Standard normal, by Box and Muller's transform. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform())
  }

  shuffle<List extends { length: number; [index: number]: unknown }>(list: List): List {
    for (let last = list.length - 1; last > 0; last--) {
      const chosen = this.below(last + 1)
      const held = list[last]
      list[last] = list[chosen]
      list[chosen] = held
    }
    return list
  }

  /** The numbers 0 to count − 1 in random order. */
  permutation(count: number): Int32Array {
    return this.shuffle(new Int32Array(count).map((_, index) => index))
  }
}
