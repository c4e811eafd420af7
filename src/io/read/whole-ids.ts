// A program that holds ids as floats writes 17 as 17.0. In text that is another id, unless the user
// says otherwise: 1.0 may be a version.
import { type TaskOptions, warn } from '../../support/task.js'
import { quoted } from '../../support/text.js'

/** For DuckDB too: a whole number with a point and zeros, with what is around those captured. */
export const WHOLE_WITH_POINT = /^([\t\n\f\r ]*-?\d+)\.0+([\t\n\f\r ]*)$/

/** SQL for `text` without such a point and zeros. */
export function wholeIdSql(text: string): string {
  return String.raw`regexp_replace(${text}, '${WHOLE_WITH_POINT.source}', '\1\2')`
}

/** Warns that `id` is an example of such ids. */
export function warnOfFloatId(task: TaskOptions, id: string): void {
  const whole = id.replace(WHOLE_WITH_POINT, '$1')
  warn(
    task,
    `The id ${quoted(id)} looks like a whole number that was saved as a float, and is not the ` +
      `same id as ${quoted(whole)}. Pass --whole-ids to read such ids as whole numbers.`,
  )
}
