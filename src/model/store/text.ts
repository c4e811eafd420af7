import { arrayIn, type Parameters } from '../../algorithms/parameters.js'
import type { TextList } from '../../data/text-list.js'

/** A list of texts as two arrays, whose names begin with `name`. */
export function textParameters(name: string, list: TextList | undefined): Parameters {
  return { [`${name}-bytes`]: list?.bytes, [`${name}-offsets`]: list?.offsets }
}

/** The reverse of `textParameters`, as the arguments of `TextList` or `IdIndex`. */
export function textIn(
  arrays: Parameters,
  name: string,
  size?: number,
): [bytes: Uint8Array, offsets: Uint32Array] {
  const offsetCount = size === undefined ? undefined : size + 1
  const offsets = arrayIn(arrays, `${name}-offsets`, 'uint32', offsetCount)
  const bytes = arrayIn(arrays, `${name}-bytes`, 'uint8', offsets.at(-1))
  return [bytes, offsets]
}
