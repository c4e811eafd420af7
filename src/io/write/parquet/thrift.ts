// Thrift's compact protocol, in which Parquet describes its pages and its file.

/** A value, encoded but for the header that names its field. */
export interface Thrift {
  readonly type: number
  readonly bytes: Uint8Array
}

/** The fields of a struct by their ids. Those that are undefined are left out. */
export type Fields = Readonly<Record<number, Thrift | undefined>>

const TYPES = { true: 1, false: 2, i32: 5, i64: 6, binary: 8, list: 9, struct: 12 } as const
const END_OF_STRUCT = 0
/** A header holds a type in its low four bits, and a small number in the others. */
const TYPE_BITS = 4
/** A list of this many or more gives its length after its header. */
const LONG_LIST = 15
/** A byte of a varint holds a digit in this base, plus the base itself if more follow. */
const VARINT_BASE = 128

/** A whole number from 0 to 2⁵³, in as few bytes as it needs. */
export function varint(value: number): number[] {
  const bytes: number[] = []
  let rest = value
  while (rest >= VARINT_BASE) {
    bytes.push(VARINT_BASE + (rest % VARINT_BASE))
    rest = Math.floor(rest / VARINT_BASE)
  }
  bytes.push(rest)
  return bytes
}

/** Integers are doubled, since their last bit is a sign. Parquet needs no negative ones. */
function integer(type: number, value: number): Thrift {
  return { type, bytes: Uint8Array.from(varint(2 * value)) }
}

/** A field of 32 bits, or a member of an enum. */
export function i32(value: number): Thrift {
  return integer(TYPES.i32, value)
}

/** A field of 64 bits. */
export function i64(value: number): Thrift {
  return integer(TYPES.i64, value)
}

/** A boolean field, whose value is its type. */
export function bool(value: boolean): Thrift {
  return { type: value ? TYPES.true : TYPES.false, bytes: new Uint8Array() }
}

/** Bytes, or text as UTF-8. */
export function binary(value: Uint8Array | string): Thrift {
  const content = Buffer.from(value)
  const length = Uint8Array.from(varint(content.length))
  return { type: TYPES.binary, bytes: Buffer.concat([length, content]) }
}

/** Values of one type. An empty list is one of structs. */
export function list(entries: readonly Thrift[]): Thrift {
  const type = entries[0]?.type ?? TYPES.struct
  const header = [(Math.min(entries.length, LONG_LIST) << TYPE_BITS) | type]
  if (entries.length >= LONG_LIST) header.push(...varint(entries.length))
  const parts = entries.map(({ bytes }) => bytes)
  return { type: TYPES.list, bytes: Buffer.concat([Uint8Array.from(header), ...parts]) }
}

/** A struct or a union. No id may be more than 15 above the one before, as none is in Parquet. */
export function struct(fields: Fields = {}): Thrift {
  const parts: Uint8Array[] = []
  let previous = 0
  for (const [key, field] of Object.entries(fields)) {
    if (!field) continue
    const id = Number(key)
    parts.push(Uint8Array.of(((id - previous) << TYPE_BITS) | field.type), field.bytes)
    previous = id
  }
  parts.push(Uint8Array.of(END_OF_STRUCT))
  return { type: TYPES.struct, bytes: Buffer.concat(parts) }
}
