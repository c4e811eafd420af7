import {
  checkOption,
  type Given,
  type OptionSpec,
  type OptionSpecs,
  type OptionValues,
} from '../support/options.js'
import type { Algorithm } from './algorithm.js'
import { settingsFor } from './algorithm.js'
import { als } from './als/als.js'
import { bias } from './bias.js'
import { blend } from './blend/blend.js'
import { ease } from './ease.js'
import { itemKnn } from './item-knn.js'
import { popularity } from './popularity.js'
import { repeat } from './repeat.js'
import { sequence } from './sequence.js'
import { trending } from './trending.js'
import { warp } from './warp.js'

/** Every algorithm, by the name that users give and that saved models keep. */
const ALGORITHMS = {
  als,
  popularity,
  bias,
  'item-knn': itemKnn,
  warp,
  ease,
  sequence,
  repeat,
  trending,
  blend,
}

/** A value of `--algorithm`. */
export type AlgorithmName = keyof typeof ALGORITHMS

/** All of those values. `registerAlgorithm` adds to this very list, so keep no copy of it. */
export const ALGORITHM_NAMES = Object.keys(ALGORITHMS) as AlgorithmName[]

/** What `train` fits unless told otherwise, and what stands in wherever vectors are needed. */
export const DEFAULT_ALGORITHM = 'als' satisfies AlgorithmName

/** What every study compares its models with. */
export const BASELINE_ALGORITHM = 'popularity' satisfies AlgorithmName

type OptionsOf<Name extends AlgorithmName> = Given<(typeof ALGORITHMS)[Name]['options']>

/** An algorithm with its own options. The default one unless another is named. */
export type ModelOptions =
  | ({ algorithm?: typeof DEFAULT_ALGORITHM } & OptionsOf<typeof DEFAULT_ALGORITHM>)
  | { [Name in AlgorithmName]: { algorithm: Name } & OptionsOf<Name> }[AlgorithmName]

/** The declaration of `--algorithm`. */
export const algorithmOption = {
  type: 'choice',
  choices: ALGORITHM_NAMES,
  default: DEFAULT_ALGORITHM,
  help: 'the kind of model',
} as const satisfies OptionSpec

/** Checks a name that a user gave, if they gave one. */
export function algorithmNameOf(name: unknown = DEFAULT_ALGORITHM): AlgorithmName {
  return checkOption('algorithm', algorithmOption, name) as AlgorithmName
}

/**
 * The algorithm of that name. It only ever gets settings that it resolved itself, so their precise
 * type can be forgotten here.
 */
export function algorithmNamed(name: AlgorithmName): Algorithm<OptionSpecs, OptionValues> {
  return ALGORITHMS[name] as unknown as Algorithm<OptionSpecs, OptionValues>
}

/** Adds an algorithm at run time, to try it out. A line in `ALGORITHMS` adds it for good. */
export function registerAlgorithm(name: string, algorithm: Algorithm): void {
  Object.assign(ALGORITHMS, { [name]: algorithm })
  ALGORITHM_NAMES.push(name as AlgorithmName)
}

/** An algorithm's name in reports. */
export function algorithmTitle(name: AlgorithmName): string {
  return ALGORITHMS[name].title
}

/** `settingsFor` the algorithm of that name. */
export function resolveSettings(name: AlgorithmName, given: object): OptionValues {
  return settingsFor(algorithmNamed(name), given)
}
