import type { IdIndex } from '../../../data/id-index.js'
import type { IdRole } from '../../../data/name-words.js'
import { rowSlices } from '../../../data/steps.js'
import { runWithPauses, type Steps } from '../../../support/pauses.js'
import { type TaskOptions, warn } from '../../../support/task.js'
import { quoted } from '../../../support/text.js'
import type { FormatSettings } from '../options.js'
import { WHOLE_WITH_POINT, warnOfFloatId } from '../whole-ids.js'

/** A number as a spreadsheet shortens it, such as 1.23457E+15. */
const SCIENTIFIC_NUMBER = /^\d(\.\d+)?[eE]\+\d+$/

/** Warns of ids that look like numbers which another program has changed. */
export async function warnOfOddIds(
  ids: IdIndex,
  role: IdRole,
  { wholeIds }: FormatSettings,
  task: TaskOptions,
): Promise<void> {
  const rounded = await runWithPauses(firstMatch(ids, SCIENTIFIC_NUMBER, '+'), task)
  if (rounded) {
    warn(
      task,
      `The ${role} id ${quoted(rounded)} looks like a long number ` +
        'that a spreadsheet has rounded. Export ids as text.',
    )
  }
  if (wholeIds !== undefined) return
  const float = await runWithPauses(firstMatch(ids, WHOLE_WITH_POINT, '.'), task)
  if (float) warnOfFloatId(task, float)
}

/** Every match has the character `sign`, so a slice of ids without it is not decoded. */
function* firstMatch(ids: IdIndex, pattern: RegExp, sign: string): Steps<string | undefined> {
  let match: string | undefined
  yield* rowSlices(ids.size, (start, end) => {
    const bytes = ids.bytes.subarray(ids.offsets[start], ids.offsets[end])
    if (match || !bytes.includes(sign)) return
    for (let index = start; index < end && !match; index++) {
      const id = ids.at(index)
      if (pattern.test(id)) match = id
    }
  })
  return match
}
