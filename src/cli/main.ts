#!/usr/bin/env node
// The process around a command: signals, failures and the exit code.
import { CommanderError } from 'commander'
import { codeOf, messageOf, UndertoneError, UsageError } from '../support/errors.js'
import { IS_WINDOWS } from '../support/windows.js'
import { createProgram } from './program.js'
import { Terminal } from './terminal.js'

const EXIT = { success: 0, failure: 1, wrongUsage: 2 }

/** SIGHUP is the closing of the terminal. SIGBREAK is Ctrl+Break on Windows. */
const STOPPING_SIGNALS = ['SIGINT', 'SIGHUP', IS_WINDOWS ? 'SIGBREAK' : 'SIGTERM']
/** What a write to a closed pipe gives. The second is Windows's. */
const PIPE_CLOSED = ['EPIPE', 'EOF']

const stop = new AbortController()
const terminal = new Terminal(process.stderr)

/** The first signal lets work stop tidily. A second one does not wait. */
function onSignal(signal: NodeJS.Signals): void {
  // A terminal that closes may send SIGHUP twice: the shell's and the kernel's.
  if (stop.signal.aborted && signal !== 'SIGHUP') process.exit(EXIT.failure)
  stop.abort(new UndertoneError(signal))
}

/** Ending by the signal itself tells a calling shell to stop too. */
function endBySignal(): void {
  // Windows has no such ending.
  if (IS_WINDOWS) process.exit(EXIT.failure)
  const signal = messageOf(stop.signal.reason)
  process.removeAllListeners(signal)
  process.kill(process.pid, signal)
}

function onOutputError(error: Error): void {
  // A reader such as `head` may close the pipe early, which is no failure.
  if (PIPE_CLOSED.includes(codeOf(error) ?? '')) process.exit(EXIT.success)
  terminal.line(`error: Cannot write the output: ${messageOf(error)}`)
  process.exit(EXIT.failure)
}

function describeFailure(error: unknown): string {
  if (stop.signal.aborted) return 'Stopped.'
  const isOutOfMemory = error instanceof RangeError && /allocation failed/i.test(error.message)
  if (isOutOfMemory) return 'error: Out of memory. Use a sample, a lower rank, or --engine spark.'
  return `error: ${messageOf(error)}`
}

function reportFailure(error: unknown): void {
  terminal.line(describeFailure(error))
  const messageSaysAll = error instanceof UndertoneError && !error.cause
  if (process.env.UNDERTONE_DEBUG && !messageSaysAll) console.error(error)
}

async function runCommandLine(): Promise<number> {
  try {
    await createProgram(terminal, stop.signal).parseAsync()
    return EXIT.success
  } catch (error) {
    // The parser has printed its own message. It also throws after --help and --version.
    if (error instanceof CommanderError) {
      return error.exitCode === EXIT.success ? EXIT.success : EXIT.wrongUsage
    }
    reportFailure(error)
    return error instanceof UsageError ? EXIT.wrongUsage : EXIT.failure
  } finally {
    terminal.endProgress()
  }
}

for (const signal of STOPPING_SIGNALS) process.on(signal, onSignal)
process.stdout.on('error', onOutputError)
// Messages that nobody can read are no reason to lose the work.
process.stderr.on('error', () => {})

process.exitCode = await runCommandLine()
if (stop.signal.aborted && process.exitCode !== EXIT.success) endBySignal()
