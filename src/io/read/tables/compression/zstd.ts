// The frames of RFC 8878. fzstd decodes the blocks, but checks neither sizes nor checksums.
import type { Decompress } from 'fzstd'
import type { XXHashAPI } from 'xxhash-wasm'
import { checkLimit, LIMITS } from '../../../../data/limits.js'
import { messageOf, UndertoneError } from '../../../../support/errors.js'
import { ByteReader } from './byte-reader.js'

/** What is wrong with a zstd file. */
export class ZstdDamage extends Error {}

interface FrameHeader {
  readonly bytes: Buffer
  /** How far back a block may refer. */
  readonly windowBytes: number
  readonly contentBytes: number | undefined
  readonly hasChecksum: boolean
}

interface Decoders {
  readonly Decompress: typeof Decompress
  readonly hashes: XXHashAPI
}

/** The size of a magic number, of a checksum, and of a skippable frame's length. */
const WORD_BYTES = 4
const FRAME_MAGIC = Buffer.from('28b52ffd', 'hex')
/** Frames of other programs' notes, such as pzstd's. The last four bits are free. */
const SKIPPABLE = { magic: 0x184d2a50, mask: 0xfffffff0 }

// The first byte of a frame's header.
const CONTENT_SIZE_SHIFT = 6
const SINGLE_SEGMENT_BIT = 0x20
const RESERVED_BIT = 0x08
const CHECKSUM_BIT = 0x04
const DICTIONARY_BITS = 0x03

/** A content size of two bytes counts from here. */
const TWO_BYTE_SIZE_START = 256
/** A window is 2^(10 + exponent) · (1 + mantissa / 8) bytes, and one byte holds both numbers. */
const WINDOW = { smallestLog: 10, mantissaBits: 3, steps: 8 }

const BLOCK = { headerBytes: 3, lastBit: 1, typeBits: 6, repeatType: 2, sizeShift: 3 }
const LARGEST_BLOCK_BYTES = 1 << 17
/** A checksum is the low half of the content's XXH64. */
const CHECKSUM_MASK = 0xffffffffn
/** fzstd may misread a reference that reaches further back than this. */
const SURE_WINDOW_BYTES = 2 ** 26

/** Tells zstd by its first bytes. */
export function isZstd(head: Buffer): boolean {
  if (head.length < WORD_BYTES) return false
  const magic = head.subarray(0, WORD_BYTES)
  return magic.equals(FRAME_MAGIC) || isSkippable(magic)
}

/** Unpacks a block at a time, and checks each frame against its size and checksum. */
export async function* unzstd(
  chunks: AsyncIterable<Buffer>,
  label: string,
): AsyncGenerator<Buffer> {
  const { Decompress } = await import('fzstd')
  const { default: loadHashes } = await import('xxhash-wasm')
  const decoders = { Decompress, hashes: await loadHashes() }
  const input = new ByteReader(chunks)
  while (!(await input.isAtEnd())) {
    const magic = await take(input, WORD_BYTES)
    if (isSkippable(magic)) {
      await skipFrame(input)
    } else if (magic.equals(FRAME_MAGIC)) {
      yield* unpackFrame(input, await readHeader(input, label), decoders)
    } else {
      throw new ZstdDamage('other bytes follow the data')
    }
  }
}

function isSkippable(magic: Buffer): boolean {
  return (magic.readUInt32LE() & SKIPPABLE.mask) === SKIPPABLE.magic
}

async function readHeader(input: ByteReader, label: string): Promise<FrameHeader> {
  const flagField = await take(input, 1)
  const [flags] = flagField
  if (flags & RESERVED_BIT) throw new ZstdDamage('a frame has an invalid header')
  if (flags & DICTIONARY_BITS) {
    throw new UndertoneError(`${label} was compressed with a zstd dictionary. Unpack it first.`)
  }
  const isSingleSegment = (flags & SINGLE_SEGMENT_BIT) !== 0
  const sizeCode = flags >> CONTENT_SIZE_SHIFT
  const hasSize = isSingleSegment || sizeCode > 0
  const windowField = await take(input, isSingleSegment ? 0 : 1)
  const sizeField = await take(input, hasSize ? 2 ** sizeCode : 0)
  const contentBytes = contentSizeOf(sizeField)
  const windowBytes = isSingleSegment ? contentBytes : windowSizeOf(windowField[0])
  const what = `bytes in the zstd window of ${label}`
  checkLimit(windowBytes, LIMITS.zstdWindowBytes, what, 'Unpack it first, with zstd -d --long=31.')
  return {
    bytes: Buffer.concat([FRAME_MAGIC, flagField, windowField, sizeField]),
    windowBytes,
    contentBytes: hasSize ? contentBytes : undefined,
    hasChecksum: (flags & CHECKSUM_BIT) !== 0,
  }
}

function contentSizeOf(field: Buffer): number {
  const padded = Buffer.concat([field], BigUint64Array.BYTES_PER_ELEMENT)
  const start = field.length === 2 ? TWO_BYTE_SIZE_START : 0
  return start + Number(padded.readBigUInt64LE())
}

function windowSizeOf(code: number): number {
  const base = 2 ** (WINDOW.smallestLog + (code >> WINDOW.mantissaBits))
  return base * (1 + (code % WINDOW.steps) / WINDOW.steps)
}

async function* unpackFrame(
  input: ByteReader,
  header: FrameHeader,
  { Decompress, hashes }: Decoders,
): AsyncGenerator<Buffer> {
  const { hasChecksum, contentBytes } = header
  const hash = hashes.create64()
  const ready: Buffer[] = []
  let size = 0
  const decoder = new Decompress((bytes) => {
    size += bytes.length
    if (hasChecksum) hash.update(bytes)
    ready.push(Buffer.from(bytes))
  })
  let isFirst = true
  for await (const block of blocksOf(input)) {
    if (isFirst) decode(decoder, headerBefore(block, header))
    isFirst = false
    decode(decoder, block)
    yield* ready.splice(0)
  }
  const checksum = await take(input, hasChecksum ? WORD_BYTES : 0)
  decode(decoder, checksum, { isLast: true })
  if (size !== (contentBytes ?? size)) throw new ZstdDamage('its size is not the one it states')
  if (hasChecksum && checksum.readUInt32LE() !== Number(hash.digest() & CHECKSUM_MASK)) {
    throw checksumDamage(header)
  }
  yield* ready
}

/**
 * fzstd clears and moves a whole window for each frame, which is slow where a logger has written a
 * frame for each line. A frame of one block needs no larger window than that block.
 */
function headerBefore(firstBlock: Buffer, { bytes, windowBytes }: FrameHeader): Buffer {
  const isOnlyBlock = (firstBlock[0] & BLOCK.lastBit) !== 0
  const statesWindow = (bytes[WORD_BYTES] & SINGLE_SEGMENT_BIT) === 0
  if (!isOnlyBlock || !statesWindow || windowBytes <= LARGEST_BLOCK_BYTES) return bytes
  const narrowed = Buffer.from(bytes)
  const exponent = Math.log2(LARGEST_BLOCK_BYTES) - WINDOW.smallestLog
  narrowed[WORD_BYTES + 1] = exponent << WINDOW.mantissaBits
  return narrowed
}

/** Each with its header. */
async function* blocksOf(input: ByteReader): AsyncGenerator<Buffer> {
  let isLast = false
  while (!isLast) {
    const header = await take(input, BLOCK.headerBytes)
    const bits = header.readUIntLE(0, BLOCK.headerBytes)
    const size = bits >> BLOCK.sizeShift
    if (size > LARGEST_BLOCK_BYTES) throw new ZstdDamage('a block is too large')
    const repeatsOneByte = (bits & BLOCK.typeBits) === BLOCK.repeatType
    isLast = (bits & BLOCK.lastBit) !== 0
    yield Buffer.concat([header, await take(input, repeatsOneByte ? 1 : size)])
  }
}

function decode(decoder: Decompress, bytes: Buffer, { isLast = false } = {}): void {
  try {
    decoder.push(bytes, isLast)
  } catch (error) {
    throw new ZstdDamage(messageOf(error))
  }
}

function checksumDamage({ windowBytes }: FrameHeader): ZstdDamage {
  const doubt = '; or else it was packed with --long or --ultra, and has to be unpacked first'
  const problem = 'its checksum does not match'
  return new ZstdDamage(windowBytes > SURE_WINDOW_BYTES ? problem + doubt : problem)
}

async function take(input: ByteReader, count: number): Promise<Buffer> {
  const bytes = await input.read(count)
  if (bytes.length < count) throw new ZstdDamage('it ends too soon')
  return bytes
}

async function skipFrame(input: ByteReader): Promise<void> {
  const lengthField = await take(input, WORD_BYTES)
  for (let left = lengthField.readUInt32LE(); left > 0; left -= LARGEST_BLOCK_BYTES) {
    await take(input, Math.min(left, LARGEST_BLOCK_BYTES))
  }
}
