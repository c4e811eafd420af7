import { access, appendFile, constants, mkdir, readFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { UndertoneError } from '../support/errors.js'
import { explainFileError } from '../support/file-errors.js'
import { kindOf, unlessMissing } from '../support/files.js'
import type { OptionValues } from '../support/options.js'
import { checkOutputs, type Output } from '../support/outputs.js'
import type { Trial } from './trial.js'

const LINE_START = '{"search":'

/** A trial, marked with the fingerprint of its search. */
type Line = Trial & { readonly search: string }

/** A text that is the same for the same options, in whatever order they are given. */
export function keyOf(options: OptionValues): string {
  const names = Object.keys(options).sort()
  return JSON.stringify(options, names)
}

/** Trials as JSON Lines, each written as it ends. Lines of other searches are left alone. */
export class TrialLog {
  readonly #path: string | undefined
  readonly #search: string
  readonly #earlier = new Map<string, Trial>()
  #endsMidLine: boolean

  private constructor(path: string | undefined, search: string, text: string) {
    this.#path = path
    this.#search = search
    this.#endsMidLine = text !== '' && !text.endsWith('\n')
    for (const line of text.split('\n')) this.#recall(line)
  }

  /** Reads the trials that `search` has logged. Without a path, nothing is read or written. */
  static async open(path: string | undefined, search: string): Promise<TrialLog> {
    if (path === undefined) return new TrialLog(path, search, '')
    await checkOutputs([trialLogOutput(path)])
    return new TrialLog(path, search, await readLog(path))
  }

  /** How many trials of this search the file held when it was opened. */
  get earlierCount(): number {
    return this.#earlier.size
  }

  /** The earlier trial of these options, unless it failed. */
  find(options: OptionValues): Trial | undefined {
    return this.#earlier.get(keyOf(options))
  }

  async append(trial: Trial): Promise<void> {
    if (this.#path === undefined) return
    const line: Line = { search: this.#search, ...trial }
    const lineBreak = this.#endsMidLine ? '\n' : ''
    try {
      await mkdir(dirname(this.#path), { recursive: true })
      await appendFile(this.#path, `${lineBreak}${JSON.stringify(line)}\n`)
    } catch (error) {
      throw explainFileError(error, 'write', this.#path)
    }
    this.#endsMidLine = false
  }

  #recall(line: string): void {
    try {
      const { search, ...trial } = JSON.parse(line) as Line
      if (search !== this.#search || trial.status === 'failed') return
      this.#earlier.set(keyOf(trial.options), trial)
    } catch {
      // A line that a kill cut short. Its trial runs again.
    }
  }
}

/** A log of trials as an output. It is added to where it stands, so it must itself be writable. */
export function trialLogOutput(path: string): Output {
  async function check(): Promise<void> {
    await readLog(path)
    await unlessMissing(access(path, constants.W_OK)).catch((error: unknown) => {
      throw explainFileError(error, 'write', path)
    })
  }
  return { path, kind: 'file', check }
}

/** Empty if there is no such file. A file of another kind is refused, so that it stays as it is. */
async function readLog(path: string): Promise<string> {
  if ((await kindOf(path)) !== 'file') return ''
  const text = await readFile(path, 'utf8').catch((error: unknown) => {
    throw explainFileError(error, 'read', path)
  })
  // Even the first line may be cut short.
  const [opening] = text.slice(0, LINE_START.length).split('\n')
  if (!LINE_START.startsWith(opening)) {
    throw new UndertoneError(`${path} exists and is not a log of trials. Give another --log.`)
  }
  return text
}
