import { type AlgorithmName, algorithmTitle } from '../../algorithms/registry.js'
import { metricTitle } from '../../evaluation/metrics.js'
import { isHarmless } from '../../features/placement.js'
import type { ModelInfo } from '../../model/results.js'
import type { NewItemsRecord } from '../../model/state.js'
import { counted } from '../../support/text.js'
import { score } from '../format.js'
import { type Html, html, table } from '../html.js'
import type { Section } from '../page.js'
import type { ColdStartStudy, FollowUps } from '../results.js'

const METRICS_SHOWN = ['mapAtK', 'ndcg', 'recall'] as const

/** How the model places items that have no interactions, and what a study of that found. */
export function coldStartSection(
  saved: ModelInfo,
  study?: FollowUps['coldStart'],
): Section | undefined {
  const { newItems, composition } = saved
  if (!newItems && !study) return undefined
  const describe = composition ? describeRanking : describePlacement
  const hasStandIn = study !== undefined && study.algorithm !== saved.algorithm
  const body = [
    newItems && describe(newItems),
    study && describeStudy(study),
    hasStandIn && describeStandIn(study.algorithm),
  ]
  return { id: 'new-items', title: 'New items', body }
}

function describeRanking({ count }: NewItemsRecord): Html {
  return html`
    <p>The saved model knows ${counted(count, 'item')} with no interactions by their features alone.
      Its ranker learned how far to trust features on known items whose rows were hidden from it,
      and <a href="#members">the table of members</a> shows what they add.</p>`
}

function describeStandIn(algorithm: AlgorithmName): Html {
  return html`
    <p class="note">These are the figures of ${algorithmTitle(algorithm)}. The saved model has no
      vectors, and so cannot recommend an item that has no interactions.</p>`
}

function describePlacement({ count, method, scale, validation }: NewItemsRecord): Html {
  return html`
    <p>The saved model places ${counted(count, 'item')} with no interactions by their features
      (${method}, scale ${scale}). ${describeCheck(validation, scale)}</p>`
}

function describeCheck(check: NewItemsRecord['validation'], scale: number): string {
  if (!check) return 'Whether that helps was not checked.'
  const change = `from ${score(check.floor)} to ${score(check.result)}`
  const outlook = isHarmless(scale) ? 'so new items are kept low' : 'but the scale is as given'
  const verdict = check.helps ? 'help' : `do not clearly help, ${outlook}`
  return `On items held out from training, that takes NDCG ${change}: the features ${verdict}.`
}

function describeStudy({ coldItems, floor, result, ceiling }: ColdStartStudy): Html {
  const titles = METRICS_SHOWN.map((metric) => metricTitle(metric, floor.k))
  const scoresOf = ({ metrics }: ColdStartStudy['result']): string[] =>
    METRICS_SHOWN.map((metric) => score(metrics[metric]))
  const rows = [
    { cells: ['Floor: never recommended', ...scoresOf(floor)] },
    { cells: ['Placed by their features', ...scoresOf(result)], isMarked: true },
    { cells: ['Ceiling: not hidden', ...scoresOf(ceiling)] },
  ]
  return html`
    <p>To measure what features can win back, ${counted(coldItems, 'item')} were hidden from
      training. These figures are on the validation data.</p>
    ${table(['Hidden items', ...titles], rows)}`
}
