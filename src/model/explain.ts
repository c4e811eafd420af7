import type { Subjects } from '../algorithms/scorer.js'
import { quoted } from '../support/text.js'
import { knownIndex, UnknownIdError } from './ids.js'
import { isUnknown } from './lists.js'
import { type Explanation, namedItem } from './results.js'
import type { OpenModel } from './state.js'
import { type Subject, toSubjects } from './subjects.js'

/** Splits a score among the items of a subject's history. Throws if either is unknown. */
export function explainScore(model: OpenModel, subject: Subject, item: string): Explanation {
  const subjects = toSubjects(model, [subject])
  if (isUnknown(subjects)) throw unknownSubject(subject)
  return explainSubject(model, subjects, item)
}

/** The same for one subject whom the model can place. */
export function explainSubject(model: OpenModel, subjects: Subjects, item: string): Explanation {
  const index = knownIndex(model.itemIds, item, 'item')

  const { baseline, contributions: parts, members } = model.scorer.explain(subjects, index)
  const named = Array.from(parts, (contribution, at) => ({
    ...namedItem(model, subjects.histories.indexes[at]),
    contribution,
  }))
  const contributions = named
    .filter(({ contribution }) => contribution !== 0)
    .sort((a, b) => b.contribution - a.contribution)
  const score = parts.reduce((sum, part) => sum + part, baseline)
  const explanation = { ...namedItem(model, index), score, baseline, contributions }
  if (!members) return explanation
  return { ...explanation, members: members.toSorted((a, b) => b.contribution - a.contribution) }
}

function unknownSubject(subject: Subject): UnknownIdError {
  return typeof subject === 'string'
    ? new UnknownIdError(`The model does not know the user ${quoted(subject)}.`)
    : new UnknownIdError('The model knows no item of that history.')
}
