// Spark's cache belongs to the whole server, and matches plans by the paths that they read.
import { writeFileSync } from 'node:fs'
import { expect, test, vi } from 'vitest'
import { trainOnSpark } from '../../src/index.js'
import { filesAt, sql } from '../../src/spark/connect/relations.js'
import { SparkSession } from '../../src/spark/connect/session.js'
import { startCli } from '../helpers/cli.js'
import { flags, sharedCluster } from './cluster.js'
import { SMALL, workspace } from './jobs.js'

const cluster = sharedCluster()
const { path, url } = workspace()

const PATIENTLY = { timeout: 600_000 }

const inSession = (work) => SparkSession.use(cluster.remote, {}, work)

test('a job that is killed, whose data is then replaced, trains on the new data', async () => {
  writeFileSync(path('plays.csv'), 'user,item\nold1,a\nold2,b\n')
  const small = flags({ '--iterations': 1, '--num-blocks': 1, '--out': path('killed') })
  const { child, output, finished } = startCli([
    'train',
    url('plays.csv'),
    ...cluster.flags,
    ...small,
  ])
  const hasCachedAll = () => output.stderr.includes('On the cluster:')
  await vi.waitUntil(() => hasCachedAll() || child.exitCode !== null, PATIENTLY)
  child.kill('SIGKILL')
  expect((await finished).signal, output.stderr).toBe('SIGKILL')

  writeFileSync(path('plays.csv'), 'user,item\nnew1,a\nnew2,b\n')
  const { model } = await trainOnSpark(url('plays.csv'), { ...SMALL, remote: cluster.remote })
  expect([...model.model.userIds]).toEqual(['new1', 'new2'])
})

test('a job is not served the view that another has cached of the same query', async () => {
  const query = { read: { source: { format: 'text', paths: [url('query.txt')] } } }
  const readCached = async (spark) => spark.rows(`SELECT * FROM ${await spark.cachedView(query)}`)
  writeFileSync(path('query.txt'), 'old')
  await inSession(async (first) => {
    await readCached(first)
    writeFileSync(path('query.txt'), 'new')
    expect(await inSession(readCached)).toEqual([{ value: 'new' }])
  })
})

test('a job is not served the files that another user has cached', async () => {
  const source = { format: 'text', paths: [url('files.txt')] }
  const plainly = { read: { source } }
  writeFileSync(path('files.txt'), 'old')
  await inSession(async (other) => {
    await other.command(sql(`CACHE TABLE ${await other.view(plainly)}`))
    writeFileSync(path('files.txt'), 'new')
    await inSession(async (spark) => {
      expect(await spark.rows(plainly)).toEqual([{ value: 'old' }])
      expect(await spark.rows(filesAt(source))).toEqual([{ value: 'new' }])
    })
  })
})
