import type { ItemChange } from '../../events/item-changes.js'
import type { Recommender } from '../../model/recommender.js'
import { UsageError } from '../../support/errors.js'
import { type TaskOptions, warn } from '../../support/task.js'
import { counted } from '../../support/text.js'

/** The model with these changes. Throws if one does not suit it. */
export function withChanges(model: Recommender, changes: readonly ItemChange[]): Recommender {
  if (changes.length === 0) return model
  return model.withAttributes(
    changes.map(({ item, attribute, value }) => ({ item, attributes: { [attribute]: value } })),
  )
}

/** The same for changes that were made to another model, whose attributes may have differed. */
export function withSuitableChanges(
  model: Recommender,
  changes: readonly ItemChange[],
  task: TaskOptions,
): Recommender {
  function attempt(current: Recommender, some: readonly ItemChange[]): Recommender | UsageError {
    try {
      return withChanges(current, some)
    } catch (error) {
      if (error instanceof UsageError) return error
      throw error
    }
  }

  const whole = attempt(model, changes)
  if (!(whole instanceof UsageError)) return whole
  let changed = model
  let misfits = 0
  for (const change of changes) {
    const outcome = attempt(changed, [change])
    if (outcome instanceof UsageError) misfits++
    else changed = outcome
  }
  const count = counted(misfits, 'change')
  warn(task, `This model cannot take ${count} of items' attributes. ${whole.message}`)
  return changed
}
