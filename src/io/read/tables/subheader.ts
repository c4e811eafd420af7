// Right below a header there may be a rule, units or types, which are about the columns.
import { words } from '../../../support/words.js'
import { isNumber } from '../../numbers.js'
import { isDate } from '../../times.js'
import { looksLikeTotal } from '../total-row.js'
import type { TextRecord } from './text/records.js'

/** A cell of a rule, as Markdown and the shells of databases draw it. */
const RULE = /^:?[-=+ ]{2,}:?$/
/** A remark in brackets, a dash, a sign such as % or €, or a pattern such as yyyy-mm-dd. */
const UNIT_FORM = /^(\(.*\)|\[.*\]|[-–—#%]|\p{Sc}|(?=.*yy)[ymdhs./: -]+)$/iu
const UNIT_WORDS = new Set(
  words(`
    id text string str varchar int integer float double number numeric date datetime timestamp utc
    ms s sec seconds min minutes h hrs hours days count times pcs units stars points usd eur gbp`),
)
/** Longer text is no unit, which also bounds the work of the patterns. */
const LONGEST_UNIT = 40

/** What the record below a header is, unless it is data. `rest` are those below it in turn. */
export function kindOfSubheader(
  { fields }: TextRecord,
  rest: readonly TextRecord[],
): 'rule' | 'units' | 'totals' | undefined {
  const cells = Array.from(fields, (field = '') => field.trim())
  const filled = cells.filter((cell) => cell !== '')
  if (rest.length === 0) return undefined
  if (filled.every((cell) => RULE.test(cell))) return 'rule'
  // Reports put their totals on top, with the label wherever there is room.
  if (cells[0] === '' && looksLikeTotal(filled.toReversed())) return 'totals'
  if (!filled.every(isUnit)) return undefined
  // An id may well be "s" or "-", but not where a number belongs.
  const standsAboveMeasures = (cell: string, at: number): boolean =>
    cell !== '' && at > 0 && holdsMeasures(rest, at)
  const hasNoId = cells[0] === '' || filled.length === cells.length
  return hasNoId && cells.some(standsAboveMeasures) ? 'units' : undefined
}

function isUnit(cell: string): boolean {
  return cell.length <= LONGEST_UNIT && (UNIT_FORM.test(cell) || UNIT_WORDS.has(cell.toLowerCase()))
}

function holdsMeasures(records: readonly TextRecord[], at: number): boolean {
  const cells = records.map(({ fields }) => fields[at]?.trim() ?? '').filter((cell) => cell !== '')
  return cells.length > 0 && cells.every((cell) => isNumber(cell) || isDate(cell))
}
