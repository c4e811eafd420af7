import assert from 'node:assert/strict'
import { groupByKey } from '../../../dist/compute/grouping.js'
import { SPARE_BYTES, TextSet } from '../../../dist/compute/text-set.js'
import { Random } from '../../../dist/support/random.js'
import { times } from '../matrices.js'

const KEYS = 23
const LABELS = 9
const BATCHES = 12
const LONGEST_TEXT = 40

/** The kernels that turn ids into indexes, and rows into a matrix. */
export const indexingChecks = {
  async 'entries are grouped by key in their order, on any number of threads'(kernels) {
    const { keys, labels, values } = randomEntries(1000)
    const order = times(keys.length, (at) => at).sort((a, b) => keys[a] - keys[b])
    const inOrder = (array) => order.map((at) => array[at])
    for (const threads of [1, 2, 7]) {
      const entries = { keys, keyCount: KEYS, labels, values }
      const grouped = await groupByKey(kernels, entries, LABELS, { threads })
      assert.deepEqual([...grouped.indexes], inOrder(labels))
      assert.deepEqual([...grouped.values], inOrder(values))
      const starts = times(KEYS + 1, (key) => keys.filter((other) => other < key).length)
      assert.deepEqual([...grouped.offsets], starts)
    }
  },

  async 'an entry without a label or a value gets its row and its position'(kernels) {
    const keys = Int32Array.of(1, 0, 1, 0)
    const entries = { keys, keyCount: 2, offsets: Uint32Array.of(0, 0, 1, 1, 4) }
    const { indexes, values } = await groupByKey(kernels, entries, 4, { threads: 2 })
    assert.deepEqual([...indexes], [3, 3, 1, 3])
    assert.deepEqual([...new Uint32Array(values.buffer)], [1, 3, 0, 2])
  },

  'texts are numbered as a Map numbers them, while the table grows'(kernels) {
    const random = new Random(2)
    const set = new TextSet(kernels)
    const known = new Map()
    const numberOf = (text) => known.get(text) ?? known.set(text, known.size).get(text)
    for (let batch = 0; batch < BATCHES; batch++) {
      const texts = times(300, () => randomText(random)).flatMap((text) => [text, text])
      const isLeftOut = Uint8Array.from(texts, () => Number(random.below(3) === 0))
      const expected = texts.map((text, at) => (isLeftOut[at] ? -1 : numberOf(text)))
      assert.deepEqual([...set.numbersOf(spansOf(texts), isLeftOut)], expected)
    }
    assert.equal(Buffer.from(set.bytes).toString(), [...known.keys()].join(''))
    set.close()
  },
}

/** Makes one call of each shape. */
export async function useIndexing(kernels) {
  const { keys, labels, values } = randomEntries(200)
  await groupByKey(kernels, { keys, keyCount: KEYS, labels, values }, LABELS, { threads: 2 })
  const offsets = Uint32Array.of(0, 1, keys.length)
  await groupByKey(kernels, { keys, keyCount: KEYS, offsets }, 2, { threads: 2 })
  const random = new Random(3)
  const set = new TextSet(kernels)
  for (const count of [5, 50]) {
    set.numbersOf(spansOf(times(count, () => randomText(random))), new Uint8Array(count))
  }
}

function randomEntries(count) {
  const random = new Random(1)
  return {
    keys: Int32Array.from(times(count, () => random.below(KEYS - 1))),
    labels: Int32Array.from(times(count, () => random.below(LABELS))),
    values: Float32Array.from(times(count, () => random.normal())),
  }
}

/** Texts that differ in one byte or in their length, with zero bytes among them. */
function randomText(random) {
  const letters = times(random.below(LONGEST_TEXT), () => '\0')
  letters[random.below(LONGEST_TEXT)] = 'ab'[random.below(2)]
  return letters.join('')
}

function spansOf(texts) {
  const lengths = Uint32Array.from(texts, ({ length }) => length)
  const starts = new Uint32Array(texts.length)
  for (let at = 1; at < texts.length; at++) starts[at] = starts[at - 1] + lengths[at - 1]
  const bytes = new TextEncoder().encode(texts.join('') + 'x'.repeat(SPARE_BYTES))
  return { bytes, starts, lengths }
}
