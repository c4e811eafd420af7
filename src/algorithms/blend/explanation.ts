import type { Stages } from '../../compute/job.js'
import type { FeatureTable } from '../../compute/ranker.js'
import type { Breakdown, Subjects } from '../scorer.js'
import type { FeatureLayout } from './layout.js'
import { columnOf } from './panel.js'
import type { BlendRanking } from './ranking.js'
import { toShortlists } from './shortlists.js'

/** Where a member's parts cancel to less than this share of their sizes, they explain nothing. */
const LEAST_NET_SHARE = 0.05

/**
 * Splits a blend's score among its members, and each member's part among the items of the history
 * as that member's own explanation does.
 */
export function* explainBlend(
  ranking: BlendRanking,
  subject: Subjects,
  item: number,
): Stages<Breakdown> {
  const { panel } = ranking
  const profiles = yield* panel.profile(subject)
  const head = yield* ranking.scoreShortlists(profiles)
  const candidate = toShortlists([[item]])
  const { scores } = yield* ranking.scoreOthers(profiles, head, candidate)

  const stages = membersInTurn(yield* panel.describe(profiles, candidate), panel.layout)
  const linear = yield* ranking.linearScores(stages)
  const leaves = yield* ranking.treeScores(stages)
  const treeWeight = Number(head.indexes.includes(item))
  const totals = linear.map((value, row) => value + treeWeight * leaves[row])

  const contributions = new Float64Array(subject.histories.indexes.length)
  const members = panel.members.map(({ name, signal }, member) => {
    const contribution = partOf(member, totals)
    shareOut(contribution, signal.explain(subject, item), contributions)
    return { member: name, contribution }
  })
  const baseline = contributions.reduce((rest, part) => rest - part, scores[0])
  return { baseline, contributions, members }
}

/**
 * One candidate many times over. With M members, row m has the scores of the first m alone, and row
 * M + 1 + m those of the last m; the others are 0.
 */
function membersInTurn(single: FeatureTable, layout: FeatureLayout): FeatureTable {
  const { memberCount, count } = layout
  const turns = memberCount + 1
  const table = { rows: 2 * turns, count, values: new Float32Array(count * 2 * turns) }
  for (const [feature, value] of single.values.entries()) columnOf(table, feature).fill(value)
  for (let member = 0; member < memberCount; member++) {
    for (const feature of layout.featuresOf(member)) {
      columnOf(table, feature).fill(0, 0, member + 1)
      columnOf(table, feature).fill(0, turns, turns + memberCount - member)
    }
  }
  return table
}

/** What a member adds when it joins. In trees that depends on the order, so both ways count. */
function partOf(member: number, totals: Float32Array): number {
  const forwards = totals[member + 1] - totals[member]
  const joined = totals.length - 1 - member
  const backwards = totals[joined] - totals[joined - 1]
  return (forwards + backwards) / 2
}

function shareOut(
  part: number,
  { baseline, contributions }: Breakdown,
  totals: Float64Array,
): void {
  const net = contributions.reduce((sum, own) => sum + own, baseline)
  const size = contributions.reduce((sum, own) => sum + Math.abs(own), Math.abs(baseline))
  if (!(Math.abs(net) > LEAST_NET_SHARE * size)) return
  for (const [at, own] of contributions.entries()) totals[at] += (part * own) / net
}
