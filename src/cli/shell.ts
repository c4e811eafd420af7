// Commands for the user to paste into a POSIX shell.
import { existsSync, realpathSync } from 'node:fs'
import { delimiter, join, relative, resolve } from 'node:path'
import { shellWord } from '../support/shell-word.js'

const PROGRAM_NAME = 'undertone'
const LOCAL_BINARIES = join('node_modules', '.bin')

/** A line from which a shell gets exactly these words back. */
export function shellLine(words: readonly string[]): string {
  return words.map(shellWord).join(' ')
}

/** npm runs a script in its package's folder, and notes where the user's shell is. */
function shellFolder(): string {
  return process.env.INIT_CWD ?? process.cwd()
}

/** A path that leads to the same place from the user's shell, and cannot be taken for a flag. */
export function pathWord(path: string): string {
  if (shellFolder() !== process.cwd()) return resolve(path)
  return path.startsWith('-') ? `./${path}` : path
}

function holdsThisProgram(folder: string): boolean {
  const path = join(folder, PROGRAM_NAME)
  return existsSync(path) && realpathSync(path) === realpathSync(process.argv[1])
}

/** The first folder on the shell's PATH with a program of our name. */
function folderOnPath(): string | undefined {
  const folders = process.env.PATH?.split(delimiter) ?? []
  // npm adds these for the process that it starts, so the user's shell lacks them.
  const lasting = folders.filter((folder) => !folder.endsWith(LOCAL_BINARIES))
  return lasting.find((folder) => existsSync(join(folder, PROGRAM_NAME)))
}

/** What starts this very program: installed for all, installed in a project, or in a checkout. */
export function programWords(): string[] {
  const onPath = folderOnPath()
  if (onPath !== undefined && holdsThisProgram(onPath)) return [PROGRAM_NAME]
  if (holdsThisProgram(join(shellFolder(), LOCAL_BINARIES))) return ['npx', PROGRAM_NAME]
  const script = process.argv[1]
  const fromHere = relative(process.cwd(), script)
  return ['node', pathWord(fromHere.startsWith('..') ? script : fromHere)]
}
