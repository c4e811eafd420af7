// The order in which a search visits its candidates: by falling bound, so that it can stop early.
import { allIndexes, takeValues } from '../matrix/indexes.js'
import { once, onceForEach } from '../support/once.js'
import { orderByScore } from './fixed-order.js'
import { ABSENT } from './kernels.js'

/** Some candidates in that order, and what is still to come at each place. */
interface Route {
  readonly order: Int32Array
  /** The place of each in the route through all candidates. */
  readonly places: Int32Array
  /** The largest scaled norm from this place on. */
  readonly reach: Float32Array
  /** The largest bias from this place on. Empty where there are no biases. */
  readonly lift: Float32Array
}

/** Raises a bound on the biases by this share, so that rounding never prunes a winner. */
const ROUNDING_MARGIN = 1e-6
const WORD_BITS = 32
const LOG_WORD_BITS = 5

/** The route through all candidates, and through any list of them. */
export class Routes {
  readonly whole: Route
  /** Kept for as long as the list is. O(its length + all candidates / 32). */
  readonly among = onceForEach((allowed: Int32Array) => this.#along(this.#placesOf(allowed)))
  readonly #biases: Float32Array | undefined
  readonly #placeOfCandidate = once(() => inverseOf(this.whole.order))

  constructor(bounds: Float32Array, biases: Float32Array | undefined) {
    const order = orderByScore(bounds)
    const places = allIndexes(order.length)
    this.#biases = biases
    this.whole = { order, places, reach: takeValues(bounds, order), lift: liftOf(biases, order) }
  }

  /** Ascending. A bit for each place sorts them, in memory that stays in the cache. */
  #placesOf(allowed: Int32Array): Int32Array {
    const placeOf = this.#placeOfCandidate()
    const words = new Int32Array(Math.ceil(placeOf.length / WORD_BITS))
    for (let at = 0; at < allowed.length; at++) {
      const place = placeOf[allowed[at]]
      words[place >>> LOG_WORD_BITS] |= 1 << (place % WORD_BITS)
    }
    const places = new Int32Array(allowed.length)
    let count = 0
    for (let at = 0; at < words.length; at++) {
      // n & −n is the lowest bit that is set, and n & (n − 1) clears it.
      for (let word = words[at]; word !== 0; word &= word - 1) {
        places[count++] = (at + 1) * WORD_BITS - 1 - Math.clz32(word & -word)
      }
    }
    return places.subarray(0, count)
  }

  #along(places: Int32Array): Route {
    const { whole } = this
    const order = new Int32Array(places.length)
    for (let at = 0; at < places.length; at++) order[at] = whole.order[places[at]]
    const reach = takeValues(whole.reach, places)
    return { order, places, reach, lift: liftOf(this.#biases, order) }
  }
}

function inverseOf(order: Int32Array): Int32Array {
  const places = new Int32Array(order.length)
  for (let place = 0; place < order.length; place++) places[order[place]] = place
  return places
}

function liftOf(biases: Float32Array | undefined, order: Int32Array): Float32Array {
  if (!biases) return ABSENT
  const lift = new Float32Array(order.length)
  let highest = -Infinity
  for (let place = order.length - 1; place >= 0; place--) {
    highest = Math.max(highest, biases[order[place]])
    lift[place] = highest + ROUNDING_MARGIN * Math.abs(highest)
  }
  return lift
}
