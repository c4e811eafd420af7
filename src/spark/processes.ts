// Finds, starts and ends Spark's programs on this machine.
import { execFile, spawn } from 'node:child_process'
import { mkdir, open, readdir, symlink } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { UndertoneError } from '../support/errors.js'

/** The only address that a local cluster listens on. */
export const LOOPBACK = '127.0.0.1'
/** The pause between two looks at whether Spark has started or stopped. */
export const POLL_MS = 300

/** How many looks a signal gets to take effect before the next is sent. */
const POLLS_PER_SIGNAL = 30
/** Java's command lines are long. */
const LONGEST_PROCESS_LIST_BYTES = 64 * 1024 * 1024

/** In SPARK_HOME. It gets a folder for each application, with the executors' logs. */
const WORKERS_FOLDER = 'work'

const CHECKOUT_PYTHON = new URL('../../.venv/spark/bin/python', import.meta.url)
const PRINT_PYSPARK_FOLDER =
  "from importlib.util import find_spec; print(find_spec('pyspark').submodule_search_locations[0])"

const run = promisify(execFile)

interface Submission {
  /** Where Spark is installed. */
  readonly home: string
  readonly args: readonly string[]
  readonly workFolder: string
  readonly log: string
}

/** A `spark-submit` that was started. It leads a process group, which its executors join. */
export interface Submitted {
  /** Undefined if it could not be started. */
  readonly pid: number | undefined
  readonly hasEnded: boolean
}

/** SPARK_HOME, or else the Spark inside PySpark: this checkout's, or the one on PATH. */
export async function findSpark(): Promise<string> {
  if (process.env.SPARK_HOME) return process.env.SPARK_HOME
  const pythons = [fileURLToPath(CHECKOUT_PYTHON), 'python3']
  for (const python of pythons) {
    const found = await run(python, ['-c', PRINT_PYSPARK_FOLDER]).catch(() => undefined)
    if (found) return found.stdout.trim()
  }
  throw new UndertoneError(
    'A local cluster needs Spark 4 and Java 17. Run "pip install pyspark", or set SPARK_HOME.',
  )
}

/** Starts `spark-submit` so that it outlives this process. */
export async function submit({ home, args, workFolder, log }: Submission): Promise<Submitted> {
  const ownHome = await mirrorHome(home, join(workFolder, 'home'))
  const output = await open(log, 'w')
  const child = spawn(join(ownHome, 'bin', 'spark-submit'), args, {
    cwd: workFolder,
    env: environmentFor(ownHome, workFolder),
    detached: true,
    stdio: ['ignore', output.fd, output.fd],
  })
  const submitted = { pid: child.pid, hasEnded: false }
  const noteEnd = (): void => {
    submitted.hasEnded = true
  }
  child.on('error', noteEnd)
  child.on('exit', noteEnd)
  child.unref()
  await output.close()
  return submitted
}

/**
 * Workers write under SPARK_HOME, and no setting moves that. So a cluster gets a home of links to
 * the installation, which then stays untouched, and may be read-only.
 */
async function mirrorHome(home: string, mirror: string): Promise<string> {
  await mkdir(mirror)
  for (const name of await readdir(home)) {
    if (name !== WORKERS_FOLDER) await symlink(resolve(home, name), join(mirror, name))
  }
  return mirror
}

function environmentFor(home: string, workFolder: string): NodeJS.ProcessEnv {
  // With SPARK_REMOTE, spark-submit would act as the client of another server.
  const { SPARK_REMOTE: _remote, ...inherited } = process.env
  // Each JVM unpacks libraries into its temporary folder, and leaves them there if it is killed.
  const javaOptions = [`-Djava.io.tmpdir=${javaWord(workFolder)}`, inherited.JAVA_TOOL_OPTIONS]
  return {
    ...inherited,
    JAVA_TOOL_OPTIONS: javaOptions.filter(Boolean).join(' '),
    SPARK_HOME: home,
    SPARK_LOCAL_IP: LOOPBACK,
    SPARK_LOCAL_HOSTNAME: LOOPBACK,
    SPARK_SCALA_VERSION: '2.13',
  }
}

/** Java's options know both kinds of quote, and no escapes. */
function javaWord(text: string): string {
  return `"${text.replaceAll('"', `"'"'"`)}"`
}

/** Ends Spark's processes in a group, gently at first, and waits. False if there were none. */
export async function endSparkProcesses(group: number): Promise<boolean> {
  let remaining = await sparkProcessesIn(group)
  const wasRunning = remaining.length > 0
  for (let polls = 0; remaining.length > 0; polls++) {
    if (polls === 0) signalEach(remaining, 'SIGTERM')
    else if (polls % POLLS_PER_SIGNAL === 0) signalEach(remaining, 'SIGKILL')
    await setTimeout(POLL_MS)
    remaining = await sparkProcessesIn(group)
  }
  return wasRunning
}

/** Only processes that are still Spark's: the group's number may have been given out again. */
async function sparkProcessesIn(group: number): Promise<number[]> {
  const { stdout } = await run('ps', ['-A', '-ww', '-o', 'pid=,pgid=,command='], {
    maxBuffer: LONGEST_PROCESS_LIST_BYTES,
  })
  const pids: number[] = []
  for (const line of stdout.split('\n')) {
    if (!line.includes('org.apache.spark')) continue
    const [pid, itsGroup] = line.trim().split(/\s+/)
    if (Number(itsGroup) === group) pids.push(Number(pid))
  }
  return pids
}

function signalEach(pids: readonly number[], signal: NodeJS.Signals): void {
  for (const pid of pids) {
    try {
      process.kill(pid, signal)
    } catch {
      // It has just ended by itself.
    }
  }
}
