// Shops export an order as one line for each product, and may give what belongs to the whole order,
// such as the customer, on its first line alone.
import { plainName } from '../../data/column-names.js'
import { words } from '../../support/words.js'
import type { Database } from '../duckdb.js'
import { sqlName } from '../sql.js'
import { isBlankSql } from './cell-sql.js'
import type { Sample } from './sample.js'
import type { Column, Table } from './tables/table.js'

/** How a table spreads its orders over lines. */
export interface Continuation {
  /** The same on all lines of an order. */
  readonly order: Column
  /** The columns that only an order's first line fills. */
  readonly orderColumns: readonly Column[]
  /** The table's sample, as it is with those columns filled in. */
  readonly sample: Sample
}

const ORDER_NAMES = words(`
  orderid ordernumber orderno ordername order invoiceid invoicenumber invoiceno invoice name
`)

/** Shopify's name for the order. Elsewhere it is more often the product's. */
const DOUBTFUL_NAME = 'name'

/**
 * Undefined unless some column is empty on every line that continues an order. `itemBy` tells which
 * column a sample would make the item.
 */
export function findContinuation(
  table: Table,
  sample: Sample,
  itemBy: (sample: Sample) => Column,
): Continuation | undefined {
  const candidates = table.columns.filter(({ name }) => ORDER_NAMES.includes(plainName(name)))
  for (const order of candidates) {
    const keys = sample(order) ?? []
    const continues = keys.map((key, row) => key !== '' && key === keys[row - 1])
    const orderColumns = table.columns.filter((column) => isOfOrder(sample(column), continues))
    if (orderColumns.length === 0) continue
    const filledSample: Sample = (column) => {
      const cells = sample(column)
      const isFilledIn = orderColumns.some(({ sql }) => sql === column.sql)
      return cells && isFilledIn ? filledDown(cells, continues) : cells
    }
    if (plainName(order.name) === DOUBTFUL_NAME) {
      const items = sample(itemBy(filledSample)) ?? []
      const hasOtherItems = items.some((item, row) => continues[row] && item !== items[row - 1])
      if (!hasOtherItems) continue
    }
    return { order, orderColumns, sample: filledSample }
  }
  return undefined
}

function isOfOrder(cells: readonly string[] | undefined, continues: readonly boolean[]): boolean {
  if (!cells) return false
  const isEmptyOnLaterLines = cells.every((cell, row) => !continues[row] || cell === '')
  return isEmptyOnLaterLines && cells.some((cell, row) => cell !== '' && continues[row + 1])
}

function filledDown(cells: readonly string[], continues: readonly boolean[]): string[] {
  const filled = [...cells]
  for (let row = 1; row < filled.length; row++) {
    if (continues[row]) filled[row] = filled[row - 1]
  }
  return filled
}

/** A copy of the table in which each empty cell of `columns` has what its order has. */
export async function fillOrders(
  db: Database,
  table: Table,
  order: Column,
  columns: readonly Column[],
): Promise<Table> {
  const isEmpty = ({ sql }: Column): string => isBlankSql(`${sql}::VARCHAR`)
  const replacements = columns.map((column) => {
    const { sql } = column
    const ofOrder = `arg_min(${sql}, place) FILTER (NOT ${isEmpty(column)}) OVER same_order`
    const isMissing = `${isEmpty(column)} AND NOT ${isEmpty(order)}`
    return `CASE WHEN ${isMissing} THEN ${ofOrder} ELSE ${sql} END AS ${sql}`
  })
  const relation = sqlName(`orders ${db.temporaryFile()}`)
  await db.run(`
    CREATE TABLE ${relation} AS SELECT * REPLACE (${replacements}) FROM (
      SELECT ${table.columns.map(({ sql }) => sql)}, row_number() OVER () AS place,
        ${table.isFiller} AS is_filler, ${table.fieldCount} AS field_count
      FROM ${table.relation})
    WINDOW same_order AS (PARTITION BY ${order.sql}) ORDER BY place`)
  return { ...table, relation, isFiller: 'is_filler', fieldCount: 'field_count' }
}
