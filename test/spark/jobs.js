// The small data and settings of the tests' jobs, and how to compare what they give.
import { appendFileSync } from 'node:fs'
import { expect } from 'vitest'
import { split } from '../../src/index.js'
import { tastes, writeCsv } from '../helpers/data.js'
import { scratchFolder } from '../helpers/files.js'

/** Options under which a fit is soon over. */
export const SMALL = { rank: 4, iterations: 2, numBlocks: 2 }
/** To how many decimals two runs of the same sums agree. */
export const SAME_DECIMALS = 4

/** Call at the top of a test file, for a scratch folder with ratings in it. */
export function workspace() {
  const path = scratchFolder()
  const parts = split(tastes({ values: 'stars' }))
  const heldWithStrangers = writeCsv(path('strangers.csv'), parts.test)
  appendFileSync(heldWithStrangers, 'nobody,i0,5\nu1,unheard,5\n')
  return {
    path,
    /** The cluster reads a URL itself, where a small local file would be uploaded. */
    url: (name) => `file://${path(name)}`,
    parts,
    plays: writeCsv(path('train.csv'), parts.train),
    held: writeCsv(path('test.csv'), parts.test),
    heldWithStrangers,
  }
}

/** Only a local evaluation gives diversity and novelty. */
function nearly({ diversity: _diversity, novelty: _novelty, ...metrics }) {
  const matchers = {}
  for (const [name, value] of Object.entries(metrics)) {
    matchers[name] = value === null ? null : expect.closeTo(value, SAME_DECIMALS)
  }
  return matchers
}

/** The cluster's evaluation must be the local one. */
export function expectSameEvaluation(actual, { users, counts, byK }) {
  const nearByK = byK.map(({ k, metrics }) => ({ k, metrics: nearly(metrics) }))
  expect(actual).toMatchObject({ users, counts, byK: nearByK })
}
