import { clamp, distance, type Place } from './points.js'

const DOUBLE_CLICK_ZOOM = 2
/** A wheel zooms by e^(−delta / scale). The limit tames mice that turn in large steps. */
const WHEEL = { largestDelta: 40, scale: 100 }

/** What a mouse or fingers can ask of a map. */
export interface Gestures {
  zoom(factor: number, anchor: Place): void
  drag(from: Place, to: Place): void
  pointAt(place: Place): void
  stopPointing(): void
}

function placeOfEvent({ offsetX, offsetY }: MouseEvent): Place {
  return { x: offsetX, y: offsetY }
}

/** A double click zooms, and so does the wheel with Ctrl or ⌘. */
export function listenToMouse(canvas: HTMLCanvasElement, gestures: Gestures): void {
  canvas.addEventListener('dblclick', (event) => {
    gestures.zoom(DOUBLE_CLICK_ZOOM, placeOfEvent(event))
  })
  canvas.addEventListener('wheel', (event) => {
    // A plain wheel must go on scrolling the page.
    if (!event.ctrlKey && !event.metaKey) return
    event.preventDefault()
    const delta = clamp(event.deltaY, -WHEEL.largestDelta, WHEEL.largestDelta)
    gestures.zoom(Math.exp(-delta / WHEEL.scale), placeOfEvent(event))
  })
  canvas.addEventListener('pointerleave', ({ pointerType }) => {
    // A finger leaves as soon as it is lifted, and what it touched should stay named.
    if (pointerType === 'mouse') gestures.stopPointing()
  })
}

/** A pointer that is not pressed points, one that is pressed drags, and two pinch. */
export function listenToPointers(canvas: HTMLCanvasElement, gestures: Gestures): void {
  const pressed = new Map<number, Place>()
  canvas.addEventListener('pointerdown', (event) => {
    canvas.setPointerCapture(event.pointerId)
    pressed.set(event.pointerId, placeOfEvent(event))
    gestures.pointAt(placeOfEvent(event))
  })
  canvas.addEventListener('pointerup', ({ pointerId }) => pressed.delete(pointerId))
  canvas.addEventListener('pointercancel', ({ pointerId }) => pressed.delete(pointerId))
  canvas.addEventListener('pointermove', (event) => {
    const from = pressed.get(event.pointerId)
    const to = placeOfEvent(event)
    if (!from) return gestures.pointAt(to)
    pressed.set(event.pointerId, to)
    gestures.stopPointing()
    const other = [...pressed.values()].find((place) => place !== to)
    if (!other) return gestures.drag(from, to)
    const spread = distance(to, other) / (distance(from, other) || 1)
    gestures.zoom(spread, other)
  })
}
