import { modelOutput } from '../model/store/model.js'
import { isUrl } from '../spark/engine/options.js'
import { UsageError } from '../support/errors.js'
import type { Output } from '../support/outputs.js'
import type { Invocation } from './command.js'
import { usesSpark } from './engine.js'

/** Where a trained model goes: at least one of the two. */
export interface Destinations {
  /** On this machine. */
  readonly folder?: string
  /** On the cluster's storage. */
  readonly clusterOut?: string
}

/** A URL as `--out` is a path on the cluster. */
export function destinationsOf(given: Invocation): Destinations {
  const out = given.get('out')
  const clusterOut = given.get('clusterOut')
  if (out === undefined) {
    if (clusterOut !== undefined) return { clusterOut }
    throw new UsageError('Name the model folder to write with --out.')
  }
  if (isUrl(out)) {
    if (clusterOut === undefined && usesSpark(given)) return { clusterOut: out }
    throw new UsageError('--out must be a local folder here, not a URL.')
  }
  return { folder: out, clusterOut }
}

/** The model that a command saves on this machine, if any. */
export function localModelOutputs(given: Invocation): Output[] {
  const { folder } = destinationsOf(given)
  return folder === undefined ? [] : [modelOutput(folder)]
}
