import { spawnSync } from 'node:child_process'
import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs'
import { describe, expect, test, vi } from 'vitest'
import { loadModel } from '../../src/index.js'
import { Recommender } from '../../src/model/recommender.js'
import { shellWord } from '../../src/support/shell-word.js'
import { CLI_SCRIPT, startCli } from '../helpers/cli.js'
import { rowsOf } from '../helpers/data.js'
import { runCommand } from './in-process.js'
import { createWorkspace } from './workspace.js'

const { path, fileWith, files } = await createWorkspace()
const { plays, model } = files
const part = path('parts/train.csv')
mkdirSync(path('parts'))
cpSync(plays, part)
symlinkSync(path('parts'), path('linked'))
symlinkSync(plays, path('alias.csv'))
symlinkSync(path('nothing'), path('dangling'))

/** Every file below a folder, with its bytes. */
function snapshotOf(folder) {
  const names = readdirSync(path(folder), { recursive: true }).sort()
  const bytesOf = (file) => statSync(file).isFile() && readFileSync(file, 'latin1')
  return names.map((name) => [name, bytesOf(path(folder, name))])
}

/** Runs a shell line in which "$@" is the command. */
function inShell(line, args) {
  const words = [process.execPath, CLI_SCRIPT, ...args.map(String)]
  return spawnSync('sh', ['-c', line, 'sh', ...words], { encoding: 'utf8' })
}

describe('an output is refused if it is', () => {
  test.each([
    ['the test data', ['evaluate', model, plays, '--per-user', plays]],
    ['the pairs to exclude', ['evaluate', model, plays, '--exclude', part, '--per-user', part]],
    ['the list of users', ['recommend', model, '--users', plays, '--out', plays]],
    ['the pairs to score', ['predict', model, plays, '--out', plays]],
    ['a file of a folder that is read', ['sample', path('parts'), '--out', part]],
    ['a match of a glob', ['sample', path('parts/*.csv'), '--out', part]],
    ['an input by way of a link', ['sample', part, '--out', path('linked/train.csv')]],
    ['the target of a linked input', ['sample', path('alias.csv'), '--out', plays]],
    ['the users to keep', ['sample', plays, '--keep-users-from', part, '--out', part]],
    [
      'a part of its own split',
      ['split', path('parts'), '--format', 'csv', '--out', path('parts')],
    ],
    ['a new part of its input', ['sample', path('parts'), '--out', path('parts/more.csv')]],
    ['the log of trials', ['tune', plays, '--log', plays, '--out', path('tuned')]],
    [
      'the metadata',
      ['report', model, '--items', `${part}#1`, '--coordinates', part, '--out', path('r.html')],
    ],
  ])('%s', async (_, args) => {
    await expect(runCommand(args)).rejects.toThrow('is being read')
  })

  test('the file on standard input', () => {
    const { status, stderr } = inShell(`"$@" < ${shellWord(part)}`, ['sample', '-', '--out', part])
    expect(stderr).toContain('is being read')
    expect(status).toBe(2)
  })
})

describe('before any data is read, a command refuses', () => {
  const absent = path('absent.csv')
  const train = ['train', absent, '--out']
  const m = path('m')
  test.each([
    [
      'a part of a model',
      ['sample', absent, '--out', path('model/model.json')],
      /inside the model/,
    ],
    ["HTML under a table's name", ['report', absent, '--out', plays], /End it in \.html/],
    ['a checkpoint where the model goes', [...train, m, '--checkpoint', m], /is the same as/],
    ['a checkpoint in the model', [...train, m, '--checkpoint', path('m/c')], /is inside/],
    ['a checkpoint over a model', [...train, m, '--checkpoint', model], /is not a checkpoint/],
    ['a log in the model', ['tune', absent, '--out', m, '--log', path('m/log')], /is inside/],
    ['a model below a file', [...train, path('plays.csv/m')], /a file stands where/],
    ['a link that leads nowhere', [...train, path('dangling')], /leads nowhere/],
    ['a name that is too long', [...train, path('new', 'n'.repeat(300))], /too long/],
    ['an empty path', [...train, ''], /Give the path/],
    ['a run below a file', ['run', absent, '--out', path('plays.csv/r')], /a file stands where/],
    ['a split into a file', ['split', absent, '--out', plays], /a file stands where/],
    ['a report over a folder', ['report', absent, '--out', path('parts')], /it is a folder/],
    ['an unknown format', ['predict', model, absent, '--out', path('p.xls')], /End the name in/],
    [
      'an export over files',
      ['export', absent, '--format', 'spark', '--out', path('parts')],
      /already exists/,
    ],
  ])('%s', async (_, args, message) => {
    const before = readdirSync(path())
    await expect(runCommand(args)).rejects.toThrow(message)
    expect(readdirSync(path())).toEqual(before)
  })
})

describe('when the disk takes only small files,', () => {
  const SMALL_FILES_ONLY = 'ulimit -f 20 && "$@"'

  test('a split leaves all three old parts', async () => {
    const split = ['split', plays, '--out', path('split')]
    await runCommand(split)
    const before = snapshotOf('split')
    // Only the last of the three is too large.
    const shares = ['--validation-share', 0.05, '--test-share', 0.85]
    const { stderr } = inShell(SMALL_FILES_ONLY, [...split, ...shares])
    expect(stderr).toContain('larger than this system allows')
    expect(snapshotOf('split')).toEqual(before)
  })

  test('a run leaves the old model, results and report', async () => {
    const run = ['run', plays, '--algorithms', 'popularity', '--trials', 1, '--out', path('run')]
    const outputs = () => snapshotOf('run').filter(([name]) => name !== 'trials.jsonl')
    await runCommand(run)
    const before = outputs()
    // The model of fewer rows fits, and the report does not.
    const { stderr } = inShell(SMALL_FILES_ONLY, [...run, '--where', "user < 'u15'"])
    expect(stderr).toContain('larger than this system allows')
    expect(outputs()).toEqual(before)
  })

  test('a save in place leaves the old model, and no array of the new one', () => {
    const before = snapshotOf('model')
    const { stderr } = inShell(SMALL_FILES_ONLY, ['train', plays, '--out', model])
    expect(stderr).toContain('larger than this system allows')
    expect(snapshotOf('model')).toEqual(before)
  })
})

test('an update that another overtakes is applied on top of it', async () => {
  const shared = path('shared')
  cpSync(model, shared, { recursive: true })
  const rival = await (await loadModel(shared)).update(rowsOf(['ann', 'i1', 1]))
  vi.spyOn(Recommender.prototype, 'save').mockImplementationOnce(async function (...args) {
    await rival.save(shared)
    return this.save(...args)
  })
  const rows = fileWith('bob.csv', 'user,item,value\nbob,i2,1\n')
  const { stderr } = await runCommand('update', shared, rows, '--out', shared)

  const saved = await loadModel(shared)
  expect(stderr).toContain('Another writer saved')
  expect(saved.hasUser('ann')).toBe(true)
  expect(saved.history('bob')).toEqual([{ item: 'i2', value: 1 }])
})

test('a closed stderr does not cost the model', async () => {
  const { child, finished } = startCli(['train', plays, '--loss', '--out', path('unheard')])
  child.stderr.destroy()
  expect((await finished).code).toBe(0)
  expect((await loadModel(path('unheard'))).hasUser('u1')).toBe(true)
})
