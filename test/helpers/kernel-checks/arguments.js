import assert from 'node:assert/strict'
import { Random } from '../../../dist/support/random.js'
import { recordCalls } from './recorded-calls.js'

const KERNEL_COUNT = 37
const ATTEMPTS_PER_CALL = 60
/** Much damage is harmless, such as another value in a vector, but not nearly all. */
const FEWEST_REFUSALS_PER_CALL = 20

const ODD_SCALARS = [-1, 0, 0.5, 3, 17, 5000, 2 ** 31, 2 ** 40, Number.NaN, Infinity]
const ODD_ELEMENTS = [-1, 500, 2 ** 31 - 1, 1e30, Number.NaN]
/** Half of the changes to an element go to the first few, which every loop reaches. */
const ELEMENT_REACHES = [3, Infinity]

/** What kernels do with arguments that are wrong. */
export const argumentChecks = {
  async 'every kernel refuses or survives damaged arguments'(kernels) {
    const random = new Random(8)
    const calls = await recordCalls(kernels)
    const names = new Set(calls.map(({ kernel }) => kernel))
    assert.equal(names.size, KERNEL_COUNT)

    let refusals = 0
    for (const call of calls) {
      for (let attempt = 0; attempt < ATTEMPTS_PER_CALL; attempt++) {
        if (isRefused(kernels, damaged(call, random))) refusals++
      }
    }
    assert.ok(refusals > FEWEST_REFUSALS_PER_CALL * calls.length)
  },

  async 'every kernel refuses a call that lacks an output'(kernels) {
    for (const call of await recordCalls(kernels)) {
      const incomplete = { ...call, outputs: call.outputs.slice(1) }
      assert.throws(() => kernels.runSync(incomplete), /out of range/)
    }
  },

  'an unknown kernel is refused'(kernels) {
    const call = { kernel: 'Missing', scalars: [], inputs: [], outputs: [] }
    assert.throws(() => kernels.runSync(call), /out of range/)
  },
}

function isRefused(kernels, call) {
  try {
    kernels.runSync(call)
    return false
  } catch (error) {
    assert.match(error.message, /out of range|Out of memory|4 GB/)
    return true
  }
}

/** A copy of the call with one scalar, length or element changed. */
function damaged(call, random) {
  const copy = structuredClone(call)
  const pick = (list) => list[random.below(list.length)]
  const side = pick(['outputs', 'inputs', 'inputs', 'inputs'])
  const arrays = copy[side].length > 0 ? copy[side] : copy.outputs
  const at = random.below(arrays.length)
  const { length } = arrays[at]

  const targets = ['length', 'element', 'element']
  const target = pick(copy.scalars.length > 0 ? ['scalar', ...targets] : targets)
  if (target === 'scalar') {
    copy.scalars[random.below(copy.scalars.length)] = pick(ODD_SCALARS)
  } else if (target === 'length') {
    const shorter = pick([0, 1, Math.floor(length / 2), length - 1])
    arrays[at] = arrays[at].slice(0, shorter)
  } else {
    const reach = Math.min(length, pick(ELEMENT_REACHES))
    arrays[at][random.below(reach)] = pick(ODD_ELEMENTS)
  }
  return copy
}
