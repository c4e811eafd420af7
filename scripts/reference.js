// Makes docs/cli.md from the commands' own declarations: npm run docs
import { writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { ALGORITHM_NAMES, algorithmNamed } from '../dist/algorithms/registry.js'
import { COMMANDS } from '../dist/cli/commands.js'
import { GENERAL_FLAGS, helpOf, spellingsOf } from '../dist/cli/flags.js'

const OPENING = `# Command reference

Every command of \`undertone\`, with its flags. \`undertone COMMAND --help\` prints the same.
Start with \`run\`, which goes the whole way from data to a tested model:

\`\`\`sh
undertone run plays.csv --out result
\`\`\`

On a terminal it shows a progress bar with the best result so far. It ends with the scores, its
conclusion, and commands to try next. \`--verbose\` also prints each trial.

Results go to stdout, and progress, notices and warnings to stderr. \`--json\` prints one JSON
value; without it you get a table on a terminal and CSV in a pipe. The exit code is 0 on success,
2 for wrong usage and 1 for any other failure. Ctrl-C, or closing the terminal, stops the work, removes
unfinished files and ends the process by that signal.

\`<data...>\` is one or more files, folders of part files or globs, or \`-\` for standard input: see
[Data](data.md). With a Spark engine it may also be [a URL or a table](cluster.md#what-the-cluster-reads).
In a list such as \`--allow\`, put an id that holds a comma in double quotes.
Each flag, apart from those that choose what is printed, is also an option of the
[library](api.md), in camel case.

| Variable | Effect |
|---|---|
| \`UNDERTONE_KERNELS\` | Forces a build of the kernels: \`avx512\`, \`avx2\`, \`baseline\` or \`wasm\` |
| \`UNDERTONE_TOKEN\` | The bearer token that \`serve\` requires |
| \`UNDERTONE_DEBUG\` | Prints the stack of an unexpected error |
| \`SPARK_REMOTE\`, \`SPARK_CONNECT_AUTHENTICATE_TOKEN\` | The Spark Connect server and its token |
| \`TMPDIR\` | Where converted copies of input files, and rows from a cluster, go while they are read |
`

const PAGE = new URL('../docs/cli.md', import.meta.url)

/** Groups that are described once, as `train` has them, and linked to from the commands. */
const SHARED_HEADINGS = ['Columns', 'Filters', 'File format', 'Item metadata']
const TRAIN_GROUPS = COMMANDS.find((command) => nameOf(command) === 'train').flags

/** A limit from here up is easier to read with an exponent. */
const HUGE = 1e9
const HUGE_DIGITS = 2

function nameOf({ usage }) {
  return usage.split(' ')[0]
}

/** 4294967295 → "4.3e9" */
function limitText(limit) {
  if (limit < HUGE) return String(limit)
  return limit.toPrecision(HUGE_DIGITS).replace('.0', '').replace('+', '')
}

function rangeOf({ min, max }) {
  if (min === undefined) return ''
  return max === undefined ? `≥ ${min}` : `${min} to ${limitText(max)}`
}

function rowOf([name, flag]) {
  const spellings = spellingsOf(name, flag).map((spelling) => `\`${spelling}\``)
  const meaning = flag.isRequired ? `${helpOf(flag)} (required)` : helpOf(flag)
  const cells = [spellings.join(', '), rangeOf(flag), meaning]
  const escaped = cells.map((cell) => cell.replaceAll('|', '\\|'))
  return `| ${escaped.join(' | ')} |`
}

function tableOf(flags) {
  const rows = Object.entries(flags).map(rowOf)
  if (rows.length === 0) return ''
  return ['| Flag | Range | Meaning |', '|---|---|---|', ...rows].join('\n')
}

/** A command that takes only some flags of a shared group lists them as its own. */
function isShared([heading, flags]) {
  if (heading.startsWith('Model')) return true
  if (!SHARED_HEADINGS.includes(heading)) return false
  return Object.keys(flags).join() === Object.keys(TRAIN_GROUPS[heading]).join()
}

function linkTo(heading) {
  const withoutRemark = heading.replace(/ \(.*/, '')
  const anchor = withoutRemark.toLowerCase().replaceAll(' ', '-')
  return `[${heading}](#${anchor})`
}

function commandBlocks(command) {
  const groups = Object.entries(command.flags)
  const links = groups.filter(isShared).map(([heading]) => linkTo(heading))
  const also = links.length > 0 ? ` Also takes: ${links.join(', ')}.` : ''
  const ownGroups = groups.filter((group) => !isShared(group))
  const ownFlags = ownGroups.flatMap(([, flags]) => Object.entries(flags))
  return [
    `### ${nameOf(command)}`,
    `\`undertone ${command.usage}\`: ${command.summary}.${also}`,
    tableOf(Object.fromEntries(ownFlags)),
  ]
}

function algorithmBlocks(name) {
  const { summary, options } = algorithmNamed(name)
  return [`\`--algorithm ${name}\`: ${summary}.`, tableOf(options)]
}

function sharedGroupBlocks(heading) {
  return [`### ${heading}`, tableOf(TRAIN_GROUPS[heading])]
}

/** The text of docs/cli.md, as the declarations have it now. */
export function referencePage() {
  const blocks = [
    OPENING.trimEnd(),
    '## Commands',
    ...COMMANDS.flatMap(commandBlocks),
    '## Shared flags',
    '### General',
    tableOf(GENERAL_FLAGS),
    '### Model',
    ...ALGORITHM_NAMES.flatMap(algorithmBlocks),
    ...SHARED_HEADINGS.flatMap(sharedGroupBlocks),
  ]
  return `${blocks.filter((block) => block !== '').join('\n\n')}\n`
}

const isRunAsScript = process.argv[1] === fileURLToPath(import.meta.url)
if (isRunAsScript) writeFileSync(PAGE, referencePage())
