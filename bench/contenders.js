// A contender is a program with a job. Each measurement of it runs in a process of its own.
import { execFileSync } from 'node:child_process'
import { mkdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { benchFolder, dataFolder } from './datasets.js'
import { THREADS } from './settings.js'
import { median, spreadOf, whole } from './timing.js'

const OUR_NAME = 'Undertone'
const REPORTED_DIGITS = 4
const python = join(benchFolder, '../.venv/peers/bin/python')

function peerEnvironment() {
  // A pinned OpenBLAS core type would keep a peer from its fastest kernels.
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...inherited } = process.env
  return {
    ...inherited,
    OPENBLAS_NUM_THREADS: '1', // as implicit asks
    PYSPARK_PYTHON: python,
    SPARK_LOCAL_IP: '127.0.0.1',
  }
}

/** An empty folder. What was there under this name is removed. */
export function scratch(name) {
  const folder = join(dataFolder, 'scratch', name.replace(/\W+/g, '-'))
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder, { recursive: true })
  return folder
}

/** The script takes a job's name and its input as JSON, and prints its measurements last. */
function contender({ name, command, script, env, job, input }) {
  function measure() {
    const out = scratch(name)
    const request = JSON.stringify({ threads: THREADS, ...input, out })
    const printed = execFileSync(command, [join(benchFolder, script), job, request], {
      env,
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'pipe'],
    })
    const lastLine = printed.trim().split('\n').at(-1)
    return { ...JSON.parse(lastLine), out }
  }
  return { name, measure }
}

/** Undertone with a job of ours.js. `variant` adds to its name, and `path` forces its kernels. */
export function ours(job, input, { variant, path = '' } = {}) {
  const name = variant ? `${OUR_NAME}, ${variant}` : OUR_NAME
  const env = { ...process.env, UNDERTONE_KERNELS: path }
  return contender({ name, command: process.execPath, script: 'ours.js', env, job, input })
}

/** Undertone as it is, and as on a processor that has no more than AVX2. */
export function oursAndAvx2(job, input) {
  return [ours(job, input), ours(job, input, { variant: 'AVX2', path: 'avx2' })]
}

/** Another program, with a job of peers/peers.py. */
export function peer(name, job, input) {
  const env = peerEnvironment()
  return contender({ name, command: python, script: 'peers/peers.py', env, job, input })
}

/** Whether a run is Undertone's. */
export function isOurs({ name }) {
  return name.startsWith(OUR_NAME)
}

/** The run of the peer that took least time, if any peer ran. */
export function fastestPeer(runs) {
  const theirs = runs.filter((run) => !isOurs(run))
  return theirs.sort((a, b) => a.seconds - b.seconds)[0]
}

/** How many times as fast as the rival a run was: the spread of that ratio over the rounds. */
export function ratioTo(rival, { times }) {
  // A rival that is too slow to repeat has fewer rounds.
  return spreadOf(times.map((seconds, round) => (rival.times[round] ?? rival.seconds) / seconds))
}

/**
 * Runs the contenders in turn, round after round, so that a slow spell of the machine falls on all
 * alike. Gives each one's name and its `rounds`, and reports every measurement as it is made.
 */
export function measureInTurn(contenders, rounds) {
  const records = contenders.map(({ name }) => ({ name, rounds: [] }))
  for (let round = 0; round < rounds; round++) {
    for (const [at, { name, measure }] of contenders.entries()) {
      const { out, ...measured } = measure()
      records[at].rounds.push({ out, ...measured })
      console.error(`  ${name}: ${JSON.stringify(measured, shortNumbers)}`)
    }
  }
  return records
}

function shortNumbers(_key, value) {
  return typeof value === 'number' ? Number(value.toPrecision(REPORTED_DIGITS)) : value
}

/** A contender's middle round, with the times of all, their median and the peak of its memory. */
export function summarise({ name, rounds }, timeOf) {
  const times = rounds.map(timeOf)
  const byTime = rounds.toSorted((a, b) => timeOf(a) - timeOf(b))
  return {
    ...byTime[Math.floor(rounds.length / 2)],
    name,
    times,
    seconds: median(times),
    peakBytes: Math.max(...rounds.map((run) => run.peakBytes)),
  }
}

/** Measures the contenders in turn, and gives the summary of each. */
export function interleave(contenders, { rounds = 1 } = {}) {
  return measureInTurn(contenders, rounds).map((record) => summarise(record, whole))
}
