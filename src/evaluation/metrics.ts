/** What a metric is computed from: each user's list, all lists together, or predicted ratings. */
type Basis = 'user' | 'catalogue' | 'ratings'

interface Metric {
  readonly title: string
  readonly better: 'higher' | 'lower'
  readonly basis: Basis
  /** Not every evaluation has it, so no search can choose by it. */
  readonly isOptional?: true
}

const SCORE_DECIMALS = 4

/** The one declaration of each metric. Flags, the tuner, tables and reports all derive from it. */
const METRICS = {
  map: { title: 'MAP (of all relevant)', better: 'higher', basis: 'user' },
  mapAtK: { title: 'MAP', better: 'higher', basis: 'user' },
  precision: { title: 'Precision', better: 'higher', basis: 'user' },
  recall: { title: 'Recall', better: 'higher', basis: 'user' },
  ndcg: { title: 'NDCG', better: 'higher', basis: 'user' },
  hitRate: { title: 'Hit rate', better: 'higher', basis: 'user' },
  mrr: { title: 'MRR', better: 'higher', basis: 'user' },
  gradedNdcg: { title: 'Graded NDCG', better: 'higher', basis: 'user', isOptional: true },
  coverage: { title: 'Coverage', better: 'higher', basis: 'catalogue' },
  diversity: { title: 'Diversity', better: 'higher', basis: 'user', isOptional: true },
  novelty: { title: 'Novelty', better: 'higher', basis: 'user', isOptional: true },
  rmse: { title: 'RMSE', better: 'lower', basis: 'ratings' },
  mae: { title: 'MAE', better: 'lower', basis: 'ratings' },
  r2: { title: 'R²', better: 'higher', basis: 'ratings' },
} as const satisfies Record<string, Metric>

/** Any metric that an evaluation can give. */
export type MetricName = keyof typeof METRICS

type MetricWith<Traits> = {
  [Name in MetricName]: (typeof METRICS)[Name] extends Traits ? Name : never
}[MetricName]

/** A metric that not every evaluation has. */
export type OptionalMetric = MetricWith<{ isOptional: true }>
/** A metric that a search can choose by. */
export type TuningMetric = Exclude<MetricName, OptionalMetric>
/** A mean over users of a score of their list. */
export type RankingMetric = TuningMetric & MetricWith<{ basis: 'user' }>
/** A measure of all lists together. */
export type CatalogueMetric = MetricWith<{ basis: 'catalogue' }>
/** A measure of the errors in predicted ratings. */
export type RatingMetric = MetricWith<{ basis: 'ratings' }>

const METRIC_NAMES = Object.keys(METRICS) as MetricName[]

/** The choices of `--metric`. */
export const TUNING_METRICS = METRIC_NAMES.filter(
  (name): name is TuningMetric => !('isOptional' in METRICS[name]),
)

/** The metrics that every judged user has a value of. */
export const RANKING_METRICS = TUNING_METRICS.filter(isRankingMetric)

/** The metrics that only a model of ratings has. */
export const RATING_METRICS = METRIC_NAMES.filter(isRatingMetric)

/** Whether every judged user has a value of their own. */
export function isRankingMetric(metric: TuningMetric): metric is RankingMetric {
  return METRICS[metric].basis === 'user'
}

/** Whether only a model that predicts ratings can give this metric. */
export function isRatingMetric(metric: MetricName): metric is RatingMetric {
  return METRICS[metric].basis === 'ratings'
}

/** A score turned so that more is better. */
export function merit(metric: MetricName, score: number): number {
  return METRICS[metric].better === 'higher' ? score : -score
}

/** Best first, and those that cannot give the metric last. Of equals, the earlier comes first. */
export function bestFirst<Judged extends { metrics: Record<TuningMetric, number | null> }>(
  all: readonly Judged[],
  metric: TuningMetric,
): Judged[] {
  const meritOf = ({ metrics }: Judged): number => {
    const score = metrics[metric]
    return score === null ? -Number.MAX_VALUE : merit(metric, score)
  }
  return all.toSorted((a, b) => meritOf(b) - meritOf(a))
}

/** A metric's name for readers, such as "NDCG at 10". Errors in ratings have no cut-off. */
export function metricTitle(metric: MetricName, k?: number): string {
  const { title } = METRICS[metric]
  return k === undefined || isRatingMetric(metric) ? title : `${title} at ${k}`
}

/** A metric's value for readers: 0.25 → "0.2500" */
export function formatScore(score: number): string {
  return score.toFixed(SCORE_DECIMALS)
}
