const LINES_PER_BUFFER = 4
const SMALLEST_LINE_BYTES = 1 << 12

/**
 * The options of `read_csv` that size its buffer. Each query sets up a new one, which takes longer
 * than reading a small file, so it is no larger than the file needs.
 */
export function bufferOptions(fileBytes: number, longestLine: number): string {
  const lineBytes = Math.min(longestLine, fileBytes + SMALLEST_LINE_BYTES)
  return `max_line_size = ${lineBytes}, buffer_size = ${LINES_PER_BUFFER * lineBytes}`
}
