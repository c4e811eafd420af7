import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url))
/** On all that the process may write to, touched or not. V8 reserves far more than it uses. */
const CAP_BYTES = 1e9
const LONGEST_SECONDS = 60
const BYTES_PER_KILOBYTE = 1024

/** Runs the command line in `folder`, with its memory capped. */
export function runCapped(args, folder) {
  const record = join(folder, 'time')
  const timed = ['--quiet', '--format=%e %M', `--output=${record}`]
  const capped = ['timeout', String(LONGEST_SECONDS), 'prlimit', `--data=${CAP_BYTES}`]
  const command = [...timed, ...capped, process.execPath, CLI, ...args]
  const { status, stderr, error } = spawnSync('time', command, { cwd: folder, encoding: 'utf8' })
  if (error) throw error
  const [seconds, kilobytes] = readFileSync(record, 'utf8').split(' ').map(Number)
  return { status, errors: stderr, seconds, peakBytes: kilobytes * BYTES_PER_KILOBYTE }
}
