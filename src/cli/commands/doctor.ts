import { WASM_LIMIT_BYTES } from '../../compute/wasm-heap.js'
import { type Diagnosis, diagnose } from '../../study/diagnosis.js'
import { counted, formatBytes } from '../../support/text.js'
import type { Command } from '../command.js'
import type { Row } from '../table.js'

function describeKernels({ kernels }: Diagnosis): string {
  const { path, problem, forced, isFastest } = kernels
  if (path === null) return `none: ${problem}`
  const inUse = `${path} (${path === 'wasm' ? 'WebAssembly' : 'native'})`
  if (isFastest) return `${inUse}, the fastest that this processor can run`
  if (forced !== null) return `${inUse}, because UNDERTONE_KERNELS asks for it`
  return `${inUse}, several times slower, because no addon can be used`
}

function addonRows({ kernels: { addon, passedOver } }: Diagnosis): Row[] {
  const rows = passedOver.map(({ origin, message }) => row(`${origin} addon`, message))
  return addon ? [...rows, row(`${addon.origin} addon`, addon.file)] : rows
}

function describeThreads({ threads: { count, cores, quota } }: Diagnosis): string {
  const ofCores = `${count}, on ${counted(cores, 'core')}`
  return quota === null ? ofCores : `${ofCores} with a CPU quota of ${quota}`
}

function describeMemory({ memory: { limitBytes, machineBytes }, kernels }: Diagnosis): string {
  const parts = [formatBytes(limitBytes)]
  if (limitBytes < machineBytes) {
    parts.push(`the container's share of ${formatBytes(machineBytes)}`)
  }
  if (kernels.path === 'wasm') parts.push(`of which kernels reach ${formatBytes(WASM_LIMIT_BYTES)}`)
  return parts.join(', ')
}

function describeDuckdb({ duckdb }: Diagnosis): string {
  return duckdb.version ?? `no data file can be read or written: ${duckdb.problem}`
}

function row(subject: string, finding: string): Row {
  return { subject, finding }
}

function rowsOf(diagnosis: Diagnosis): Row[] {
  const { version, node, platform, advice } = diagnosis
  return [
    row('version', `${version}, on Node ${node} for ${platform}`),
    row('kernels', describeKernels(diagnosis)),
    ...addonRows(diagnosis),
    row('threads', describeThreads(diagnosis)),
    row('memory', describeMemory(diagnosis)),
    row('DuckDB', describeDuckdb(diagnosis)),
    ...advice.map((step) => row('advice', step)),
  ]
}

/** `undertone doctor`: what this installation runs on, and what would make it faster. */
export const doctorCommand: Command = {
  usage: 'doctor',
  summary: 'show the kernels in use and why, the threads and the memory, and what to mend',
  flags: {},
  async run(given) {
    const diagnosis = await diagnose(given.task)
    await given.printer.result(diagnosis, rowsOf(diagnosis))
  },
}
