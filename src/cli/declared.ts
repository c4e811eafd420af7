// What a command declares that it reads and writes, checked before it starts.
import { listFiles, STANDARD_INPUT } from '../io/read/tables/paths.js'
import { checkOutputs, type Inputs } from '../support/outputs.js'
import type { Command, Invocation } from './command.js'

const STANDARD_INPUT_DESCRIPTOR = 0
/** What stands before the path in file:/a.csv or file:///a.csv. */
const FILE_URL = /^file:(\/\/)?(?=\/)/i

/** The arguments, and the values of the flags that name something to read. */
function sourcesOf(command: Command, given: Invocation): string[] {
  const flags = Object.values(command.flags).flatMap((group) => Object.entries(group))
  const named = flags.filter(([, flag]) => flag.isInput).map(([name]) => given.get<string[]>(name))
  return [...given.args, ...named.flatMap((sources) => sources ?? [])]
}

/** A source itself, and all files that it stands for. If it has none, its reader will say so. */
async function inputsOf(source: string): Promise<Inputs> {
  if (source === STANDARD_INPUT) return [STANDARD_INPUT_DESCRIPTOR]
  // A cluster on this machine reads this machine's files.
  if (FILE_URL.test(source)) return inputsOf(source.replace(FILE_URL, ''))
  const files = await listFiles(source).catch(() => [])
  if (files.length > 0) return [source, ...files.map(({ path }) => path)]
  // FILE#NAME is a table in a file.
  const hash = source.lastIndexOf('#')
  return hash > 0 ? inputsOf(source.slice(0, hash)) : []
}

/** Throws unless the command can write all that it declares, and without harm to what it reads. */
export async function checkDeclared(command: Command, given: Invocation): Promise<void> {
  const outputs = command.writes?.(given) ?? []
  if (outputs.length === 0) return
  const inputs = await Promise.all(sourcesOf(command, given).map(inputsOf))
  await checkOutputs(outputs, inputs.flat())
}
