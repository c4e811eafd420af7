import { labelNameOf, type PointMap, placeOf } from './points.js'

const FORMULA_START = /^'*(\s*[=+\-@]|[\t\r])/

/** The apostrophe keeps a spreadsheet from running a title as a formula. */
function csvField(text: string): string {
  const inert = text.replace(FORMULA_START, "'$&")
  return `"${inert.replaceAll('"', '""')}"`
}

function csvLine(map: PointMap, point: number): string {
  const texts = [map.ids[point], map.titles[point], labelNameOf(map, point)]
  const { x, y } = placeOf(map, point)
  return `${texts.map(csvField).join(',')},${x},${y}\n`
}

/** Has the browser save every point as a CSV file. */
export function downloadCsv(map: PointMap): void {
  const lines = map.ids.map((_, point) => csvLine(map, point))
  const file = new Blob(['id,title,label,x,y\n', ...lines], { type: 'text/csv' })
  const link = document.createElement('a')
  link.href = URL.createObjectURL(file)
  link.download = `${map.side}-map.csv`
  link.click()
  URL.revokeObjectURL(link.href)
}
