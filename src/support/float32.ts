/** A float32 keeps every decimal of 6 digits, and 9 digits tell any two float32 apart. */
const FLOAT32_DIGITS = { fewest: 6, most: 9 }

/** The shortest decimal that reads back as the same float32: 0.1, not 0.10000000149011612. */
export function shortFloat32(value: number): number {
  if (Number.isInteger(value) || !Number.isFinite(value)) return value
  const target = Math.fround(value)
  for (let digits = FLOAT32_DIGITS.fewest; digits < FLOAT32_DIGITS.most; digits++) {
    const candidate = Number(target.toPrecision(digits))
    if (Math.fround(candidate) === target) return candidate
  }
  return Number(target.toPrecision(FLOAT32_DIGITS.most))
}
