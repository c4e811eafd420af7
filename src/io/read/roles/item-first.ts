// With no header, nothing but the ids themselves can show that the items come first.

import type { Cells } from '../sample.js'
import { holdsMostly } from './content.js'

/** An ASIN, or an ISBN of either length that no epoch time could be. */
const PRODUCT_CODE = /^(B0[\dA-Z]{8}|\d{9}X|0\d{9}|97[89]\d{10})$/
/** Any other short ISBN. */
const TEN_DIGITS = /^\d{10}$/
/** A letter after the first place, which a mere serial number lacks. */
const INNER_LETTER = /.[A-Z]/
/** Amazon's id for a reviewer: an A, and then capitals and digits, not digits alone. */
const REVIEWER_CODE = /^A(?!\d+$)[\dA-Z]{7,27}$/

/** Whether nearly all filled cells are shaped like codes that only products have. */
export function holdsProductCodes(cells: Cells): boolean {
  return cells.some((cell) => PRODUCT_CODE.test(cell)) && mayHoldProductCodes(cells)
}

function mayHoldProductCodes(cells: Cells): boolean {
  return holdsMostly(cells, (cell) => PRODUCT_CODE.test(cell) || TEN_DIGITS.test(cell))
}

/** Whether it is beyond doubt. Padded customer numbers look like ISBNs too, so those are not. */
export function areItemsFirst(first: Cells, second: Cells): boolean {
  if (!mayHoldProductCodes(first) || holdsProductCodes(second)) return false
  const hasSureCode = first.some((cell) => PRODUCT_CODE.test(cell) && INNER_LETTER.test(cell))
  return hasSureCode || holdsMostly(second, (cell) => REVIEWER_CODE.test(cell))
}
