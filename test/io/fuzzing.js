// What the fuzz tests share. UNDERTONE_FUZZ_RUNS sets the number of inputs of each kind, and
// UNDERTONE_FUZZ_SEED which they are.
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, onTestFinished } from 'vitest'

/** For fast-check, with `usualRuns` inputs unless the environment asks for another number. */
export function fuzzSettings(usualRuns) {
  const { UNDERTONE_FUZZ_RUNS: runs = usualRuns, UNDERTONE_FUZZ_SEED: seed = 1 } = process.env
  return { seed: Number(seed), numRuns: Number(runs) }
}

const SETTINGS = { ...fuzzSettings(25), endOnFailure: true }
const INPUT_LIMIT = { milliseconds: 20_000, bytes: 1e9 }
/** The larger counts would make a quadratic parser run for minutes. */
const REPEATS = [1, 1, 1, 2, 40, 3000, 100_000]

/** For a test that calls `fuzz`, which limits the time of each input itself. */
export const NO_TEST_LIMIT = { timeout: 0 }

/** What may trouble the parser of any text. */
export const COMMON = ['\n', '\r', ' ', '"', '\\', ',', '0', 'é', '\ufeff', '\x01', '\x1a', '']
/** What may trouble a parser of JSON. */
export const JSON_TOKENS = [
  ...COMMON,
  ...'{}[]:-.e',
  ...['\\"', '\\ud800', 'null', '"toString":1,', '[1,2]\n'],
]

/** A text with a few stretches replaced, each by a token that may be repeated many times. */
export function damaged(texts, tokens) {
  const edit = fc.record({
    at: fc.nat(),
    removed: fc.constantFrom(0, 0, 1, 5),
    token: fc.constantFrom(...tokens),
    repeats: fc.constantFrom(...REPEATS),
  })
  const apply = (text, { at, removed, token, repeats }) => {
    const start = at % (text.length + 1)
    return text.slice(0, start) + token.repeat(repeats) + text.slice(start + removed)
  }
  const edits = fc.array(edit, { minLength: 1, maxLength: 3 })
  return fc.tuple(fc.constantFrom(...texts), edits).map(([text, all]) => all.reduce(apply, text))
}

/** It is killed after the test, and so gets a temporary folder that it need not remove itself. */
function startOpener() {
  const folder = mkdtempSync(join(tmpdir(), 'undertone-fuzz-'))
  const env = { ...process.env, TMPDIR: folder }
  const child = fork(new URL('open-forever.js', import.meta.url), { execArgv: [], env })
  const exit = once(child, 'exit')
  onTestFinished(async () => {
    child.kill('SIGKILL')
    await exit
    rmSync(folder, { recursive: true, force: true })
  })
  return child
}

/**
 * Has another process open each input, within the limits. `write` saves one, and returns what
 * open-forever.js is to be sent. Resolves to the number of inputs that were read, and not refused.
 */
export async function fuzz(inputs, write) {
  const child = startOpener()
  let readCount = 0
  const survives = async (input) => {
    child.send(write(input))
    const signal = AbortSignal.timeout(INPUT_LIMIT.milliseconds)
    const [{ fault, wasRead, peakBytes }] = await once(child, 'message', { signal })
    expect(fault).toBeUndefined()
    expect(peakBytes).toBeLessThan(INPUT_LIMIT.bytes)
    if (wasRead) readCount++
  }
  await fc.assert(fc.asyncProperty(inputs, survives), SETTINGS)
  return readCount
}
