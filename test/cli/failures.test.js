import { once } from 'node:events'
import { existsSync, readdirSync } from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { describe, expect, test } from 'vitest'
import { cli, startCli } from '../helpers/cli.js'
import { createWorkspace } from './workspace.js'

const STACK_FRAME = /\n\s+at /
const POLL_MS = 2

const { path, files } = await createWorkspace()
const { plays, model } = files
const folderOfData = path()
const train = ['train', plays, '--out', path('never-written')]

async function expectFailure(args, { code, message }) {
  const result = await cli(args)
  expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(message) })
  expect(result.stderr).not.toMatch(STACK_FRAME)
}

describe('wrong usage exits with 2 and one message', () => {
  test.each([
    ['no command', [], /Usage/],
    ['a misspelt command', ['tarin'], /unknown command 'tarin'/],
    ['nowhere to save', ['train', plays], /--out/],
    ['a word for a number', [...train, '--rank', 'ten'], /--rank.*whole number.*"ten"/],
    [
      "another algorithm's flag",
      [...train, '--algorithm', 'bias', '--rank', 5],
      /not an option of bias/,
    ],
    ["Spark's flag without Spark", [...train, '--num-blocks', 5], /needs --engine spark/],
    [
      'a flag that Spark cannot follow',
      [...train, '--engine', 'spark', '--solver', 'cg'],
      /--solver cg cannot be used with --engine spark/,
    ],
    ['a table without a cluster', ['inspect', 'table:lake.plays'], /Pass --engine spark-read/],
    [
      'a cluster that would go unused',
      [...train, '--remote', 'sc://a'],
      /needs --engine spark or --engine spark-read\./,
    ],
    [
      'an unused cluster that could only read',
      ['inspect', plays, '--remote', 'sc://a'],
      /--remote needs --engine spark-read\./,
    ],
    [
      'an unused cluster that could only work',
      ['recommend', model, '--all', '--remote', 'sc://a'],
      /--remote needs --engine spark\./,
    ],
    [
      "MLlib's flag where the cluster only reads",
      [...train, '--engine', 'spark-read', '--num-blocks', 5],
      /needs --engine spark\./,
    ],
    [
      'an engine that the command lacks',
      ['inspect', plays, '--engine', 'spark'],
      /(?<!\()--engine must be one of local, spark-read, not "spark"/,
    ],
    ['nobody to recommend for', ['recommend', model], /exactly one of --user/],
    [
      'an unknown output format',
      ['recommend', model, '--all', '--out', path('lists.xls')],
      /End the name in/,
    ],
    [
      "the cluster's input as output",
      ['evaluate', model, `file://${plays}`, '--engine', 'spark-read', '--per-user', plays],
      /will not be written over/,
    ],
    ['the input as output', ['sample', plays, '--out', plays], /will not be written over/],
  ])('for %s', (_cause, args, message) => expectFailure(args, { code: 2, message }))
})

describe('any other failure exits with 1 and one message', () => {
  test.each([
    [
      'a missing file',
      ['train', path('absent.csv'), '--out', path('never-written')],
      /absent\.csv does not exist/,
    ],
    ['saving over other files', ['train', plays, '--out', folderOfData], /is not a model/],
    ['loading other files', ['evaluate', folderOfData, plays], /has no model\.json/],
    [
      'an unknown id, whose control characters are escaped',
      ['similar', model, '--item', '\x1b[2J'],
      /does not know the item "\\u001b\[2J"/,
    ],
  ])('for %s', (_cause, args, message) => expectFailure(args, { code: 1, message }))
})

test('Ctrl-C stops training and leaves nothing behind', async () => {
  const endless = ['--iterations', 10_000, '--rank', 256, '--loss']
  const out = ['--out', path('stopped/model')]
  const { child, output, finished } = startCli(['train', plays, ...endless, ...out])
  while (!output.stderr.includes('iteration 1:')) await once(child.stderr, 'data')
  child.kill('SIGINT')

  const { signal, stderr } = await finished
  expect(signal).toBe('SIGINT')
  expect(stderr).toMatch(/Stopped\.\n$/)
  expect(existsSync(path('stopped'))).toBe(false)
})

test('a killed run resumes from its checkpoint to the same bytes', async () => {
  const training = ['train', plays, '--iterations', 40, '--rank', 100]
  const resumable = [...training, '--out', path('resumed'), '--checkpoint', path('checkpoint')]
  const { child, finished } = startCli(resumable)
  while (!existsSync(path('checkpoint/checkpoint.json'))) await setTimeout(POLL_MS)
  child.kill('SIGKILL')
  await finished

  const resumed = await cli(resumable)
  expect(resumed.stderr).toContain('Resuming')
  await cli([...training, '--out', path('straight')])
  // The name of each array's file holds its checksum.
  expect(readdirSync(path('resumed'))).toEqual(readdirSync(path('straight')))
})

test('a reader that stops early is no failure', async () => {
  const { child, finished } = startCli(['recommend', model, '--all', '--k', 100])
  child.stdout.destroy()
  expect(await finished).toMatchObject({ code: 0, stderr: '' })
})
