import { readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { Interactions } from '../data/interactions.js'
import { drawMaps } from '../embedding/maps.js'
import type { Recommender } from '../model/recommender.js'
import { modelOutput, saveModel } from '../model/store/model.js'
import type { RunResults } from '../report/results.js'
import { UndertoneError, UsageError } from '../support/errors.js'
import { kindOf } from '../support/files.js'
import { checkOutputs, type Output } from '../support/outputs.js'
import { type Publish, writeTogether } from '../support/together.js'
import { trialLogOutput } from '../tuning/log.js'
import { exampleUsers } from './examples.js'
import type { StudyPlan } from './plan.js'

const RESULTS_FILE = 'results.json'
const REPORT_FILE = 'report.html'
const TRIALS_FILE = 'trials.jsonl'

/** Text that each file holds if a run wrote it, and another run may then replace it. */
const MARKS = {
  [RESULTS_FILE]: '"undertone-results"',
  [REPORT_FILE]: 'Undertone report',
}

/** All that a run writes to the folder `out`. It replaces nothing but an earlier run's files. */
export function runOutputs(out: string): Output[] {
  if (out === '') throw new UsageError('Give the path of the folder to write.')
  const model = modelOutput(modelPath(out))
  async function checkFolderAndModel(): Promise<void> {
    if ((await kindOf(out)) === 'file') {
      throw new UndertoneError(`${out} is a file. Name a folder for the results.`)
    }
    await model.check?.()
  }
  const files = Object.entries(MARKS).map(([name, mark]) => markedOutput(join(out, name), mark))
  return [
    { ...model, check: checkFolderAndModel },
    ...files,
    trialLogOutput(join(out, TRIALS_FILE)),
  ]
}

function markedOutput(path: string, mark: string): Output {
  async function check(): Promise<void> {
    if ((await kindOf(path)) !== 'file') return
    const text = await readFile(path, 'utf8').catch(() => undefined)
    if (text === undefined || text.includes(mark)) return
    throw new UndertoneError(
      `${path} exists and is not from an earlier run, so it will not be replaced. ` +
        'Name another folder.',
    )
  }
  return { path, kind: 'file', check }
}

/** Throws unless a run can write to the folder `out`. */
export function checkRunTarget(out: string): Promise<void> {
  return checkOutputs(runOutputs(out))
}

/** Where a run saves its model. */
export function modelPath(out: string): string {
  return join(out, 'model')
}

/** Where a run logs its trials, and resumes them from, if it has a folder. */
export function trialLogPath(out: string | undefined): string | undefined {
  return out && join(out, TRIALS_FILE)
}

interface FinishedStudy {
  readonly model: Recommender
  readonly results: RunResults
  readonly testRows: Interactions
}

/** Writes the model, the results and the report, all or none. Returns the results as written. */
export async function writeOutputs(
  out: string,
  study: FinishedStudy,
  plan: StudyPlan,
): Promise<RunResults> {
  const { model, testRows } = study
  const { options, task } = plan
  const maps = await drawMaps(model.model, options.items, plan.mapSettings, task)
  const results = { ...study.results, seconds: plan.elapsed() }

  // Loaded on first use, since the charts bring in d3.
  const { studyPage } = await import('../report/pages.js')
  const examples = exampleUsers(model, testRows)
  const report = studyPage({ title: options.title, results, examples, maps })

  async function write(drafts: string): Promise<void> {
    await writeFile(join(drafts, RESULTS_FILE), `${JSON.stringify(results, null, 2)}\n`)
    await writeFile(join(drafts, REPORT_FILE), report)
  }
  const alongside = (publish: Publish): Promise<void> =>
    saveModel(model, modelPath(out), task, publish)
  await writeTogether(out, { write, alongside }, task)
  return results
}
