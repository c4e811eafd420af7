import { readFileSync, statSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { evaluate, loadModel, readInteractions } from '../../src/index.js'
import { eventOf, writeLog } from '../events/logs.js'
import { cli, cliJson } from '../helpers/cli.js'
import { hasPublicData, publicData } from '../helpers/files.js'
import { runCommand } from './in-process.js'
import { createWorkspace } from './workspace.js'

const { path, fileWith, files, data } = await createWorkspace()

const GENRES = ['Comedy', 'Drama|Comedy', 'War']
const lines = Array.from(
  data.columns.itemIds,
  (item, at) => `${item},=brand ${at % 5},${GENRES[at % GENRES.length]},${2000 + at}`,
)
const itemFile = fileWith('items.csv', `item,brand,genres,year\n${lines.join('\n')}\n`)
const folder = path('described')
await runCommand('update', files.model, '--items', itemFile, '--out', folder)
const model = await loadModel(folder)

const FLAGS = [
  ['--filter', 'genres=Comedy', '--filter', 'year>=2010'],
  ['--boost', 'genres=Drama:2', '--max-per', 'brand:2', '--diversity', 0.4],
].flat()
const OPTIONS = {
  filter: ['genres=Comedy', { attribute: 'year', min: 2010 }],
  boost: { filter: 'genres=Drama', factor: 2 },
  maxPer: { brand: 2 },
  diversity: 0.4,
}

describe('the flags of filters and rules', () => {
  test("give the library's list", async () => {
    const { result } = await runCommand('recommend', folder, '--user', 'u1', '--attributes', FLAGS)
    const list = model.recommend('u1', { ...OPTIONS, attributes: true })
    expect(list).toHaveLength(10)
    expect(result).toEqual(list.map((found, at) => ({ user: 'u1', rank: at + 1, ...found })))
  })

  test("give the library's similar items", async () => {
    const { result } = await runCommand(
      'similar',
      folder,
      '--item',
      'i1',
      '--attribute',
      'year',
      FLAGS,
    )
    expect(result).toMatchObject(model.similarItems('i1', { ...OPTIONS, attributes: ['year'] }))
  })

  test("give the library's evaluation", async () => {
    const { result } = await runCommand('evaluate', folder, files.test, '--k', 5, FLAGS)
    const expected = await evaluate(model, await readInteractions(files.test), { ...OPTIONS, k: 5 })
    expect(result.metrics).toEqual(expected.metrics)
  })

  test('warn of a condition that no item matches', async () => {
    const flags = ['--filter', 'genres=comedy', '--boost', 'year<0:2']
    const { stderr } = await runCommand('recommend', folder, '--user', 'u1', flags)
    expect(stderr).toContain('No item matches --filter "genres=comedy"')
    expect(stderr).toContain('Among them are "Comedy", "Drama", "War".')
    expect(stderr).toContain('No item matches --boost "year<0:2"')
  })

  test.each([
    [['recommend', folder, '--all', '--filter', 'genre=War'], 'It knows "brand", "genres", "year"'],
    [['recommend', 'no-such-model', '--all', '--filter', 'War'], 'must be such as'],
    [['recommend', folder, '--item', 'i1', '--diversity', 1], 'is for lists of items'],
    [['recommend', folder, '--all', '--attributes', '--attribute', 'year'], 'but not both'],
    [
      ['recommend', folder, '--all', '--out', 'x', '--engine', 'spark', ...FLAGS],
      'only done locally',
    ],
    [['evaluate', folder, files.test, '--engine', 'spark', '--diversity', 1], 'only done locally'],
    [['update', folder, '--out', folder], 'Give new data after the model'],
  ])('are refused where they are wrong, case %#', async (words, message) => {
    await expect(runCommand(words)).rejects.toMatchObject({
      name: 'UsageError',
      message: expect.stringContaining(message),
    })
  })
})

test.each([
  ['recommend', '--user', 'u1', '--include-seen'],
  ['similar', '--item', 'i1'],
])('%s prints attributes as CSV, with no formula', async (command, ...flags) => {
  const { stdout } = await cli([command, folder, ...flags, '--attributes', '--filter', 'year=2004'])
  expect(stdout).toMatch(/,score,brand,genres,year\n.*,"'=brand 4",Drama\|Comedy,2004\n$/)
})

test('an update with nothing new leaves its folder as it is, and still fills another', async () => {
  const log = await writeLog(path('log'), [eventOf('newcomer', 'i1')])
  const own = path('own')
  await runCommand('update', folder, log, '--out', own)
  const savedAt = () => statSync(`${own}/model.json`, { bigint: true }).ctimeNs
  const before = savedAt()
  const { stderr } = await runCommand('update', own, log, '--out', own)
  expect(stderr).toContain('Skipped 1 event that the model already holds.')
  expect(savedAt()).toBe(before)

  await runCommand('update', own, log, '--out', path('copy'))
  expect((await loadModel(path('copy'))).history('newcomer')).toEqual([{ item: 'i1', value: 1 }])
})

test.skipIf(!hasPublicData)(
  "MovieLens's rare Film-Noir fills a list, as an allow list does",
  async () => {
    const movies = publicData('ml-latest-small/movies.csv')
    const ratings = publicData('ml-latest-small/ratings.csv')
    const quick = ['--rank', 8, '--iterations', 3, '--new-item-reg', 1, '--new-item-scale', 1]
    await runCommand('train', ratings, '--items', movies, '--out', path('movies'), quick)
    const filmsNoirs = readFileSync(movies, 'utf8').match(/^\d+(?=,.*[,|]Film-Noir[^,]*$)/gm)

    const recommend = ['recommend', path('movies'), '--user', 1, '--k', 20]
    const filtered = await cliJson([...recommend, '--filter', 'genres=Film-Noir'])
    expect(filtered).toHaveLength(20)
    expect(filtered).toEqual(await cliJson([...recommend, '--allow', filmsNoirs.join(',')]))
  },
)
