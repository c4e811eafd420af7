import { shortFloat32 } from '../../support/text.js'

/** A float32 times any of these is exact in float64: 5¹² and its 24 bits make 52. */
const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12]
/** Six digits are tried first, and this is the least whole number that has six. */
const LEAST_DIGITS = 1e5

/**
 * The text of `shortFloat32`. For the sizes that scores usually have, it rounds by arithmetic,
 * which is several times faster than rounding by way of text.
 */
export function float32Text(value: number): string {
  const size = Math.abs(value)
  if (size >= LEAST_DIGITS || Number.isInteger(size)) return String(shortFloat32(value))
  for (const power of POWERS_OF_TEN) {
    if (size * power < LEAST_DIGITS) continue
    const rounded = Math.round(size * power) / power
    if (Math.fround(rounded) === size) return String(Math.sign(value) * rounded)
  }
  return String(shortFloat32(value))
}
