// Sets with a trained model, for the cases that start from one.
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { loadModel } from '../dist/index.js'
import { ours } from './contenders.js'
import { generated, withArrays } from './datasets.js'
import { HEADLINE } from './settings.js'

/** Where a set keeps its model. */
export function modelOf(set) {
  return join(set.folder, 'model')
}

/** The set with the path of its `model`, which is trained unless it is there. */
export async function withModel(set) {
  const { folder, options = HEADLINE } = await withArrays(set)
  const model = modelOf(set)
  if (!existsSync(model)) ours('fit', { folder, options, save: model }).measure()
  return { ...set, model }
}

/** The songs at this scale, with their `model`. */
export function trainedSet(scale) {
  return withModel(generated('songs', scale))
}

/** What the model of a set holds: its ids, its `history`, and the `factors` of its `scorer`. */
export async function openModel(set) {
  const { model } = await loadModel(set.model)
  return model
}
