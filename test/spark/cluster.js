// The cluster that all tests share, and the means to watch it.
import { execFileSync } from 'node:child_process'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { createServer } from 'node:tls'
import { beforeAll, inject } from 'vitest'
import { cliJson } from '../helpers/cli.js'
import { startProxy } from '../helpers/network.js'
import { QUICK_JAVA } from '../helpers/spark.js'

/** What the cluster demands, and no output may show. */
export const TOKEN = 'not-for-logs'

const SETTINGS = [
  `spark.connect.authenticate.token=${TOKEN}`,
  'spark.log.level=INFO',
  // Otherwise a task waits three seconds for the executor that has its data.
  'spark.locality.wait=0',
]
const LOG_POLL_MS = 100
const EXECUTOR_CLASS = /\.CoarseGrainedExecutorBackend(\s|$)/

/** The connection string for a port on loopback. */
export const remoteAt = (port) => `sc://127.0.0.1:${port}/;token=${TOKEN}`

/** `{ '--rank': 4 }` as the words of a command line. */
export const flags = (values) => Object.entries(values).flat()

class Cluster {
  #folder

  /** `folder` is the one that `cluster start` makes, and is named after the port. */
  constructor(folder) {
    this.#folder = folder
    this.port = Number(basename(folder).replace('cluster-', ''))
  }

  get pid() {
    return Number(readFileSync(join(this.#folder, 'pid'), 'utf8'))
  }

  get remote() {
    return remoteAt(this.port)
  }

  /** The flags that send a command to this cluster. */
  get flags() {
    return flags({ '--engine': 'spark', '--remote': this.remote })
  }

  async startUnlessRunning() {
    if (existsSync(join(this.#folder, 'pid'))) return
    const place = flags({ '--port': this.port, '--dir': dirname(this.#folder) })
    const settingFlags = SETTINGS.flatMap((setting) => ['--conf', setting])
    await cliJson(['cluster', 'start', ...place, ...settingFlags], { env: QUICK_JAVA })
  }

  /** The applications that its workers have made folders for, inside its own. */
  applications() {
    return readdirSync(join(this.#folder, 'work/home/work'))
  }

  log() {
    return readFileSync(join(this.#folder, 'spark.log'), 'utf8')
  }

  /** Returns a function that gives what has been logged since this call. */
  watchLog() {
    const from = this.log().length
    return () => this.log().slice(from)
  }

  /** Resolves once the text has been logged, since this was called. */
  async whenLogged(text) {
    const newLog = this.watchLog()
    while (!newLog().includes(text)) await setTimeout(LOG_POLL_MS)
  }

  /** Resolves once ALS has laid out its blocks, since this was called. */
  whenTraining() {
    return this.whenLogged('itemOutBlocks')
  }

  /** The process ids of this cluster's own executors. */
  executors() {
    const columns = 'pid=,pgid=,command='
    const processes = execFileSync('ps', ['-A', '-ww', '-o', columns], { encoding: 'utf8' })
    const leader = this.pid
    const pids = []
    for (const line of processes.split('\n')) {
      const [pid, group] = line.trim().split(/\s+/)
      if (Number(group) === leader && EXECUTOR_CLASS.test(line)) pids.push(Number(pid))
    }
    return pids
  }
}

/** Call at the top of a test file. The first file to do so starts the cluster. */
export function sharedCluster() {
  const cluster = new Cluster(inject('clusterFolder'))
  beforeAll(() => cluster.startUnlessRunning())
  return cluster
}

/** A proxy that speaks TLS as localhost. `certificate` is the file of its self-signed one. */
export async function startTlsProxy(targetPort, folder) {
  const key = join(folder, 'key.pem')
  const certificate = join(folder, 'cert.pem')
  const request = flags({
    '-newkey': 'rsa:2048',
    '-keyout': key,
    '-out': certificate,
    '-subj': '/CN=localhost',
    '-days': '1',
  })
  execFileSync('openssl', ['req', '-x509', '-nodes', ...request], { stdio: 'ignore' })
  const tls = { key: readFileSync(key), cert: readFileSync(certificate), ALPNProtocols: ['h2'] }
  const proxy = await startProxy(targetPort, (onConnection) => createServer(tls, onConnection))
  return { ...proxy, certificate }
}
