// Contenders hand their vectors over as raw float32 files, so that one judge scores them all.
import { closeSync, openSync, readSync, statSync, writeFileSync, writeSync } from 'node:fs'
import { join } from 'node:path'
import { createDense, vectorOf } from '../dist/matrix/dense.js'
import { allIndexes } from '../dist/matrix/indexes.js'
import { takeRows } from '../dist/matrix/reshape.js'
import { readRaw } from './datasets.js'

/** Files pass through a block of this many rows, which keeps them out of the peak memory. */
const BLOCK_ROWS = 4096
const BIAS_COLUMNS = 2
const FLOAT_BYTES = Float32Array.BYTES_PER_ELEMENT

const pathOf = (folder, side) => join(folder, `${side}.factors`)

/** Writes both sides. Biases become two more columns: users [x, offset, 1], items [y, 1, bias]. */
export function writeFactors(folder, { users, items, userOffsets, itemBiases }) {
  const userExtras = itemBiases && ((row) => [userOffsets?.[row] ?? 0, 1])
  const itemExtras = itemBiases && ((row) => [1, itemBiases[row]])
  writeSide(pathOf(folder, 'users'), users, userExtras)
  writeSide(pathOf(folder, 'items'), items, itemExtras)
}

function writeSide(path, matrix, extrasOf) {
  const width = matrix.rank + (extrasOf ? BIAS_COLUMNS : 0)
  const file = openSync(path, 'w')
  for (let first = 0; first < matrix.rows; first += BLOCK_ROWS) {
    const count = Math.min(BLOCK_ROWS, matrix.rows - first)
    const block = new Float32Array(count * width)
    for (let at = 0; at < count; at++) {
      block.set(vectorOf(matrix, first + at), at * width)
      if (extrasOf) block.set(extrasOf(first + at), at * width + matrix.rank)
    }
    writeSync(file, block)
  }
  closeSync(file)
}

/**
 * Writes what ranking needs for a model's first `count` users: their vectors and histories, and the
 * vectors of all items. Gives what a job needs to read them.
 */
export function writeListInputs(folder, { history, scorer }, count) {
  const { users, items } = scorer.factors
  writeFactors(folder, { users: { ...users, rows: count }, items })
  const { offsets, indexes } = takeRows(history, allIndexes(count))
  writeFileSync(join(folder, 'seen-offsets.u32'), offsets)
  writeFileSync(join(folder, 'seen-items.i32'), indexes)
  return { inputs: folder, users: count, items: items.rows }
}

/** Reads what `writeListInputs` wrote. */
export function readListInputs(kernels, { inputs, users, items }) {
  const offsets = readRaw(join(inputs, 'seen-offsets.u32'), Uint32Array)
  const indexes = readRaw(join(inputs, 'seen-items.i32'), Int32Array)
  return {
    queries: readFactors(kernels, inputs, 'users', users),
    vectors: readFactors(kernels, inputs, 'items', items),
    excluded: { rows: users, columns: items, offsets, indexes },
  }
}

/** Reads one side, `users` or `items`. Its rank follows from the size of the file. */
export function readFactors(kernels, folder, side, rows) {
  const path = pathOf(folder, side)
  const rank = statSync(path).size / FLOAT_BYTES / rows
  const matrix = createDense(kernels, rows, rank)
  const file = openSync(path, 'r')
  const block = new Float32Array(BLOCK_ROWS * rank)
  for (let first = 0; first < rows; first += BLOCK_ROWS) {
    const count = readSync(file, block) / FLOAT_BYTES / rank
    for (let at = 0; at < count; at++) {
      vectorOf(matrix, first + at).set(block.subarray(at * rank, (at + 1) * rank))
    }
  }
  closeSync(file)
  return matrix
}
