import assert from 'node:assert/strict'
import {
  eigenbasis,
  gram,
  gramInShorts,
  rotateInShorts,
  transposed,
} from '../../../dist/compute/eigenbasis.js'
import { scaleRows } from '../../../dist/compute/vectors.js'
import { Random } from '../../../dist/support/random.js'
import { fromDense, randomVectors, times, toDense } from '../matrices.js'
import * as oracle from '../oracle.js'
import { assertClose } from './close.js'

const SHAPES = [
  { count: 1, rank: 1 },
  { count: 3, rank: 20 },
  { count: 2000, rank: 33 },
  { count: 300, rank: 64 },
]

const ROTATION_RANKS = [17, 64, 131]
/** Tiny, huge, and on either side of 32,700 / 32,768, where a 16-bit copy changes its scale. */
const LENGTHS = [1e-12, 1e-3, 32_699 / 32_768, 32_701 / 32_768, 1e12]
/** Its square is beyond float32. */
const OVERFLOWING = 1e30

/** Gram matrices, eigenvectors and rotations. */
export const algebraChecks = {
  async 'the Gram matrix is YᵀY'(kernels) {
    for (const shape of SHAPES) {
      const vectors = vectorsOf(shape)
      const square = await gram(kernels, toDense(kernels, vectors))
      assertClose([...square], oracle.gram(vectors), { tolerance: 1e-5, what: 'Gram matrix' })
    }
  },

  async 'the Gram matrix is nearly the same in 16 bits'(kernels) {
    for (const shape of SHAPES) {
      const y = toDense(kernels, vectorsOf(shape))
      const square = await gram(kernels, y)
      const rounded = await gramInShorts(kernels, y)
      assertClose([...rounded], [...square], { tolerance: 1e-4, what: 'in 16 bits' })
    }
  },

  async 'spare memory of any size and content leaves the Gram matrix as it is'(kernels) {
    const y = toDense(kernels, vectorsOf({ count: 20_000, rank: 5 }))
    const expected = await gramInShorts(kernels, y)
    for (const doubles of [1, 99, 100, 1000]) {
      const spare = new Float64Array(doubles).fill(Number.NaN).buffer
      assert.deepEqual(await gramInShorts(kernels, y, { spare }), expected)
    }
  },

  async 'scaling multiplies every value of every row'(kernels) {
    for (const shape of [...SHAPES, { count: 9000, rank: 3 }]) {
      const x = toDense(kernels, vectorsOf(shape))
      const expected = x.data.map((value) => 0.75 * value)
      await scaleRows(kernels, x, 0.75)
      assert.deepEqual(x.data, expected)
    }
  },

  async 'eigenvalues and eigenvectors multiply back to their matrix'(kernels) {
    for (const shape of SHAPES) {
      const square = await gram(kernels, toDense(kernels, vectorsOf(shape)))
      const basis = await eigenbasis(kernels, square)
      assertClose(multiplyBack(basis), [...square], { tolerance: 1e-10, what: 'VᵀΛV' })
    }
  },

  async 'a 16-bit rotation keeps each vector, whatever its length or direction'(kernels) {
    for (const rank of ROTATION_RANKS) {
      const random = new Random(rank)
      const basis = await randomBasis(kernels, random, rank)
      const axes = eigenvectorsOf(basis)
      // A vector along an old axis has the largest value that there can be, and one along a new
      // axis the largest sum.
      const oldAxis = times(rank, (d) => (d === 1 ? -1 : 0))
      const directions = [...randomVectors(random, 5, rank), axes[0], oldAxis]
      const scaledTo = (length) => directions.map((x) => x.map((value) => value * length))
      const vectors = LENGTHS.flatMap(scaledTo)
      const zero = times(rank, () => 0)
      const tooLong = times(rank, () => OVERFLOWING)

      const x = toDense(kernels, [...vectors, zero, tooLong])
      await rotateInShorts(kernels, x, transposed(basis.vectors))
      const rotated = fromDense(x)
      assert.ok(!rotated.pop().some(Number.isFinite), 'an overflow must show')
      assert.ok(
        rotated.pop().every((value) => value === 0),
        'zero must stay zero',
      )
      for (const [at, expected] of oracle.scores(vectors, axes).entries()) {
        const what = `vector ${at} at rank ${rank}`
        assertClose(rotated[at], expected, { tolerance: 4e-4, what })
      }
    }
  },

  async 'a rotation of chosen rows leaves the others as they are'(kernels) {
    const rank = 20
    const random = new Random(1)
    const rotation = transposed((await randomBasis(kernels, random, rank)).vectors)
    const vectors = randomVectors(random, 300, rank)
    const isChosen = (row) => row % 3 === 1
    const chosen = Uint32Array.from(vectors.keys()).filter(isChosen)
    const all = toDense(kernels, vectors)
    const some = toDense(kernels, vectors)
    const before = fromDense(some)

    await rotateInShorts(kernels, all, rotation)
    await rotateInShorts(kernels, some, rotation, { chosen })
    const expected = fromDense(all).map((rotated, row) => (isChosen(row) ? rotated : before[row]))
    assert.deepEqual(fromDense(some), expected)
  },
}

function vectorsOf({ count, rank }) {
  return randomVectors(new Random(rank), count, rank)
}

async function randomBasis(kernels, random, rank) {
  const y = toDense(kernels, randomVectors(random, 200, rank))
  return eigenbasis(kernels, await gram(kernels, y))
}

function eigenvectorsOf({ values, vectors }) {
  const rank = values.length
  return times(rank, (at) => [...vectors.subarray(at * rank, (at + 1) * rank)])
}

/** Σ λ·v vᵀ */
function multiplyBack(basis) {
  const rank = basis.values.length
  const vectors = eigenvectorsOf(basis)
  const entry = (i, j) => vectors.reduce((sum, v, at) => sum + basis.values[at] * v[i] * v[j], 0)
  return times(rank, (i) => times(rank, (j) => entry(i, j)))
}
