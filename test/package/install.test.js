// The package as a user gets it: installed into an empty project.
import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { copyPackage } from '../../scripts/copy-package.js'
import { tastes, writeCsv } from '../helpers/data.js'
import { projectRoot, scratchFolder } from '../helpers/files.js'
import { emptyProject, exec } from '../helpers/shell.js'
import { RELEASE, withoutCompiler } from './release.js'

const STRICT_COMPILER_OPTIONS = {
  strict: true,
  noEmit: true,
  module: 'nodenext',
  target: 'es2022',
  skipLibCheck: false,
  types: ['node'],
  typeRoots: [join(projectRoot, 'node_modules/@types')],
}

const path = scratchFolder()
const plays = writeCsv(path('plays.csv'), tastes())
let tarball

beforeAll(async () => {
  // In the clone, npm 10 would rebuild dist/ under the tests that run beside these.
  copyPackage(path('package'))
  const args = ['pack', '--json', '--ignore-scripts', '--pack-destination', path()]
  const { stdout } = await exec('npm', args, { cwd: path('package') })
  const [{ filename }] = JSON.parse(stdout)
  tarball = path(filename)
})

/** Installs into a new project, and does a whole run there. */
async function installAndRun(name, npmArguments, env) {
  const cwd = emptyProject(path(name))
  await exec('npm', ['install', '--prefer-offline', ...npmArguments], { cwd, env })
  const program = join(cwd, 'node_modules/.bin/undertone')
  const args = ['run', plays, '--out', 'result', '--trials', '2', '--json']
  const { stdout, stderr } = await exec(program, args, { cwd, env })
  return { cwd, stderr, kernels: JSON.parse(stdout).environment.kernels }
}

/** What must hold however the package was installed. */
function testInstallation(projectOf) {
  test('writes a report with its maps', () => {
    const report = readFileSync(join(projectOf().cwd, 'result/report.html'), 'utf8')
    expect(report).toContain('<canvas')
  })

  test('has types that a strict program compiles against', async () => {
    const { cwd } = projectOf()
    copyFileSync(join(projectRoot, 'test/package/consumer.ts'), join(cwd, 'consumer.ts'))
    const config = { compilerOptions: STRICT_COMPILER_OPTIONS, files: ['consumer.ts'] }
    writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify(config))
    const { stdout: errors } = await exec(join(projectRoot, 'node_modules/.bin/tsc'), [], { cwd })
    expect(errors).toBe('')
  })
}

/** The blocks of code under the README's heading "Use it". */
function readmeExamples() {
  const readme = readFileSync(join(projectRoot, 'README.md'), 'utf8')
  const section = readme.split('\n## ').find((text) => text.startsWith('Use it'))
  const blocks = section.matchAll(/```(sh|js)\n(.*?)```/gs)
  return Array.from(blocks, ([, language, code]) => ({ language, code }))
}

describe('the release, with install scripts', () => {
  let project
  beforeAll(async () => {
    project = await installAndRun('from-release', [RELEASE])
  })

  testInstallation(() => project)

  test('uses native kernels, and compiles none', () => {
    expect(project.kernels).not.toBe('wasm')
    expect(readdirSync(join(project.cwd, 'node_modules/undertone/build'))).toEqual(['kernels.wasm'])
  })

  test('has source maps', () => {
    expect(existsSync(join(project.cwd, 'node_modules/undertone/dist/index.js.map'))).toBe(true)
  })

  test("runs the README's examples", async () => {
    const { cwd } = project
    const examples = readmeExamples()
    expect(examples.map(({ language }) => language)).toEqual(['sh', 'js'])
    const [commands, program] = examples
    const naming = { user: (at) => `user-${at}`, item: (at) => `song-${at}` }
    writeCsv(join(cwd, 'plays.csv'), tastes({ naming }))

    const env = { PATH: [join(cwd, 'node_modules/.bin'), process.env.PATH].join(delimiter) }
    await exec('bash', ['-e', '-c', commands.code], { cwd, env })
    const args = ['--input-type=module', '-e', program.code]
    const { stdout } = await exec(process.execPath, args, { cwd })
    expect(stdout).toContain('song-')
  })
})

describe('the package from a git URL', () => {
  let project
  beforeAll(async () => {
    // npm compiles the kernels twice, in its clone and in the project. Their speed is not tested.
    const env = { CXXFLAGS: '-O1' }
    project = await installAndRun('from-git', [`git+file://${projectRoot}`], env)
  })

  testInstallation(() => project)

  test('builds the native kernels', () => {
    expect(project.kernels).not.toBe('wasm')
  })
})

describe('the tarball of "npm pack", with no install scripts and no compiler', () => {
  let env
  let project
  beforeAll(async () => {
    env = await withoutCompiler(path('bin'))
    project = await installAndRun('bare', [tarball, '--ignore-scripts'], env)
  })

  testInstallation(() => project)

  test('falls back on WebAssembly', () => {
    expect(project.kernels).toBe('wasm')
  })

  test('says so once', () => {
    expect(project.stderr.match(/WebAssembly/g)).toHaveLength(1)
  })

  test('says what is missing when it is rebuilt', async () => {
    const args = ['rebuild', 'undertone', '--foreground-scripts']
    const { stderr } = await exec('npm', args, { cwd: project.cwd, env })
    expect(stderr).toContain('no C++ compiler')
  })
})
