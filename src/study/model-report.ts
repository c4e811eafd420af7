import { writeFile } from 'node:fs/promises'
import type { ItemTable } from '../data/item-table.js'
import { overTimeSteps } from '../data/over-time.js'
import { summarise } from '../data/summary.js'
import { coordinatesTable } from '../embedding/coordinates.js'
import { drawMaps, mapOptions } from '../embedding/maps.js'
import { tableOutput, writeTable } from '../io/write/table.js'
import { modelOf, Recommender } from '../model/recommender.js'
import { rowsOf } from '../model/rows.js'
import { UsageError } from '../support/errors.js'
import { writeAtomically } from '../support/files.js'
import {
  type Given,
  type OptionSpecs,
  refuseUnknownOptions,
  resolveOptions,
} from '../support/options.js'
import { checkOutputs, type Output } from '../support/outputs.js'
import { runWithPauses } from '../support/pauses.js'
import { type TaskOptions, taskOptionNames } from '../support/task.js'
import { checkColorSource } from './checks.js'
import { exampleUsers } from './examples.js'

/** The options of `writeReport` that are plain values. */
export const reportOptions = {
  ...mapOptions,
  coordinates: {
    type: 'text',
    placeholder: 'FILE',
    help: "also write the maps' coordinates to this table",
  },
} as const satisfies OptionSpecs

/** All that `writeReport` takes. */
export interface ReportOptions extends Given<typeof reportOptions>, TaskOptions {
  /** For colours, and for titles where the model has none. */
  items?: ItemTable
}

const REPORT_OPTION_NAMES = [...Object.keys(reportOptions), 'items']

/** The ending of a name that promises a table, perhaps a packed one. */
const TABLE_ENDING = /\.(csv|tsv|dat|json|jsonl|ndjson|parquet|xlsx|sqlite3?|db)(\.gz|\.zst)?$/i

/** An HTML page as an output. Under a table's name, it would most likely replace some data. */
export function pageOutput(path: string): Output {
  function check(): void {
    if (!TABLE_ENDING.test(path)) return
    throw new UsageError(`${path} is the name of a table, but a report is HTML. End it in .html.`)
  }
  return { path, kind: 'file', check }
}

/** Writes one HTML file about a model: its data, example users, and maps of its items and users. */
export async function writeReport(
  recommender: Recommender,
  path: string,
  options: ReportOptions = {},
): Promise<void> {
  refuseUnknownOptions(options, REPORT_OPTION_NAMES, 'report', taskOptionNames)
  const { coordinates, ...mapSettings } = resolveOptions(reportOptions, options)
  const tables = coordinates === undefined ? [] : [tableOutput(coordinates)]
  await checkOutputs([pageOutput(path), ...tables])
  checkColorSource(mapSettings.colorBy, options.items)

  const titled = withTitles(recommender, options.items)
  const { info, model } = titled
  const maps = await drawMaps(model, options.items, mapSettings, options)
  // Selecting every row drops the items that have none.
  const rows = await runWithPauses(
    rowsOf(model).selectSteps(() => true),
    options,
  )
  const data = rows.size > 0 ? await summarise(rows, options, info.events) : undefined
  const overTime = await runWithPauses(overTimeSteps(rows, { all: rows }), options)
  const examples = exampleUsers(titled)

  // Loaded on first use, since the charts bring in d3.
  const { modelPage } = await import('../report/pages.js')
  const page = modelPage({ info, data, overTime, examples, maps })
  await writeAtomically(path, (draft) => writeFile(draft, page))
  if (coordinates !== undefined) await writeTable(coordinates, coordinatesTable(maps), options)
}

function withTitles(recommender: Recommender, items: ItemTable | undefined): Recommender {
  const model = modelOf(recommender)
  const titles = model.titles ?? items?.titlesFor(model.itemIds)
  return new Recommender({ ...model, titles })
}
