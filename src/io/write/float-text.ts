import { shortFloat32 } from '../../support/float32.js'

/** A float32 times any of these is exact in float64: 5¹² and its 24 bits make 52. */
const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12]
/** Six digits are tried first, and this is the least whole number that has six. */
const LEAST_DIGITS = 1e5
/** JavaScript writes smaller numbers with an exponent. */
const LEAST_PLAIN = 1e-6
const BASE = 10

/**
 * The text of `shortFloat32`. For the sizes that scores usually have, it works on whole numbers,
 * which is several times faster than rounding by way of text.
 */
export function float32Text(value: number): string {
  const size = Math.abs(value)
  const isUsual = size >= LEAST_PLAIN && size < LEAST_DIGITS && !Number.isInteger(size)
  for (let decimals = 0; isUsual && decimals < POWERS_OF_TEN.length; decimals++) {
    const power = POWERS_OF_TEN[decimals]
    if (size * power < LEAST_DIGITS) continue
    const digits = Math.round(size * power)
    if (Math.fround(digits / power) !== size) continue
    return (value < 0 ? '-' : '') + withPoint(digits, decimals)
  }
  return String(shortFloat32(value))
}

/** 1250 with 4 decimals is "0.125". The number must not be whole. */
function withPoint(digits: number, decimals: number): string {
  if (digits % BASE === 0) return withPoint(digits / BASE, decimals - 1)
  const text = String(digits).padStart(decimals + 1, '0')
  return `${text.slice(0, -decimals)}.${text.slice(-decimals)}`
}
