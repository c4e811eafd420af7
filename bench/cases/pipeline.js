// Whole jobs, which start from a file.
import { formatCount } from '../../dist/support/text.js'
import { interleave, measureInTurn, ours, oursAndAvx2, peer, summarise } from '../contenders.js'
import { generated, withArrays } from '../datasets.js'
import { judgeFor, withLoss, withQuality } from '../judge.js'
import { HEADLINE, ITERATIONS, LIST_LENGTH, LISTED_USERS, RANK } from '../settings.js'
import { whole } from '../timing.js'
import { modelOf } from '../trained.js'
import { ITERATION_TITLE, meanIteration } from './iterations.js'

const BOOK_OPTIONS = { feedback: 'explicit', solver: 'cg', rank: RANK, iterations: 5 }

/** The headline: from a file to metrics, beside pandas, SciPy and implicit. */
export async function* pipeline({ full, rounds }) {
  const set = await withArrays(generated('songs', full))
  const input = { train: set.train, test: set.test, options: HEADLINE }
  const contenders = [
    ...oursAndAvx2('pipeline', input),
    peer('implicit', 'implicit_pipeline', input),
  ]
  const records = measureInTurn(contenders, rounds)
  const judge = await judgeFor({ ...set, validation: set.test })
  const jobs = records.map((record) => summarise(record, whole))
  yield {
    title: `File to metrics, rank ${RANK}, ${ITERATIONS} iterations`,
    data: set.name,
    runs: await withQuality(jobs, 'mapAtK', (run) => judge.metric(run, 'mapAtK')),
  }
  yield {
    title: ITERATION_TITLE,
    remark: `mean of those ${ITERATIONS}`,
    data: set.name,
    runs: await withLoss(records.map(meanIteration), set, HEADLINE),
  }
}

/** Ratings at two sizes, to show how time and memory grow. */
export async function* books({ full, tenth }) {
  const { iterations } = BOOK_OPTIONS
  const users = formatCount(LISTED_USERS)
  for (const scale of [tenth, full]) {
    const set = generated('books', scale)
    const input = { train: set.train, test: set.test, options: BOOK_OPTIONS, save: modelOf(set) }
    const runs = interleave([ours('pipeline', input)])
    yield {
      title: `Ratings, file to metrics, rank ${RANK}, ${iterations} iterations, × ${scale}`,
      data: set.name,
      runs: await withQuality(runs, 'RMSE', (run) => run.rmse),
    }
    yield {
      title: `Ratings, load and top ${LIST_LENGTH} for ${users} users, × ${scale}`,
      data: set.name,
      runs: interleave([ours('serveSaved', { model: modelOf(set) })]),
    }
  }
}

/** Reading, splitting and sampling. */
export async function* preparing({ full, tenth }) {
  const jobs = [
    { step: 'read', work: 'Read', scale: tenth },
    { step: 'read', work: 'Read', scale: full },
    { step: 'split', work: 'Read, split and write', scale: full },
    { step: 'sample', work: 'Read, sample and write', scale: full },
  ]
  for (const { step, work, scale } of jobs) {
    const set = generated('songs', scale)
    const runs = interleave([ours('prepare', { train: set.train, step })])
    yield { title: `${work}, × ${scale}`, data: set.name, runs }
  }
}
