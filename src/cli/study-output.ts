// What `run` and `demo` print.
import { join } from 'node:path'
import { BASELINE_ALGORITHM } from '../algorithms/registry.js'
import { bestFirst } from '../evaluation/metrics.js'
import type { Evaluation } from '../evaluation/result.js'
import type { RunResults } from '../report/results.js'
import { inform, type TaskOptions } from '../support/task.js'
import { type Invocation, switchFlag } from './command.js'
import { intervalCells, type Row } from './table.js'

const WRITTEN_NAMES = ['model', 'results.json', 'report.html']

/** `--verbose` of a command that runs a study. */
export const VERBOSE_FLAG = switchFlag('also print each trial; trials.jsonl has them in any case')

/** The command's task, which keeps single trials off the screen unless `--verbose` is given. */
export function studyTaskOf(given: Invocation): TaskOptions {
  if (given.has('verbose')) return given.task
  return {
    ...given.task,
    onNotice(notice) {
      if (!notice.isDetail) given.task.onNotice?.(notice)
    },
  }
}

/** How one model did on one part of the data. */
interface Scored extends Pick<Evaluation, 'metrics' | 'intervals'> {
  readonly algorithm: string
  readonly overPopularity?: RunResults['testOverPopularity']
}

/** Every contender on the validation data, then the winner and the baseline on the test data. */
function rowsOf(results: RunResults): Row[] {
  const { metric, winner, test, testPopularity, testOverPopularity } = results
  const rowOf = (data: string, { algorithm, metrics, intervals, overPopularity }: Scored): Row => ({
    data,
    model: algorithm,
    [metric]: metrics[metric],
    ...intervalCells(intervals[metric]),
    vsPopularity: overPopularity?.mean,
    vsLow95: overPopularity?.interval?.[0],
    vsHigh95: overPopularity?.interval?.[1],
  })
  return [
    ...bestFirst(results.contenders, metric).map((contender) => rowOf('validation', contender)),
    rowOf('test', { ...test, algorithm: winner.algorithm, overPopularity: testOverPopularity }),
    rowOf('test', { ...testPopularity, algorithm: BASELINE_ALGORITHM }),
  ]
}

/** Prints the scores, the conclusion, and what was written to the folder `out`. */
export async function printStudy(
  given: Invocation,
  results: RunResults,
  out: string,
): Promise<void> {
  await given.printer.result(results, rowsOf(results))
  inform(given.task, results.conclusion)
  const written = WRITTEN_NAMES.map((name) => join(out, name))
  inform(given.task, `Wrote ${written.join(', ')}.`)
}
