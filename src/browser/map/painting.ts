// Draws a map on its canvas. Lengths are in pixels.
import { clamp, colourOf, nameOf, type Place, type PointMap } from './points.js'
import type { Viewport } from './viewport.js'

const DOT = {
  leastRadius: 0.5,
  mostRadius: 5,
  /** A dot's radius, as a share of the distance between dots if they were spread evenly. */
  shareOfSpacing: 1 / 4,
  /** Squares are far cheaper, and look the same when they are this small. */
  squareBelow: 1.2,
}
const NAMES = {
  most: 24,
  areaForEach: 16_000,
  mostTries: 1500,
  longest: 26,
  roomAbove: 20,
  roomAtSides: 4,
  gapAcross: 14,
  gapDown: 30,
  aboveDot: 7,
  outline: 3,
  font: '500 11px',
}

/** Where a name is written, by its middle. */
interface NameBox extends Place {
  readonly halfWidth: number
}

function collide(a: NameBox, b: NameBox): boolean {
  const isNearAcross = Math.abs(a.x - b.x) < a.halfWidth + b.halfWidth + NAMES.gapAcross
  return isNearAcross && Math.abs(a.y - b.y) < NAMES.gapDown
}

function shortened(name: string): string {
  return name.length > NAMES.longest ? `${name.slice(0, NAMES.longest - 1)}…` : name
}

/** One frame, which starts blank. */
export class Painting {
  readonly #map: PointMap
  readonly #pen: CanvasRenderingContext2D
  readonly #width: number
  readonly #height: number
  readonly #project: (point: number) => Place
  readonly #radius: number

  constructor(map: PointMap, pen: CanvasRenderingContext2D, viewport: Viewport) {
    const { canvas } = pen
    this.#map = map
    this.#pen = pen
    this.#width = canvas.clientWidth
    this.#height = canvas.clientHeight
    canvas.width = this.#width * devicePixelRatio
    canvas.height = this.#height * devicePixelRatio
    pen.scale(devicePixelRatio, devicePixelRatio)
    this.#project = viewport.projection()

    const spacing = Math.min(this.#width, this.#height) / Math.sqrt(map.ids.length)
    const radius = DOT.shareOfSpacing * spacing * Math.sqrt(viewport.zoom)
    this.#radius = clamp(radius, DOT.leastRadius, DOT.mostRadius)
  }

  dots(points: readonly number[], { opacity, growth = 0 }: DotStyle): void {
    this.#pen.globalAlpha = opacity
    for (const point of points) this.#dot(point, this.#radius + growth)
    this.#pen.globalAlpha = 1
  }

  /** Names the first points in view, as far as their names do not collide. */
  names(points: readonly number[]): void {
    this.#takeUpTextStyle()
    const most = Math.min(NAMES.most, (this.#width * this.#height) / NAMES.areaForEach)
    const written: NameBox[] = []
    let tries = 0
    for (const point of points) {
      if (written.length >= most || tries >= NAMES.mostTries) return
      const place = this.#project(point)
      if (!this.#hasRoomForName(place)) continue
      tries++
      const name = shortened(nameOf(this.#map, point))
      const box = this.#boxFor(name, place)
      if (written.some((other) => collide(other, box))) continue
      written.push(box)
      this.#pen.strokeText(name, box.x, box.y - NAMES.aboveDot)
      this.#pen.fillText(name, box.x, box.y - NAMES.aboveDot)
    }
  }

  #dot(point: number, radius: number): void {
    const pen = this.#pen
    const { x, y } = this.#project(point)
    const margin = DOT.mostRadius
    if (x < -margin || x > this.#width + margin) return
    if (y < -margin || y > this.#height + margin) return
    pen.fillStyle = colourOf(this.#map, this.#map.labels[point])
    if (radius < DOT.squareBelow) {
      pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius)
      return
    }
    pen.beginPath()
    pen.arc(x, y, radius, 0, 2 * Math.PI)
    pen.fill()
  }

  /** The page's own colours, with an outline that keeps a name readable over dots. */
  #takeUpTextStyle(): void {
    const pen = this.#pen
    const { color, backgroundColor, fontFamily } = getComputedStyle(pen.canvas)
    pen.font = `${NAMES.font} ${fontFamily}`
    pen.fillStyle = color
    pen.strokeStyle = backgroundColor
    pen.lineWidth = NAMES.outline
    pen.lineJoin = 'round'
    pen.textAlign = 'center'
  }

  #hasRoomForName({ x, y }: Place): boolean {
    return x >= 0 && x <= this.#width && y >= NAMES.roomAbove && y <= this.#height
  }

  /** Moved inwards where the name would run off the canvas. */
  #boxFor(name: string, { x, y }: Place): NameBox {
    const halfWidth = this.#pen.measureText(name).width / 2
    const leftmost = halfWidth + NAMES.roomAtSides
    const rightmost = this.#width - halfWidth - NAMES.roomAtSides
    return { x: clamp(x, leftmost, rightmost), y, halfWidth }
  }
}

interface DotStyle {
  readonly opacity: number
  /** What to add to the usual radius. */
  readonly growth?: number
}
