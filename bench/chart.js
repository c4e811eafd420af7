// Draws docs/speed.svg from the results that bench/run.js has recorded.
//
//   node bench/chart.js [RESULTS] [CHART]
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { scaleLog } from 'd3-scale'
import { fastestPeer, ratioTo } from './contenders.js'
import { benchFolder, dataFolder } from './datasets.js'

// In pixels.
const WIDTH = 900
const PLOT = { left: 440, right: 740, top: 48 }
const ROW = { height: 22, barTop: 3, barHeight: 14, baseline: 14, middle: 10 }
const GAP = { title: 8, ratio: 6, tickLabel: 10, gridAbove: 4, gridBelow: 10, bottom: 12 }
const HEADING_BASELINE = 18
const HEADING = 'Times as fast as the peer, on two threads: median and range'

const COLOURS = { text: '#1b2130', faint: '#5d6678', grid: '#e1e4ea', bar: '#7ea2e6' }
const GRID_RATIOS = [1, 2, 5, 10, 20, 50, 100]
/** The axis spans this many powers of ten. */
const DECADES = 2.4
const LEAST_THREE_DIGIT_RATIO = 100

const scale = scaleLog([1, 10 ** DECADES], [PLOT.left, PLOT.right])
const placeOf = (ratio) => scale(Math.max(1, ratio)).toFixed(1)

/** A bar for each result that has a peer, longest first. */
function barsOf(results) {
  const bars = []
  for (const { title, data, runs, isCharted = true } of results) {
    const rival = fastestPeer(runs)
    if (!rival || !isCharted) continue
    const [peer] = rival.name.split(',')
    bars.push({ title: `${title}, ${data}`, peer, ...ratioTo(rival, runs[0]) })
  }
  return bars.sort((a, b) => b.median - a.median)
}

function element(name, attributes, content) {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${value}"`)
  const opening = `<${name}${pairs.join('')}`
  return content === undefined ? `${opening}/>` : `${opening}>${content}</${name}>`
}

function drawGridLine(ratio, height) {
  const x = placeOf(ratio)
  const d = `M${x} ${PLOT.top - GAP.gridAbove}V${height - GAP.gridBelow}`
  const label = { x, y: PLOT.top - GAP.tickLabel, 'text-anchor': 'middle', fill: COLOURS.faint }
  return element('path', { d, stroke: COLOURS.grid }) + element('text', label, `${ratio}×`)
}

function figureOf(ratio) {
  return ratio.toPrecision(ratio < LEAST_THREE_DIGIT_RATIO ? 2 : 3)
}

function drawBar({ title, peer, median, least, most }, row) {
  const top = PLOT.top + ROW.height * row
  const y = top + ROW.baseline
  const end = placeOf(median)
  const outline = `M${PLOT.left} ${top + ROW.barTop}H${end}v${ROW.barHeight}H${PLOT.left}z`
  const whisker = `M${placeOf(least)} ${top + ROW.middle}H${placeOf(most)}`
  const figure = element('tspan', { 'font-weight': 'bold' }, `${figureOf(median)}×`)
  const range = least < most ? ` (${figureOf(least)} to ${figureOf(most)})` : ''
  return [
    element('text', { x: PLOT.left - GAP.title, y, 'text-anchor': 'end' }, title),
    element('path', { d: outline, fill: COLOURS.bar }),
    element('path', { d: whisker, stroke: COLOURS.text, 'stroke-width': 2 }),
    element('text', { x: Number(placeOf(most)) + GAP.ratio, y }, `${figure}${range} ${peer}`),
  ].join('\n')
}

function drawChart(bars) {
  const height = PLOT.top + ROW.height * bars.length + GAP.bottom
  const background = element('rect', { width: WIDTH, height, fill: '#fff' })
  const heading = { x: PLOT.left, y: HEADING_BASELINE, 'font-weight': 'bold', 'font-size': 13 }
  const lines = [
    element('title', {}, 'Speed against the fastest peer'),
    background + element('text', heading, HEADING),
    ...GRID_RATIOS.map((ratio) => drawGridLine(ratio, height)),
    ...bars.map(drawBar),
  ]
  const frame = {
    xmlns: 'http://www.w3.org/2000/svg',
    viewBox: `0 0 ${WIDTH} ${height}`,
    'font-family': 'system-ui, sans-serif',
    'font-size': 12,
    fill: COLOURS.text,
  }
  return element('svg', frame, `\n${lines.join('\n')}\n`)
}

const resultsFile = process.argv[2] ?? join(dataFolder, 'results.json')
const chartFile = process.argv[3] ?? join(benchFolder, '../docs/speed.svg')
const results = JSON.parse(readFileSync(resultsFile, 'utf8'))
const chart = drawChart(barsOf(Object.values(results)))
writeFileSync(chartFile, `${chart}\n`)
