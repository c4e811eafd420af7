import { downloadCsv } from './download.js'
import { type Gestures, listenToMouse, listenToPointers } from './gestures.js'
import { Painting } from './painting.js'
import {
  clamp,
  colourOf,
  distance,
  labelNameOf,
  nameOf,
  type Place,
  type PointMap,
  pointsMatching,
} from './points.js'
import { Viewport } from './viewport.js'

/** In pixels: how near a point must be to be named, and where its tip is put. */
const TIP = { reach: 14, right: 12, below: 14 }
const OPACITY = { usual: 0.8, besideFound: 0.12, found: 1 }
/** In pixels of radius. */
const GROWTH_IF_FOUND = 2

function partOf<Type extends Element>(root: Element, selector: string): Type {
  const element = root.querySelector<Type>(selector)
  if (!element) throw new Error(`The map lacks ${selector}`)
  return element
}

/** One map on the page, with its legend and tools. */
export class MapView implements Gestures {
  readonly #root: HTMLElement
  readonly #map: PointMap
  readonly #canvas: HTMLCanvasElement
  readonly #tip: HTMLElement
  readonly #viewport: Viewport
  /** While none is chosen, all are shown. */
  readonly #chosenLabels = new Set<number>()
  /** Undefined while nothing is searched for. */
  #matches: number[] | undefined
  #isDrawDue = false

  constructor(root: HTMLElement) {
    this.#root = root
    this.#map = JSON.parse(partOf(root, 'script').textContent ?? '') as PointMap
    this.#canvas = partOf(root, 'canvas')
    this.#tip = partOf(root, '.tip')
    this.#viewport = new Viewport(this.#map, this.#canvas)
    this.#buildLegend()
    this.#listenToTools()
    listenToMouse(this.#canvas, this)
    listenToPointers(this.#canvas, this)
    this.#showAll()
    new ResizeObserver(() => this.#drawSoon()).observe(this.#canvas)
  }

  zoom(factor: number, anchor?: Place): void {
    this.#viewport.zoomBy(factor, anchor)
    this.#drawSoon()
  }

  drag(from: Place, to: Place): void {
    this.#viewport.drag(from, to)
    this.#drawSoon()
  }

  pointAt(place: Place): void {
    const point = this.#pointNear(place)
    this.#tip.hidden = point === undefined
    if (point !== undefined) this.#fillTip(point, place)
  }

  stopPointing(): void {
    this.#tip.hidden = true
  }

  #showAll(): void {
    this.#viewport.showAll()
    this.#drawSoon()
  }

  #isShown(point: number): boolean {
    return this.#chosenLabels.size === 0 || this.#chosenLabels.has(this.#map.labels[point])
  }

  #shownPoints(): number[] {
    return [...this.#map.ids.keys()].filter((point) => this.#isShown(point))
  }

  #pointNear(place: Place): number | undefined {
    const project = this.#viewport.projection()
    let nearest: number | undefined
    let leastDistance = TIP.reach
    for (const point of this.#shownPoints()) {
      const away = distance(project(point), place)
      if (away >= leastDistance) continue
      nearest = point
      leastDistance = away
    }
    return nearest
  }

  #fillTip(point: number, { x, y }: Place): void {
    const tip = this.#tip
    const label = document.createElement('small')
    label.textContent = labelNameOf(this.#map, point)
    tip.replaceChildren(nameOf(this.#map, point), label)
    const rightmost = this.#canvas.clientWidth - tip.offsetWidth
    tip.style.left = `${clamp(x + TIP.right, 0, rightmost)}px`
    const lowest = this.#canvas.clientHeight - tip.offsetHeight
    tip.style.top = `${Math.min(y + TIP.below, lowest)}px`
  }

  /** However many changes there are, a frame is drawn once. */
  #drawSoon(): void {
    if (this.#isDrawDue) return
    this.#isDrawDue = true
    requestAnimationFrame(() => {
      this.#isDrawDue = false
      this.#draw()
    })
  }

  #draw(): void {
    const pen = this.#canvas.getContext('2d')
    if (!pen) return
    const painting = new Painting(this.#map, pen, this.#viewport)
    const shown = this.#shownPoints()
    const found = this.#matches?.filter((point) => this.#isShown(point))
    const count = partOf(this.#root, 'output')

    // In reverse, so that the most popular end up on top.
    painting.dots(shown.toReversed(), { opacity: found ? OPACITY.besideFound : OPACITY.usual })
    if (found) {
      painting.dots(found, { opacity: OPACITY.found, growth: GROWTH_IF_FOUND })
      painting.names(found)
      count.textContent = `${found.length} found`
    } else {
      if (this.#map.side === 'items') painting.names(shown)
      count.textContent = `${shown.length.toLocaleString('en-US')} shown`
    }
  }

  #buildLegend(): void {
    const legend = partOf(this.#root, '.legend')
    const usedLabels = new Set(this.#map.labels)
    for (const label of this.#map.labelNames.keys()) {
      if (usedLabels.has(label)) legend.append(this.#legendButton(label))
    }
  }

  #legendButton(label: number): HTMLButtonElement {
    const button = document.createElement('button')
    button.type = 'button'
    button.className = 'key'
    button.textContent = this.#map.labelNames[label]
    button.ariaPressed = 'false'
    button.style.setProperty('--mark', colourOf(this.#map, label))
    button.addEventListener('click', () => {
      const wasChosen = this.#chosenLabels.delete(label)
      if (!wasChosen) this.#chosenLabels.add(label)
      button.ariaPressed = String(!wasChosen)
      this.#drawSoon()
    })
    return button
  }

  #search(typed: string): void {
    const text = typed.trim().toLowerCase()
    this.#matches = text ? pointsMatching(this.#map, text) : undefined
    this.#showAll()
  }

  #listenToTools(): void {
    const root = this.#root
    const field = partOf<HTMLInputElement>(root, 'input')
    field.addEventListener('input', () => this.#search(field.value))
    for (const button of root.querySelectorAll<HTMLElement>('[data-zoom]')) {
      button.addEventListener('click', () => this.zoom(Number(button.dataset.zoom)))
    }
    partOf(root, '[data-reset]').addEventListener('click', () => this.#showAll())
    partOf(root, '[data-download]').addEventListener('click', () => downloadCsv(this.#map))
  }
}
