import { mkdir, readFile, rm, writeFile } from 'node:fs/promises'
import { connect } from 'node:net'
import { homedir } from 'node:os'
import { join, resolve } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { UndertoneError } from '../support/errors.js'
import { kindOf } from '../support/files.js'
import { type Given, type OptionSpecs, resolveOptions } from '../support/options.js'
import type { TaskOptions } from '../support/task.js'
import { IS_WINDOWS } from '../support/windows.js'
import { DEFAULT_PORT, HIGHEST_PORT } from './connect/address.js'
import {
  endSparkProcesses,
  findSpark,
  LOOPBACK,
  POLL_MS,
  type Submitted,
  submit,
} from './processes.js'

/** The size and place of a cluster on this machine. These are also the flags of `cluster`. */
export const clusterOptions = {
  port: {
    type: 'integer',
    min: 1,
    max: HIGHEST_PORT,
    default: DEFAULT_PORT,
    help: 'the port of the Connect server, on loopback',
  },
  executors: {
    type: 'integer',
    min: 1,
    max: 64,
    default: 2,
    help: 'executor processes, of one core each',
  },
  memory: {
    type: 'integer',
    min: 512,
    default: 2048,
    help: 'MiB for each executor, and for the driver',
  },
  dir: {
    type: 'text',
    placeholder: 'DIR',
    help: 'where its log and temporary files go; .undertone in the home folder unless given',
  },
} as const satisfies OptionSpecs

/** What `startCluster` and `stopCluster` accept. */
export interface ClusterOptions extends Given<typeof clusterOptions>, TaskOptions {
  /** Further Spark settings, as `key=value`. */
  conf?: readonly string[]
}

type RunningCluster = {
  /** The connection string. */
  remote: string
  pid: number
  log: string
}

const SERVER_CLASS = 'org.apache.spark.sql.connect.service.SparkConnectServer'
const START_TIMEOUT_MS = 180_000
const CORES_PER_EXECUTOR = 1
const PARTITIONS_PER_EXECUTOR = 2

/**
 * Starts a Connect server with separate executor processes, on loopback only.
 * It runs on after this process ends.
 */
export async function startCluster(options: ClusterOptions): Promise<RunningCluster> {
  refuseWindows()
  const { port } = resolveOptions(clusterOptions, options)
  if (await isListening(port)) {
    throw new UndertoneError(
      `Port ${port} is in use. ` +
        'Stop that cluster with "undertone cluster stop", or give another --port.',
    )
  }
  const home = await findSpark()
  const { log, pidFile, workFolder } = pathsOf(options)
  // A server that crashed leaves its files, and may leave its executors.
  await stopCluster(options)
  await mkdir(workFolder, { recursive: true })
  const args = submitArguments(options, workFolder)
  const server = await submit({ home, args, workFolder, log })
  await writeFile(pidFile, String(server.pid))

  try {
    if (!(await comesUp(server, port, options))) {
      throw new UndertoneError(
        `Spark in ${home} did not start. It needs Java 17 or later; its log is ${log}.`,
      )
    }
  } catch (error) {
    await stopCluster(options)
    throw error
  }
  return { remote: `sc://${LOOPBACK}:${port}`, pid: server.pid ?? 0, log }
}

/** Ends the cluster and deletes all its files but the log. False if none was running. */
export async function stopCluster(options: ClusterOptions): Promise<boolean> {
  refuseWindows()
  const { pidFile, workFolder } = pathsOf(options)
  const wasStarted = (await kindOf(pidFile)) !== 'missing'
  const wasRunning =
    wasStarted && (await endSparkProcesses(Number(await readFile(pidFile, 'utf8'))))
  for (const path of [pidFile, workFolder]) await rm(path, { recursive: true, force: true })
  return wasRunning
}

function pathsOf(options: ClusterOptions): { log: string; pidFile: string; workFolder: string } {
  const { dir = join(homedir(), '.undertone'), port } = resolveOptions(clusterOptions, options)
  const folder = resolve(dir, `cluster-${port}`)
  return {
    log: join(folder, 'spark.log'),
    pidFile: join(folder, 'pid'),
    workFolder: join(folder, 'work'),
  }
}

function submitArguments(options: ClusterOptions, workFolder: string): string[] {
  const { port, executors, memory } = resolveOptions(clusterOptions, options)
  const ownSettings = [
    `spark.connect.grpc.binding.address=${LOOPBACK}`,
    `spark.connect.grpc.binding.port=${port}`,
    `spark.driver.host=${LOOPBACK}`,
    'spark.ui.enabled=false',
    'spark.master.rest.enabled=false',
    `spark.driver.memory=${memory}m`,
    `spark.executor.memory=${memory}m`,
    `spark.sql.shuffle.partitions=${PARTITIONS_PER_EXECUTOR * executors}`,
    `spark.checkpoint.dir=${join(workFolder, 'checkpoints')}`,
    `spark.local.dir=${workFolder}`,
  ]
  // The last value of a setting counts, so the user's go last.
  const settings = ownSettings.concat(options.conf ?? [])
  const settingFlags = settings.flatMap((setting) => ['--conf', setting])
  const master = `local-cluster[${executors},${CORES_PER_EXECUTOR},${memory}]`
  return ['--class', SERVER_CLASS, '--master', master, ...settingFlags, 'spark-internal']
}

/** Waits until the server listens. False if it ends first, or takes too long. */
async function comesUp(server: Submitted, port: number, task: TaskOptions): Promise<boolean> {
  const deadline = Date.now() + START_TIMEOUT_MS
  while (!(await isListening(port))) {
    task.onProgress?.({ stage: 'starting Spark', completed: 0 })
    if (server.hasEnded || Date.now() > deadline) return false
    await setTimeout(POLL_MS, undefined, { signal: task.signal })
  }
  return true
}

function isListening(port: number): Promise<boolean> {
  return new Promise((answer) => {
    const socket = connect(port, LOOPBACK)
    socket.on('error', () => answer(false))
    socket.on('connect', () => {
      socket.destroy()
      answer(true)
    })
  })
}

/** A cluster is started by a shell script, and found again by its process group. */
function refuseWindows(): void {
  if (!IS_WINDOWS) return
  throw new UndertoneError(
    'A local cluster needs Linux or macOS. ' +
      'Start Spark in WSL or on another machine, and give its address to --remote.',
  )
}
