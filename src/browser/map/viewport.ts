import { clamp, type Place, type PointMap, placeOf } from './points.js'

/** How much of the canvas the whole map takes, which leaves it a margin. */
const FILLED_SHARE = 0.92
const ZOOM = { least: 0.5, most: 500 }

/** The range of the points along one axis. */
interface Extent {
  readonly middle: number
  readonly length: number
}

function extentOf(map: PointMap, axis: keyof Place): Extent {
  const sorted = Float32Array.from(map.ids, (_, point) => placeOf(map, point)[axis]).sort()
  const least = sorted[0]
  const most = sorted[sorted.length - 1]
  return { middle: (least + most) / 2, length: most - least || 1 }
}

/** Which part of the map the canvas shows. */
export class Viewport {
  zoom = 1
  readonly #map: PointMap
  readonly #canvas: HTMLCanvasElement
  readonly #across: Extent
  readonly #down: Extent
  /** The place on the map that is in the middle of the canvas. */
  #focus = { x: 0, y: 0 }

  constructor(map: PointMap, canvas: HTMLCanvasElement) {
    this.#map = map
    this.#canvas = canvas
    this.#across = extentOf(map, 'x')
    this.#down = extentOf(map, 'y')
  }

  get #middle(): Place {
    return { x: this.#canvas.clientWidth / 2, y: this.#canvas.clientHeight / 2 }
  }

  /** Pixels for each unit of the map. */
  get #scale(): number {
    const toFitWidth = this.#canvas.clientWidth / this.#across.length
    const toFitHeight = this.#canvas.clientHeight / this.#down.length
    return FILLED_SHARE * this.zoom * Math.min(toFitWidth, toFitHeight)
  }

  showAll(): void {
    this.#focus = { x: this.#across.middle, y: this.#down.middle }
    this.zoom = 1
  }

  /** Keeps what is under `anchor` where it is. */
  zoomBy(factor: number, anchor = this.#middle): void {
    const scaleBefore = this.#scale
    this.zoom = clamp(this.zoom * factor, ZOOM.least, ZOOM.most)
    const shift = 1 / scaleBefore - 1 / this.#scale
    this.#focus.x += (anchor.x - this.#middle.x) * shift
    this.#focus.y += (anchor.y - this.#middle.y) * shift
  }

  drag(from: Place, to: Place): void {
    this.#focus.x -= (to.x - from.x) / this.#scale
    this.#focus.y -= (to.y - from.y) / this.#scale
  }

  /** Returns a function from a point to its place on the canvas, which is measured only once. */
  projection(): (point: number) => Place {
    const scale = this.#scale
    const middle = this.#middle
    const focus = { ...this.#focus }
    return (point) => {
      const { x, y } = placeOf(this.#map, point)
      return { x: middle.x + (x - focus.x) * scale, y: middle.y + (y - focus.y) * scale }
    }
  }
}
