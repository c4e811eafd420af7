import { execFile } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'

const LARGEST_OUTPUT_BYTES = 2 ** 28

/** What npm and the test runner set would leak this checkout into the projects that tests make. */
const LEAKING_VARIABLE = /^(npm_(package|lifecycle|config_local_prefix)|INIT_CWD|VITEST|NODE_ENV)/

const outsideEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !LEAKING_VARIABLE.test(name)),
)

/** Runs a program as a user would, outside this project. A failure includes what it printed. */
export async function exec(command, args, { cwd, env } = {}) {
  const options = { cwd, env: { ...outsideEnv, ...env }, maxBuffer: LARGEST_OUTPUT_BYTES }
  try {
    return await promisify(execFile)(command, args, options)
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`)
  }
}

/** Makes `folder` a project to install into, and returns it. */
export function emptyProject(folder) {
  mkdirSync(folder, { recursive: true })
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, type: 'module' }))
  return folder
}
