import { ModelChangedError } from './lineage.js'

/** A change that other writers overtake this often is refused. */
const MOST_ATTEMPTS = 20

/**
 * Runs a change that ends in saving a model, and runs it again if another writer saved first. On
 * a retry, `change` must start from the model that is saved by then.
 */
export async function retryIfOvertaken<Result>(
  change: (attempt: { isRetry: boolean }) => Promise<Result>,
): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await change({ isRetry: attempt > 1 })
    } catch (error) {
      if (!(error instanceof ModelChangedError) || attempt === MOST_ATTEMPTS) throw error
    }
  }
}
