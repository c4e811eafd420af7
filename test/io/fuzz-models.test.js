// Damaged models, ours and Spark's, must be opened or refused: no crash, no hang, and no great use
// of memory.
import { createHash } from 'node:crypto'
import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { ARRAY_TYPES } from '../../src/algorithms/parameters.js'
import { fixture, scratchFolder } from '../helpers/files.js'
import { damaged, fuzz, JSON_TOKENS, NO_TEST_LIMIT } from './fuzzing.js'

const path = scratchFolder()

const ODD_NUMBERS = [0, 1, -1, 0.5, 255, 2 ** 31 - 1, 2 ** 32 - 1, 1e300]
const ODD_VALUES = [...ODD_NUMBERS, undefined, null, true, '', 'toString', [], [0, 0], {}]

const MODELS = ['v1', 'v2'].flatMap((version) =>
  readdirSync(fixture(`models/${version}`)).map((name) => `models/${version}/${name}`),
)
const SPARK_MODEL = 'spark/indexed'

const sha256Of = (content) => createHash('sha256').update(content).digest('hex')
const pick = (list, choice) => list[choice % list.length]
const anyChoice = fc.noBias(fc.nat())

function freshCopyOf(name) {
  rmSync(path('copy'), { recursive: true, force: true })
  cpSync(fixture(name), path('copy'), { recursive: true })
  return path('copy')
}

function filesIn(folder) {
  const paths = readdirSync(folder, { recursive: true }).sort()
  return paths.filter((name) => statSync(join(folder, name)).size > 0 && name.includes('.'))
}

/** Each member of a JSON value at any depth, as its holder and its key. */
function membersOf(holder) {
  if (typeof holder !== 'object' || holder === null) return []
  return Object.keys(holder).flatMap((key) => [{ holder, key }, ...membersOf(holder[key])])
}

const memberChange = fc.record({ choice: anyChoice, value: fc.constantFrom(...ODD_VALUES) })

function changeMember(members, { choice, value }) {
  const { holder, key } = pick(members, choice)
  holder[key] = value
}

const byteChange = fc.record({
  choice: anyChoice,
  at: anyChoice,
  byte: fc.nat(255),
  how: fc.constantFrom('replace', 'replace', 'replace', 'cut', 'remove'),
})

function changeBytes(folder, { choice, at, byte, how }) {
  const file = join(folder, pick(filesIn(folder), choice))
  const bytes = readFileSync(file)
  bytes[at % bytes.length] = byte
  if (how === 'remove') rmSync(file)
  else writeFileSync(file, how === 'cut' ? bytes.subarray(0, at % bytes.length) : bytes)
}

describe('a saved model survives', NO_TEST_LIMIT, () => {
  const anyModel = fc.constantFrom(...MODELS)
  const manifestOf = (folder) => readFileSync(join(folder, 'model.json'), 'utf8')

  /** With a new checksum, a change gets past the door and to the code behind it. */
  function resealed(name, change) {
    const folder = freshCopyOf(name)
    const { checksum: _, ...manifest } = JSON.parse(manifestOf(folder))
    change(manifest, folder)
    const checksum = sha256Of(JSON.stringify(manifest))
    writeFileSync(join(folder, 'model.json'), JSON.stringify({ ...manifest, checksum }))
    return { as: 'model', path: folder }
  }

  test('damage to the text of model.json', async () => {
    const [name] = MODELS
    await fuzz(damaged([manifestOf(fixture(name))], JSON_TOKENS), (text) => {
      const folder = freshCopyOf(name)
      writeFileSync(join(folder, 'model.json'), text)
      return { as: 'model', path: folder }
    })
  })

  test('damage to the bytes of any file', async () => {
    await fuzz(fc.tuple(anyModel, byteChange), ([name, change]) => {
      const folder = freshCopyOf(name)
      changeBytes(folder, change)
      return { as: 'model', path: folder }
    })
  })

  test('any value in model.json, under a new checksum', async () => {
    const inputs = fc.tuple(anyModel, memberChange, fc.boolean())
    const readCount = await fuzz(inputs, ([name, change, sparesArrays]) =>
      resealed(name, (manifest) => {
        const spared = sparesArrays ? membersOf(manifest.arrays).map(({ holder }) => holder) : []
        const members = membersOf(manifest).filter(({ holder }) => !spared.includes(holder))
        changeMember(members, change)
      }),
    )
    expect(readCount).toBeGreaterThan(0)
  })

  test('any number in an array, under new checksums', async () => {
    const anyNumber = fc.constantFrom(...ODD_NUMBERS, Number.NaN)
    const inputs = fc.tuple(anyModel, anyChoice, anyChoice, anyNumber)
    const readCount = await fuzz(inputs, ([name, choice, at, number]) =>
      resealed(name, (manifest, folder) => {
        const entry = pick(Object.values(manifest.arrays), choice)
        const bytes = Uint8Array.from(readFileSync(join(folder, entry.file)))
        const array = new ARRAY_TYPES[entry.type](bytes.buffer)
        array[at % array.length] = number
        writeFileSync(join(folder, entry.file), bytes)
        entry.sha256 = sha256Of(bytes)
      }),
    )
    expect(readCount).toBeGreaterThan(0)
  })
})

describe("Spark's folders survive", NO_TEST_LIMIT, () => {
  const metadataFiles = filesIn(fixture(SPARK_MODEL)).filter((name) => name.includes('metadata'))
  const textOf = (file) => readFileSync(join(fixture(SPARK_MODEL), file), 'utf8')

  function withOtherValue(file, change) {
    const metadata = JSON.parse(textOf(file))
    changeMember(membersOf(metadata), change)
    return JSON.stringify(metadata)
  }

  test('damage to the text or the values of their metadata', async () => {
    const inputs = metadataFiles.map((file) => {
      const ofValues = memberChange.map((change) => withOtherValue(file, change))
      return fc.tuple(fc.constant(file), fc.oneof(ofValues, damaged([textOf(file)], JSON_TOKENS)))
    })
    const readCount = await fuzz(fc.oneof(...inputs), ([file, text]) => {
      const folder = freshCopyOf(SPARK_MODEL)
      writeFileSync(join(folder, file), text)
      return { as: 'spark', path: folder }
    })
    expect(readCount).toBeGreaterThan(0)
  })

  test('damage to the bytes of any file', async () => {
    const readCount = await fuzz(byteChange, (change) => {
      const folder = freshCopyOf(SPARK_MODEL)
      changeBytes(folder, change)
      return { as: 'spark', path: folder }
    })
    expect(readCount).toBeGreaterThan(0)
  })
})
