// Warnings about the columns that were given a role, where there is reason to doubt it.
import type { Role } from '../../../data/column-names.js'
import { type IdRole, idRank } from '../../../data/name-words.js'
import { type TaskOptions, warn } from '../../../support/task.js'
import { quoted } from '../../../support/text.js'
import type { ReadSettings } from '../options.js'
import type { Plan } from '../plan.js'
import type { Column } from '../tables/table.js'
import { namesRole } from './by-elimination.js'
import { OUTRIGHT_RANK } from './by-name.js'
import { flagFor, unusedPart } from './choice.js'
import { holdsDates, holdsRowNumbers, holdsTimes, isMissingMark } from './content.js'
import { determines, hasRepeats } from './relations.js'

const ID_ROLES: readonly IdRole[] = ['user', 'item']
/** Fewer rows than this may all differ by chance. */
const TELLING_ROWS = 20

/** Says what is doubtful about the roles. Of those that a flag gave, only about their cells. */
export function warnOfGuesses(plan: Plan, settings: ReadSettings, task: TaskOptions): void {
  const isChosen = (role: Role): boolean => settings[`${role}Column`] === undefined
  const chosenIds = ID_ROLES.filter(isChosen)
  const doubts = plan.table.hasHeader
    ? [
        ...chosenIds.map((role) => ofUnnamedIds(plan, role) ?? ofRowIds(plan, role)),
        isChosen('time') && ofUnnamedTimes(plan),
      ]
    : [isChosen('user') && isChosen('item') && ofRowNumbers(plan)]
  if (settings.where === undefined) doubts.push(...ID_ROLES.map((role) => ofMarks(plan, role)))
  for (const doubt of doubts) {
    if (doubt) warn(task, `${plan.table.label}: ${doubt}.`)
  }
}

function ofUnnamedIds({ roles }: Plan, role: IdRole): string | undefined {
  if (namesRole(roles[role], role)) return undefined
  return (
    `${quoted(roles[role].name)} was taken for the ${role}, as the only other column of ids. ` +
    `If it is not, name the ${role} with ${flagFor(role)}`
  )
}

function ofUnnamedTimes({ roles: { time }, sample }: Plan): string | undefined {
  if (!time || namesRole(time, 'time') || !holdsDates(sample(time) ?? [])) return undefined
  return (
    `${quoted(time.name)} was taken for the time, as the only column of dates. ` +
    'To order rows by their position, pass --time-column none'
  )
}

/** Some shops give each line of an order an "item_id", or each order a "customer_id". */
function ofRowIds({ table, roles, sample }: Plan, role: IdRole): string | undefined {
  const ids = sample(roles[role]) ?? []
  if (ids.length < TELLING_ROWS || hasRepeats(ids)) return undefined
  const isRival = (column: Column): boolean =>
    (idRank(column.name, role) ?? Number.POSITIVE_INFINITY) <= OUTRIGHT_RANK &&
    !determines(sample(column) ?? [], ids)
  const rival = unusedPart(table, roles).columns.find(isRival)
  if (!rival) return undefined
  return (
    `no ${role} occurs twice in the first rows of ${quoted(roles[role].name)}, as some do in ` +
    `${quoted(rival.name)}. If that holds the ${role}, name it with ${flagFor(role)}`
  )
}

/** A data frame writes its index first. Held-out rows, one for each user, look the same. */
function ofRowNumbers({ table, roles, sample }: Plan): string | undefined {
  const users = sample(roles.user) ?? []
  if (users.length < TELLING_ROWS || !holdsRowNumbers(users)) return undefined
  const { time } = roles
  const hasOddTimes = time !== undefined && !holdsTimes(time.name, sample(time) ?? [])
  if (!hasOddTimes && unusedPart(table, roles).columns.length === 0) return undefined
  return (
    `${quoted(roles.user.name)} was taken for the user, but may only number the rows. ` +
    'If so, name the others with --user-column, --item-column and --value-column'
  )
}

function ofMarks({ roles, sample }: Plan, role: IdRole): string | undefined {
  // Beside an event, the rows that have no item are dealt with by their kind.
  const mark = role === 'item' && roles.event ? undefined : sample(roles[role])?.find(isMissingMark)
  if (mark === undefined) return undefined
  return (
    `${quoted(mark)} in column ${quoted(roles[role].name)} is read as one ${role}. ` +
    'If it means a missing id, leave those rows out with --where'
  )
}
