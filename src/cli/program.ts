import { Command as Parser } from 'commander'
import { version } from '../support/package.js'
import type { TaskOptions } from '../support/task.js'
import { type Command, Invocation } from './command.js'
import { COMMANDS } from './commands.js'
import { checkDeclared } from './declared.js'
import { checkEngineFlags } from './engine.js'
import { GENERAL_FLAGS, toCommanderOptions } from './flags.js'
import { Printer } from './printer.js'
import type { Terminal } from './terminal.js'

const DESCRIPTION =
  'From a file of plays, clicks or ratings to a tuned, evaluated, servable recommender.'

function declareFlags(parser: Parser, command: Command): void {
  const groups = { ...command.flags, General: GENERAL_FLAGS }
  for (const [heading, flags] of Object.entries(groups)) {
    const options = Object.entries(flags).flatMap(([name, flag]) => toCommanderOptions(name, flag))
    for (const option of options) parser.addOption(option.helpGroup(`${heading}:`))
  }
}

/** Leaves out the defaults that the parser fills in by itself. */
function typedFlags(parser: Parser): Record<string, unknown> {
  const values = Object.entries(parser.opts<Record<string, unknown>>())
  return Object.fromEntries(values.filter(([name]) => parser.getOptionValueSource(name) === 'cli'))
}

function invocationOf(parser: Parser, terminal: Terminal, signal: AbortSignal): Invocation {
  const flags = typedFlags(parser)
  const task: TaskOptions = {
    signal,
    threads: flags.threads as number | undefined,
    onProgress: flags.quiet ? undefined : (progress) => terminal.showProgress(progress),
    onNotice({ level, message }) {
      if (level === 'warning') terminal.line(`warning: ${message}`)
      else if (!flags.quiet) terminal.line(message)
    },
  }
  const printer = new Printer(terminal, { isJson: flags.json === true })
  return new Invocation({ args: parser.args, flags, task, printer })
}

/** The parser of the whole command line. It runs the command, and throws rather than exits. */
export function createProgram(terminal: Terminal, signal: AbortSignal): Parser {
  const program = new Parser('undertone')
    .description(DESCRIPTION)
    .version(version())
    .exitOverride()
    .showHelpAfterError('Add --help to see the usage.')
  for (const command of COMMANDS) {
    const parser = program.command(command.usage).description(command.summary)
    declareFlags(parser, command)
    parser.action(async () => {
      const given = invocationOf(parser, terminal, signal)
      checkEngineFlags(command, given)
      await checkDeclared(command, given)
      await command.run(given)
    })
  }
  return program
}
