/** As src/embedding/maps.ts writes it. Points come most popular first. */
export interface PointMap {
  readonly side: string
  readonly labelNames: readonly string[]
  /** x and y of each point in turn. */
  readonly points: readonly number[]
  readonly ids: readonly string[]
  readonly titles: readonly string[]
  readonly labels: readonly number[]
}

/** A position, on the map or on the canvas. */
export interface Place {
  readonly x: number
  readonly y: number
}

const COLOURS = [
  '#3b6fd4',
  '#e8833a',
  '#2fa37c',
  '#d6455d',
  '#8f63d2',
  '#c9a400',
  '#22a7c4',
  '#e377c2',
  '#8c5a3c',
  '#7cb342',
  '#36486b',
]
const GREY = '#b4b9c2'

/** A point's position on the map. */
export function placeOf({ points }: PointMap, point: number): Place {
  return { x: points[2 * point], y: points[2 * point + 1] }
}

/** A point's title, or else its id. */
export function nameOf({ titles, ids }: PointMap, point: number): string {
  return titles[point] || ids[point]
}

/** The name of a point's group. */
export function labelNameOf({ labelNames, labels }: PointMap, point: number): string {
  return labelNames[labels[point]]
}

/** The colour of a group. */
export function colourOf({ labelNames }: PointMap, label: number): string {
  return labelNames[label] === 'other' ? GREY : COLOURS[label % COLOURS.length]
}

/** The points whose name holds the text, or whose id is the text, which is in lower case. */
export function pointsMatching(map: PointMap, text: string): number[] {
  const matches = (point: number): boolean =>
    nameOf(map, point).toLowerCase().includes(text) || map.ids[point].toLowerCase() === text
  return [...map.ids.keys()].filter(matches)
}

/** The length of the line between two places. */
export function distance(a: Place, b: Place): number {
  return Math.hypot(a.x - b.x, a.y - b.y)
}

/** The value, or the nearer end of a range that it lies outside. */
export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value))
}
