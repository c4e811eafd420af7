// Pipelines and searches save the models that they hold in folders within their own:
//   PipelineModel                                     stages/0_UID, stages/1_UID, …
//   CrossValidatorModel, TrainValidationSplitModel    bestModel, and subModels/[foldN/]N
import { readdir, realpath } from 'node:fs/promises'
import { join } from 'node:path'
import { UndertoneError } from '../../support/errors.js'
import { counted } from '../../support/text.js'
import { ALS_MODEL_CLASS, hasMetadata, readStage, type Stage, wrongClass } from './metadata.js'

// PySpark writes its own packages where a stage is written in Python.
const PIPELINE_CLASS = /^(org\.apache\.spark\.ml|pyspark\.ml\.pipeline)\.PipelineModel$/
const SEARCH_CLASS =
  /^(org\.apache\.spark|pyspark)\.ml\.tuning\.(CrossValidator|TrainValidationSplit)Model$/

/** The end of the path of a model that another holds. */
const PLACE_IN_HOLDER = /[\\/](stages[\\/][^\\/]+|bestModel|subModels([\\/]fold\d+)?[\\/]\d+)$/

/** A saved ALSModel, and what its data went through first. */
export interface AlsInPlace {
  readonly als: Stage
  /** In the order that they ran. */
  readonly earlier: readonly Stage[]
}

/** The ALSModel at or within `path`, with the earlier stages of all the pipelines around it. */
export async function findAls(path: string): Promise<AlsInPlace> {
  const stages = await stagesIn(await readStage(path))
  const models = stages.filter(({ className }) => className === ALS_MODEL_CLASS)
  if (models.length === 0) throw wrongClass(stages, path, ALS_MODEL_CLASS)
  if (models.length > 1) {
    const folders = models.map((model) => model.path).join(', ')
    throw new UndertoneError(
      `${path} holds ${counted(models.length, 'ALSModel')}. Name one of them: ${folders}.`,
    )
  }
  const [als] = models
  const outside = await stagesBefore(await realpath(path))
  return { als, earlier: outside.concat(stages.slice(0, stages.indexOf(als))) }
}

/** The plain stages that a model runs, in their order. Of a search, those of its best model. */
export async function stagesIn(model: Stage): Promise<Stage[]> {
  const parts = await partsOf(model)
  return parts ? stagesAt(parts) : [model]
}

async function stagesAt(folders: readonly string[]): Promise<Stage[]> {
  const stages: Stage[] = []
  for (const folder of folders) stages.push(...(await stagesIn(await readStage(folder))))
  return stages
}

/** The folders of the models that this one runs. Undefined for a plain stage. */
async function partsOf({ path, className, params }: Stage): Promise<string[] | undefined> {
  if (SEARCH_CLASS.test(className)) return [join(path, 'bestModel')]
  if (!PIPELINE_CLASS.test(className)) return undefined
  const { stageUids } = params
  if (!Array.isArray(stageUids) || stageUids.some((uid) => typeof uid !== 'string')) {
    throw new UndertoneError(`The metadata of the pipeline in ${path} does not list its stages.`)
  }
  const present = await readdir(join(path, 'stages')).catch((): string[] => [])
  const digits = String(stageUids.length).length
  return stageUids.map((uid, position) => {
    const name = `${String(position).padStart(digits, '0')}_${uid}`
    if (present.includes(name)) return join(path, 'stages', name)
    throw new UndertoneError(
      `The pipeline in ${path} lacks its stage ${name}. Copy the whole folder.`,
    )
  })
}

/** What runs before the model at a real path, in the pipelines that it lies within. */
async function stagesBefore(path: string): Promise<Stage[]> {
  const holderPath = path.replace(PLACE_IN_HOLDER, '')
  if (holderPath === path || !(await hasMetadata(holderPath))) return []
  const parts = (await partsOf(await readStage(holderPath))) ?? []
  // A search does not list its sub-models, and nothing in it runs before them.
  const earlierParts = parts.slice(0, Math.max(0, parts.indexOf(path)))
  return [...(await stagesBefore(holderPath)), ...(await stagesAt(earlierParts))]
}
