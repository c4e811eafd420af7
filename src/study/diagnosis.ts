// What this installation runs on, and what would make it faster.
import { availableParallelism, totalmem } from 'node:os'
import { join } from 'node:path'
import { type AddonOrigin, ownAddon, type PassedOver } from '../compute/addons.js'
import type { KernelPath } from '../compute/kernels.js'
import { availablePaths, loadKernels } from '../compute/load.js'
import { Database } from '../io/duckdb.js'
import { threadsInQuota } from '../support/cpu-quota.js'
import { firstLineOf, messageOf, UndertoneError } from '../support/errors.js'
import { memoryLimit } from '../support/memory.js'
import { refuseUnknownOptions } from '../support/options.js'
import { PACKAGE_ROOT, version } from '../support/package.js'
import { platformName } from '../support/platform.js'
import { shellWord } from '../support/shell-word.js'
import { type TaskOptions, taskOptionNames, threadCount } from '../support/task.js'
import { IS_WINDOWS } from '../support/windows.js'

/** What `diagnose` finds. */
export interface Diagnosis {
  readonly version: string
  readonly node: string
  /** Such as `linux-x64-musl`. */
  readonly platform: string
  readonly kernels: KernelFindings
  readonly threads: {
    readonly count: number
    readonly cores: number
    /** As many as a container's CPU quota allows, or null if there is none. */
    readonly quota: number | null
  }
  readonly memory: {
    /** The machine's, or the container's limit if that is lower. */
    readonly limitBytes: number
    readonly machineBytes: number
  }
  /** DuckDB reads and writes the data files. A saved model is served without it. */
  readonly duckdb: { readonly version: string | null; readonly problem: string | null }
  /** What to do. Empty if all is well. */
  readonly advice: readonly string[]
}

interface KernelFindings {
  /** The build in use, or null if there is a `problem`. */
  readonly path: KernelPath | null
  readonly problem: string | null
  /** Whether it is native, and the best of those that this processor can run. */
  readonly isFastest: boolean
  /** The value of `UNDERTONE_KERNELS`. */
  readonly forced: string | null
  /** Fastest first. */
  readonly available: readonly KernelPath[]
  /** The native addon that was loaded. */
  readonly addon: { readonly origin: AddonOrigin; readonly file: string } | null
  readonly passedOver: readonly PassedOver[]
}

const REINSTALL = 'Install the package again'

/** Tells which kernels are in use and why, the threads and the memory, and what to do. */
export async function diagnose(options: TaskOptions = {}): Promise<Diagnosis> {
  refuseUnknownOptions(options, taskOptionNames, 'diagnose')
  const quota = threadsInQuota()
  const threads = {
    count: threadCount(options),
    cores: availableParallelism(),
    quota: Number.isFinite(quota) ? quota : null,
  }
  const kernels = examineKernels()
  const { duckdb, duckdbAdvice } = await examineDuckdb(options)
  return {
    version: version(),
    node: process.versions.node,
    platform: platformName(),
    kernels,
    threads,
    memory: { limitBytes: memoryLimit(), machineBytes: totalmem() },
    duckdb,
    advice: [...adviceOnKernels(kernels), ...duckdbAdvice],
  }
}

function examineKernels(): KernelFindings {
  const { found, passedOver } = ownAddon()
  const { path, problem } = tryKernels()
  return {
    path,
    problem,
    isFastest: path === found?.addon.paths[0],
    forced: process.env.UNDERTONE_KERNELS || null,
    available: availablePaths(),
    addon: found ? { origin: found.origin, file: found.file } : null,
    passedOver,
  }
}

function tryKernels(): Pick<KernelFindings, 'path' | 'problem'> {
  try {
    // By name, which draws no warning: that is still due where the kernels are first used.
    const wanted = process.env.UNDERTONE_KERNELS || availablePaths()[0]
    return { path: loadKernels({}, wanted).path, problem: null }
  } catch (error) {
    return { path: null, problem: messageOf(error) }
  }
}

function adviceOnKernels(kernels: KernelFindings): string[] {
  const { forced, available, addon, passedOver } = kernels
  const advice: string[] = []
  if (forced !== null && forced !== available[0]) {
    advice.push(`Unset UNDERTONE_KERNELS, and the ${available[0]} kernels will be used.`)
  }
  if (addon) return advice

  const prebuilt = passedOver.find(({ origin }) => origin === 'prebuilt')
  if (prebuilt?.kind === 'damaged') advice.push(`${REINSTALL}, to restore its prebuilt addon.`)
  if (prebuilt?.kind === 'missing' || prebuilt?.kind === 'stale') {
    advice.push('Install a tarball made by "npm run release", which needs no compiler.')
  }
  if (!IS_WINDOWS) {
    // Not "npm rebuild", since pnpm and Bun would skip the script again.
    const script = join(PACKAGE_ROOT, 'scripts', 'build-native.js')
    advice.push(`With a C++17 compiler, build the addon here: node ${shellWord(script)}`)
  } else if (prebuilt?.kind === 'unsupported' || prebuilt?.kind === 'unloadable') {
    advice.push('Use the x64 build of Node.js: on Windows only that has native kernels.')
  }
  return advice
}

async function examineDuckdb(
  task: TaskOptions,
): Promise<Pick<Diagnosis, 'duckdb'> & { duckdbAdvice: string[] }> {
  try {
    const found = await Database.use(task, async ({ api }) => api.version())
    return { duckdb: { version: found, problem: null }, duckdbAdvice: [] }
  } catch (error) {
    task.signal?.throwIfAborted()
    // Our own errors say what to do.
    const advice =
      error instanceof UndertoneError
        ? error.message
        : `${REINSTALL} on this machine, with its optional dependencies, to get DuckDB's addon.`
    return { duckdb: { version: null, problem: firstLineOf(error) }, duckdbAdvice: [advice] }
  }
}
