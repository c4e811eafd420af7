// The tarball that "npm run release" has made, and projects that install it.
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { projectRoot } from '../helpers/files.js'
import { emptyProject, exec } from '../helpers/shell.js'

const { version } = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'))

/** What package managers and the Dockerfile call. */
const BASIC_COMMANDS = ['node', 'npm', 'sh', 'sed', 'dirname', 'uname', 'tar', 'gzip', 'rm']

/** Its path. */
export const RELEASE = join(projectRoot, `release/undertone-${version}.tgz`)

/** The script that holds an addon to the oracle. */
export const CHECKER = join(projectRoot, 'test/helpers/check-addon.js')

/** Where a project has the package. */
export function packageIn(project) {
  return join(project, 'node_modules/undertone')
}

/** Makes a project with the release. `flags` are npm's, such as those that name another system. */
export async function installRelease(folder, flags = []) {
  const args = ['install', '--prefer-offline', '--no-audit', '--ignore-scripts', ...flags, RELEASE]
  await exec('npm', args, { cwd: emptyProject(folder) })
  return folder
}

/** An environment whose PATH is the new `folder`, with Node, npm and a shell, but no compiler. */
export async function withoutCompiler(folder) {
  mkdirSync(folder)
  for (const name of BASIC_COMMANDS) {
    const { stdout: location } = await exec('which', [name])
    symlinkSync(location.trim(), join(folder, name))
  }
  return { PATH: folder }
}

/** The paths that this processor should get, by what Linux says of it. */
export function pathsOfThisProcessor() {
  const [, listed] = /^flags\s*: (.*)$/m.exec(readFileSync('/proc/cpuinfo', 'utf8'))
  const has = (...names) => names.every((name) => listed.split(' ').includes(name))
  const paths = ['baseline']
  if (has('avx2', 'fma')) paths.unshift('avx2')
  if (has('avx512f', 'avx512dq', 'avx512vl', 'avx512bw')) paths.unshift('avx512')
  return paths
}
