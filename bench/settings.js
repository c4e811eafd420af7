// What several benchmarks have in common.

/** Every contender gets this many. */
export const THREADS = 2

/** The rank of the headline figures. */
export const RANK = 200

/** The length of a list, as in the Million Song challenge. */
export const LIST_LENGTH = 500

/** How many users get a list, where ranking is timed. */
export const LISTED_USERS = 10_000

/** Implicit ALS in a form that every peer can be given too. */
export const IMPLICIT = {
  alpha: 10,
  reg: 100,
  regScaling: 'none',
  transform: 'none',
  feedback: 'implicit',
}

/** The iterations of a whole fit. */
export const ITERATIONS = 15

/** The fit of the headline figures. */
export const HEADLINE = { ...IMPLICIT, rank: RANK, iterations: ITERATIONS }

/** The public sets on which speed is measured, each with what it changes of `HEADLINE`. */
export const REAL_SETTINGS = {
  gowalla: { alpha: 100, reg: 150 },
  lastfm: {},
  'amazon-beauty': {},
}

/** The sizes of the data, and the rounds of a comparison and of a slow one that is no headline. */
export const FULL_PLAN = { full: 1, tenth: 0.1, rounds: 3, slowRounds: 2, mapPoints: 40_000 }

/** The same under `--quick`. */
export const QUICK_PLAN = { full: 0.02, tenth: 0.005, rounds: 1, slowRounds: 1, mapPoints: 3000 }
