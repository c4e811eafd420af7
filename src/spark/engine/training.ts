// What the jobs that end in a model take and give. These types are public, so nothing here may
// import the session: its types lead to those of Arrow, which a strict compiler refuses.
import type { ItemTable } from '../../data/item-table.js'
import type { Recommender } from '../../model/recommender.js'
import type { ColdStart } from '../../model/state.js'
import type { Given, OptionValues } from '../../support/options.js'
import { type ConnectOptions, connectOptionNames, fitOptions, storeOptions } from './options.js'

/** What the jobs that end in a model accept, beside the options of ALS. */
export interface DeliveryOptions
  extends ConnectOptions,
    Given<typeof fitOptions>,
    Given<typeof storeOptions> {
  algorithm?: 'als'
  coldStart?: ColdStart
  /** Whether to stream the model back. True unless `clusterOut` is given. */
  collect?: boolean
  /** For titles and attributes. */
  items?: ItemTable
}

/** The names in `DeliveryOptions`, but for `algorithm`. */
export const deliveryOptionNames: readonly string[] = [
  ...connectOptionNames,
  ...Object.keys(fitOptions),
  ...Object.keys(storeOptions),
  'coldStart',
  'collect',
  'items',
  // Only when it is off.
  'includeSeen',
]

/** What training on a cluster gives. */
export interface SparkTraining {
  /** Absent if it stayed on the cluster. */
  model?: Recommender
  options: OptionValues
  users: number
  items: number
  interactions: number
}
