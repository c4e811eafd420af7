// ALS knows users and items only as numbers. This finds the StringIndexerModel that made each
// side's numbers, by the column that it wrote and ALS read.
import { basename, join, resolve } from 'node:path'
import { UndertoneError } from '../../support/errors.js'
import { kindOf } from '../../support/files.js'
import { inform, type TaskOptions, warn } from '../../support/task.js'
import { quoted } from '../../support/text.js'
import type { Side } from '../side.js'
import { INDEXER_CLASS, readStage, type Stage, wrongClass } from './metadata.js'
import { type AlsInPlace, stagesIn } from './stages.js'

const OTHER_SIDE = { user: 'item', item: 'user' } as const
const NAME_OF_INDEXES = /index|idx/i
/** The folder of any stage of a pipeline but the first. */
const NAME_OF_LATER_STAGE = /^0*[1-9]\d*_ALS_/

/** One list of labels of a saved StringIndexerModel. */
export interface Indexer {
  readonly path: string
  /** Which of its lists, since one indexer may cover several columns. */
  readonly position: number
  /** Whether it gives all the ids that it has no label for one more number. */
  readonly keepsUnknown: boolean
}

/** A model, with the folders that the user named for its indexers. */
export interface Pairing extends AlsInPlace {
  readonly named: Readonly<Record<Side, string | undefined>>
}

/** The indexer of one side. Undefined where Spark's numbers are the ids themselves. */
export async function findIndexer(
  pairing: Pairing,
  side: Side,
  task: TaskOptions,
): Promise<Indexer | undefined> {
  const { als, earlier, named } = pairing
  const folder = named[side] ?? (await exportedIndexer(als, side))
  if (folder !== undefined) return namedIndexer(folder, als, side, task)

  const column = columnOf(als, side)
  const otherFolder = named[OTHER_SIDE[side]]
  const alsoNamed = otherFolder === undefined ? [] : await indexersAt(otherFolder)
  const writer = [...alsoNamed, ...earlier].findLast((stage) => writes(stage, column))
  if (writer && isIndexer(writer)) {
    inform(task, `The ${side} ids are the labels of ${writer.path}.`)
    return labelsFor(writer, column)
  }
  const doubt = doubtAboutNumbers(pairing, column)
  if (doubt) {
    warn(
      task,
      `Spark's numbers become the ${side} ids, but they may be indexes: ${doubt}. ` +
        `If they are, pass --${side}-indexer.`,
    )
  }
  return undefined
}

/** The indexer that `exportModel` puts inside the model's folder, if it is there. */
async function exportedIndexer({ path }: Stage, side: Side): Promise<string | undefined> {
  const folder = join(path, `${side}Indexer`)
  return (await kindOf(folder)) === 'folder' ? folder : undefined
}

/** A lone indexer may have written another column, which the job then renamed or cast. */
async function namedIndexer(
  folder: string,
  als: Stage,
  side: Side,
  task: TaskOptions,
): Promise<Indexer> {
  const column = columnOf(als, side)
  const indexers = await indexersAt(folder)
  const writer = indexers.findLast((stage) => writes(stage, column))
  if (writer) return labelsFor(writer, column)

  const outputs = indexers.flatMap(outputsOf)
  const mismatch =
    `The indexer in ${folder} writes ${outputs.map(quoted).join(', ')}, ` +
    `but the model read its ${side}s from ${quoted(column)}.`
  if (indexers.length > 1 || outputs.length > 1) throw new UndertoneError(mismatch)
  const [lone] = indexers
  const otherSide = OTHER_SIDE[side]
  if (writes(lone, columnOf(als, otherSide))) {
    throw new UndertoneError(
      `${mismatch} It is the indexer of the ${otherSide}s. Are the two indexers swapped?`,
    )
  }
  warn(task, `${mismatch} The ${side} ids are right only if that is the same column, renamed.`)
  return labelsFor(lone, column)
}

/** The indexer in a folder, or all those of a pipeline. */
async function indexersAt(folder: string): Promise<Stage[]> {
  const stages = await stagesIn(await readStage(folder))
  const indexers = stages.filter(isIndexer)
  if (indexers.length === 0) throw wrongClass(stages, folder, INDEXER_CLASS)
  return indexers
}

/** Why the numbers in a column that no indexer wrote may still not be the user's ids. */
function doubtAboutNumbers({ als, earlier }: AlsInPlace, column: string): string | undefined {
  // A stage that names no outputs, such as an SQLTransformer, may write any column.
  const suspect = earlier.findLast(
    (stage) => writes(stage, column) || outputsOf(stage).length === 0,
  )
  if (suspect) return `${suspect.path} may have made the column ${quoted(column)}`
  if (NAME_OF_INDEXES.test(column)) return `their column is called ${quoted(column)}`
  const isStray = earlier.length === 0 && NAME_OF_LATER_STAGE.test(basename(resolve(als.path)))
  return isStray ? 'this stage has been taken out of its pipeline' : undefined
}

function labelsFor(indexer: Stage, column: string): Indexer {
  const position = outputsOf(indexer).findIndex((output) => isSameColumn(output, column))
  return {
    path: indexer.path,
    position: Math.max(0, position),
    keepsUnknown: indexer.params.handleInvalid === 'keep',
  }
}

function isIndexer({ className }: Stage): boolean {
  return className === INDEXER_CLASS
}

function columnOf({ params }: Stage, side: Side): string {
  const column = params[`${side}Col`]
  return typeof column === 'string' ? column : side
}

function outputsOf({ params }: Stage): string[] {
  const outputs: unknown[] = [params.outputCols ?? params.outputCol].flat()
  return outputs.filter((output) => typeof output === 'string')
}

function writes(stage: Stage, column: string): boolean {
  return outputsOf(stage).some((output) => isSameColumn(output, column))
}

/** Spark ignores case in the names of columns. */
function isSameColumn(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase()
}
