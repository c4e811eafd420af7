import { UndertoneError } from '../../support/errors.js'
import { inform, warn } from '../../support/task.js'
import { quoted } from '../../support/text.js'
import type { Database } from '../duckdb.js'
import { type TimeNumbers, timeNumbersOf } from '../time-numbers.js'
import { type Continuation, fillOrders, findContinuation } from './continuation.js'
import { refuseTooManyIds } from './ids/estimate.js'
import { withoutItemlessEvents } from './itemless.js'
import type { ReadSettings } from './options.js'
import { nameLookalikes } from './roles/doubts.js'
import { warnOfGuesses } from './roles/guesses.js'
import { describeRoles, findRoles, type Roles } from './roles.js'
import { firstFilledCells, type Sample, sampleOf } from './sample.js'
import type { Column, Table } from './tables/table.js'
import { conditionSql } from './where/condition.js'

/** How one table is to be read as interactions. */
export interface Plan {
  readonly table: Table
  readonly roles: Roles<Column>
  /** The cells that the roles were chosen by. */
  readonly sample: Sample
  /** What any numbers in the time column count. */
  readonly timeNumbers: TimeNumbers
  /** SQL for `--where`. */
  readonly condition: string
}

/** Decides how to read each table, says so, and checks that they can be read as one. */
export async function planTables(
  db: Database,
  tables: readonly Table[],
  settings: ReadSettings,
): Promise<Plan[]> {
  const plans: Plan[] = []
  for (const table of tables) {
    const earlier = plans.find((other) => other.table.rows > 0 && areAlike(other.table, table))
    const plan = await planTable(db, table, settings, earlier?.sample)
    if (plans.length > 0) checkValuesAgree(plans[0], plan)
    plans.push(plan)
    if (earlier) continue
    warnOfGuesses(plan, settings, db.task)
    nameLookalikes(plan, settings, db.task)
  }
  warnOfMissingTimes(db, plans)
  await refuseTooManyIds(db, 'user', plans)
  await refuseTooManyIds(db, 'item', plans)
  return plans
}

/** Parts with the same header get the same roles, by the sample of the first. */
async function planTable(
  db: Database,
  opened: Table,
  settings: ReadSettings,
  earlierSample: Sample | undefined,
): Promise<Plan> {
  const ownSample = await sampleOf(db, opened)
  const itemBy = (cells: Sample): Column => findRoles(opened, settings, earlierSample ?? cells).item
  const continuation = findContinuation(opened, ownSample, itemBy)
  const sample = earlierSample ?? continuation?.sample ?? ownSample
  const roles = findRoles(opened, settings, sample)
  if (!earlierSample) inform(db.task, `${opened.label}: ${describeRoles(opened, roles)}.`)

  const filled = continuation && (await fillWhatIsRead(db, opened, continuation, roles, settings))
  const table = await withoutItemlessEvents(db, filled ?? opened, roles, ownSample)
  return {
    table,
    roles,
    sample,
    timeNumbers: await findTimeNumbers(db, table, roles.time, ownSample),
    condition: await conditionSql(db, table, settings),
  }
}

function areAlike(one: Table, other: Table): boolean {
  const namesOf = ({ columns }: Table): string => JSON.stringify(columns.map(({ name }) => name))
  return one.hasHeader === other.hasHeader && namesOf(one) === namesOf(other)
}

/** Fills in the user and the time, and all that a condition may ask about. Never the value. */
async function fillWhatIsRead(
  db: Database,
  table: Table,
  { order, orderColumns }: Continuation,
  { user, item, value, time, event }: Roles<Column>,
  { where }: ReadSettings,
): Promise<Table> {
  const columns = orderColumns.filter((column) => {
    if (column === user || column === time) return true
    return where !== undefined && ![item, value, event].includes(column)
  })
  if (columns.length === 0) return table
  inform(
    db.task,
    `${table.label}: lines with the same ${quoted(order.name)} are one order, ` +
      'and share what its first line says.',
  )
  return fillOrders(db, table, order, columns)
}

async function findTimeNumbers(
  db: Database,
  table: Table,
  time: Column | undefined,
  sample: Sample,
): Promise<TimeNumbers> {
  if (!time) return 'epoch'
  const cells = sample(time) ?? (await firstFilledCells(db, table, time))
  return timeNumbersOf(time.name, cells)
}

function checkValuesAgree(first: Plan, { table, roles }: Plan): void {
  if (Boolean(roles.value) === Boolean(first.roles.value)) return
  throw new UndertoneError(
    `Only one of ${first.table.label} and ${table.label} has a value column. ` +
      'Name it with --value-column, or pass --value-column none.',
  )
}

function warnOfMissingTimes(db: Database, plans: readonly Plan[]): void {
  const timed = plans.find(({ roles }) => roles.time)
  const timeless = plans.find(({ roles }) => !roles.time)
  if (!timed || !timeless) return
  warn(
    db.task,
    `${timeless.table.label} has no time column, so the times of ${timed.table.label} ` +
      'are not used either.',
  )
}
