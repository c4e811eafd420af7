import type { ItemChange } from '../../events/item-changes.js'
import type { Recommender } from '../../model/recommender.js'
import { UsageError } from '../../support/errors.js'
import { type TaskOptions, warn } from '../../support/task.js'
import { counted, quoted } from '../../support/text.js'

/** The model with these changes. Throws if one does not suit it. */
export function withChanges(model: Recommender, changes: readonly ItemChange[]): Recommender {
  if (changes.length === 0) return model
  return model.withAttributes(
    changes.map(({ item, attribute, value }) => ({ item, attributes: { [attribute]: value } })),
  )
}

/** Undefined if the model refuses a change. */
function attempt(model: Recommender, changes: readonly ItemChange[]): Recommender | undefined {
  try {
    return withChanges(model, changes)
  } catch (error) {
    if (error instanceof UsageError) return undefined
    throw error
  }
}

/** The same for changes that were made to another model, whose attributes may have differed. */
export function withSuitableChanges(
  model: Recommender,
  changes: readonly ItemChange[],
  task: TaskOptions,
): Recommender {
  const whole = attempt(model, changes)
  if (whole) return whole
  const names = new Set(model.model.attributes?.columns.map(({ name }) => name))
  const misfits: ItemChange[] = []
  let changed = model
  for (const change of changes) {
    const next = names.has(change.attribute) && attempt(changed, [change])
    if (next) changed = next
    else misfits.push(change)
  }
  warn(
    task,
    `This model cannot take ${counted(misfits.length, 'change')} of items: it lacks an attribute ` +
      `such as ${quoted(misfits[0].attribute)}, or has it with another type.`,
  )
  return changed
}
