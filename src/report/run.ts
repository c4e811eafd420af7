import { readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { Interactions } from '../data/interactions.js'
import { namedColumn } from '../data/roles.js'
import { type StudyOptions, type StudyResults, study, studyOptions } from '../experiment/study.js'
import type { Recommender } from '../models/recommender.js'
import { algorithmNamed } from '../models/registry.js'
import type { ModelInfo } from '../models/results.js'
import { checkModelTarget } from '../models/store/model.js'
import { UndertoneError, UsageError } from '../support/errors.js'
import { kindOf, writeAtomically } from '../support/files.js'
import { flagOf, type Given, refuseUnknownOptions, resolveOptions } from '../support/options.js'
import { taskOptionNames } from '../support/task.js'
import { formatCount } from '../support/text.js'
import { html } from './html.js'
import { drawMaps, mapOptions } from './maps.js'
import { page } from './page.js'
import { breakdownSection, examplesSection } from './sections/audience.js'
import { conclusion, verdictOf } from './sections/conclusion.js'
import { dataSection } from './sections/data.js'
import { mapSection } from './sections/maps.js'
import { modelsSection, tuningSection } from './sections/models.js'
import { coldStartSection, curveSection, lossSection } from './sections/training.js'

export interface RunOptions extends StudyOptions, Given<typeof mapOptions> {
  /** The folder for `model`, `results.json`, `report.html` and `trials.jsonl`. Without it nothing is written. */
  out?: string
  /** What to call the data in the report. */
  title?: string
  /** Kept in the results, to say where the data came from. */
  command?: readonly string[]
}

export interface RunResults extends StudyResults {
  format: 'undertone-results'
  conclusion: string
  command?: readonly string[]
  /** With these flags, `undertone train` on the training and validation data gives the saved model again. */
  trainFlags: string
}

/** About what the maps and the report take at their default sizes. */
const REPORT_SECONDS = 3

function trainFlagsOf({ algorithm, options }: ModelInfo): string {
  const specs = algorithmNamed(algorithm).options
  const flags = Object.entries(options).flatMap(([name, value]) => {
    if (typeof value !== 'boolean') return value === undefined ? [] : `${flagOf(name)} ${value}`
    return value === specs[name].default ? [] : flagOf(name).replace('--', value ? '--' : '--no-')
  })
  return [`--algorithm ${algorithm}`, ...flags].join(' ')
}

export async function checkRunTarget(out: string): Promise<void> {
  if ((await kindOf(out)) === 'file') throw new UndertoneError(`${out} is a file. Name a folder for the results.`)
  await checkModelTarget(join(out, 'model'))
  for (const [name, mark] of [
    ['results.json', '"undertone-results"'],
    ['report.html', 'Undertone report'],
  ]) {
    const text = await readFile(join(out, name), 'utf8').catch(() => mark)
    if (!text.includes(mark))
      throw new UndertoneError(
        `${join(out, name)} exists and is not from an earlier run, so it will not be replaced. Name another folder.`,
      )
  }
}

/** The whole study: split, baselines, tuning, one final test, and with `out` a saved model, its results and a report. */
export async function run(
  data: Interactions,
  options: RunOptions = {},
): Promise<{ model: Recommender; results: RunResults }> {
  const start = performance.now()
  const known = [
    ...Object.keys({ ...studyOptions, ...mapOptions }),
    'validation',
    'test',
    'items',
    'algorithms',
    'out',
    'title',
    'command',
  ]
  refuseUnknownOptions(options, known, 'run', taskOptionNames)
  const { out, items, command } = options
  const mapSettings = resolveOptions(mapOptions, options)
  if (mapSettings.colorBy !== undefined) {
    if (!items) throw new UsageError('--color-by names a column of the metadata, so it needs --items.')
    namedColumn(items.heading, mapSettings.colorBy, '--color-by')
  }
  if (out !== undefined) await checkRunTarget(out)

  const found = await study(data, options, out && join(out, 'trials.jsonl'), out === undefined ? 0 : REPORT_SECONDS)
  const { model } = found
  const { headline, detail } = verdictOf(found.results)
  const results: RunResults = {
    format: 'undertone-results',
    conclusion: `${headline} ${detail}`,
    command,
    trainFlags: trainFlagsOf(model.info),
    ...found.results,
  }
  if (out === undefined) return { model, results }

  await model.save(join(out, 'model'), options)
  const maps = await drawMaps(model.model, items, mapSettings, options)
  results.seconds = (performance.now() - start) / 1000
  await writeAtomically(join(out, 'results.json'), (draft) => writeFile(draft, `${JSON.stringify(results, null, 2)}\n`))
  const { train, validation, test } = results.parts
  const repeat = html`<p>To train the saved model again from the training and validation data:</p><pre>undertone train DATA --out model ${results.trainFlags}</pre>
<p class="note">results.json, beside this report, has every trial, the seed and checksums of the data.</p>`
  const report = page(options.title ?? 'a study', conclusion(results), [
    dataSection(
      results.data,
      `${formatCount(train.rows)} rows were for training, ${formatCount(validation.rows)} for validation and ${formatCount(test.rows)} for the test.`,
    ),
    modelsSection(results),
    tuningSection(results),
    lossSection(results.winner),
    curveSection(results.learningCurve),
    coldStartSection(results.winner, results.coldStart),
    breakdownSection(results),
    examplesSection(model, found.test),
    mapSection(maps),
    { id: 'repeat', title: 'Repeating this', body: repeat },
  ])
  await writeAtomically(join(out, 'report.html'), (draft) => writeFile(draft, report))
  return { model, results }
}
