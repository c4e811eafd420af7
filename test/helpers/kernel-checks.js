// Checks of one build of the kernels against the oracle. They need only Node, so that they also
// run under an emulator and under a sanitiser.
import { algebraChecks } from './kernel-checks/algebra.js'
import { alsChecks } from './kernel-checks/als.js'
import { alsByteChecks } from './kernel-checks/als-bytes.js'
import { argumentChecks } from './kernel-checks/arguments.js'
import { indexingChecks } from './kernel-checks/indexing.js'
import { keptBasisChecks } from './kernel-checks/kept-basis.js'
import { localRegressionChecks } from './kernel-checks/local-regression.js'
import { pairScoreChecks } from './kernel-checks/pair-scores.js'
import { rankerChecks } from './kernel-checks/ranker.js'
import { rankingChecks } from './kernel-checks/ranking.js'
import { regressionChecks } from './kernel-checks/regression.js'
import { screeningChecks } from './kernel-checks/screening.js'
import { successorChecks } from './kernel-checks/successors.js'
import { threadChecks } from './kernel-checks/threads.js'
import { tsneChecks } from './kernel-checks/tsne.js'
import { warpChecks } from './kernel-checks/warp.js'

/** By the behaviour that each checks. Each takes the kernels, and throws if they are wrong. */
export const kernelChecks = {
  ...alsChecks,
  ...alsByteChecks,
  ...keptBasisChecks,
  ...algebraChecks,
  ...rankingChecks,
  ...screeningChecks,
  ...pairScoreChecks,
  ...successorChecks,
  ...indexingChecks,
  ...regressionChecks,
  ...localRegressionChecks,
  ...rankerChecks,
  ...tsneChecks,
  ...warpChecks,
  ...threadChecks,
  ...argumentChecks,
}
