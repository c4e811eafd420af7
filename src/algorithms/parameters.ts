import type { DenseMatrix } from '../matrix/dense.js'
import type { SparseMatrix } from '../matrix/sparse.js'
import { UndertoneError } from '../support/errors.js'

interface ArrayOf {
  uint8: Uint8Array
  int32: Int32Array
  uint32: Uint32Array
  float32: Float32Array
  float64: Float64Array
}

/** The name of a kind of array, as a manifest gives it. */
export type ArrayType = keyof ArrayOf

/** The kinds of array that a model can hold. */
export const ARRAY_TYPES = {
  uint8: Uint8Array,
  int32: Int32Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
} satisfies Record<ArrayType, unknown>

/** Anything that is saved as one file. */
export type StoredArray = ArrayOf[ArrayType] | DenseMatrix

/**
 * What an algorithm has learned. Saving and loading need to know nothing else about it.
 * Each name becomes that of a file, and may hold only the letters a to z and hyphens.
 * An array has a row for each user if and only if its name starts with `user-`, after any member's
 * prefix: that is how a user is forgotten.
 */
export type Parameters = Readonly<Record<string, StoredArray | undefined>>

/** Tells a matrix of vectors from a flat array. */
export function isDense(array: StoredArray): array is DenseMatrix {
  return 'rank' in array
}

/** The array of that name. Throws unless it has this type, and this length if one is given. */
export function arrayIn<Type extends ArrayType>(
  parameters: Parameters,
  name: string,
  type: Type,
  length?: number,
): ArrayOf[Type] {
  const array = parameters[name]
  if (!(array instanceof ARRAY_TYPES[type])) throw misfit(name)
  if (length !== undefined && array.length !== length) throw misfit(name)
  return array as ArrayOf[Type]
}

/** A single number, which is kept as an array of one. */
export function numberIn(parameters: Parameters, name: string, type: ArrayType): number {
  const [number] = arrayIn(parameters, name, type, 1)
  return number
}

/** The vectors of that name. Throws unless there are this many, of this rank if one is given. */
export function matrixIn(
  parameters: Parameters,
  name: string,
  rows: number,
  rank?: number,
): DenseMatrix {
  const matrix = parameters[name]
  if (!matrix || !isDense(matrix) || matrix.rows !== rows) throw misfit(name)
  if (rank !== undefined && matrix.rank !== rank) throw misfit(name)
  return matrix
}

/** A sparse matrix as three arrays, whose names begin with `name`. */
export function sparseParameters(name: string, matrix: SparseMatrix): Parameters {
  return {
    [`${name}-offsets`]: matrix.offsets,
    [`${name}-indexes`]: matrix.indexes,
    [`${name}-values`]: matrix.values,
  }
}

/** The reverse of `sparseParameters`. Throws unless the three arrays fit each other. */
export function sparseIn(
  parameters: Parameters,
  name: string,
  rows: number,
  columns: number,
): SparseMatrix {
  const offsets = arrayIn(parameters, `${name}-offsets`, 'uint32', rows + 1)
  const indexes = arrayIn(parameters, `${name}-indexes`, 'int32', offsets[rows])
  const values = arrayIn(parameters, `${name}-values`, 'float32', indexes.length)
  return { rows, columns, offsets, indexes, values }
}

/** The store puts "The model in … is damaged:" before this. */
function misfit(name: string): UndertoneError {
  return new UndertoneError(`its array "${name}" is missing or has the wrong shape`)
}
