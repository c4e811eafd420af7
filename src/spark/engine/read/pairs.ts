import type { ConnectOptions } from '../options.js'

/** Interactions on the cluster, filtered and merged. */
export interface Pairs {
  /** A cached view with one row for each distinct pair: `user`, `item` and `value`. */
  readonly view: string
  /** How many rows were merged into another of the same pair. */
  readonly repeats: number
  readonly hasValues: boolean
}

/** How to turn rows into pairs. */
export interface Reading {
  readonly options: ConnectOptions
  /** Of a pair's repeated ratings the latest counts. Other values are summed. */
  readonly areRatings: boolean
}

/** The warning for data with an event column. */
export const EVENTS_IGNORED =
  'With --engine spark every kind of event counts alike. Choose rows with --where.'
