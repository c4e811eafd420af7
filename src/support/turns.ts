/** Lets asynchronous work run one piece at a time, in the order in which it is asked for. */
export class Turns {
  #ended: Promise<unknown> = Promise.resolve()

  take<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#ended.then(work)
    this.#ended = result.catch(() => {})
    return result
  }

  /** Resolves once all that has been asked for has ended, well or badly. */
  async ended(): Promise<void> {
    await this.#ended
  }
}

/** Bounds the work of one turn. */
const LARGEST_GROUP = 256

/**
 * Makes a function whose calls take turns in groups: those that arrive while one group is worked on
 * form the next, and succeed or fail together. So many writes share one flush, and none waits for a
 * group to fill. `work` returns an output for each input.
 */
export function grouped<Input, Output>(
  turns: Turns,
  work: (inputs: Input[]) => Promise<Output[]>,
): (input: Input) => Promise<Output> {
  let waiting: { inputs: Input[]; outputs: Promise<Output[]> } | undefined

  function newGroup(): NonNullable<typeof waiting> {
    const inputs: Input[] = []
    const outputs = turns.take(() => {
      if (waiting?.inputs === inputs) waiting = undefined
      return work(inputs)
    })
    return { inputs, outputs }
  }

  return async (input) => {
    if (!waiting || waiting.inputs.length === LARGEST_GROUP) waiting = newGroup()
    const place = waiting.inputs.push(input) - 1
    const outputs = await waiting.outputs
    return outputs[place]
  }
}
