// The roles that no name tells, where the content leaves only one column for them.
import { plainName, USUAL_NAMES } from '../../../data/column-names.js'
import type { Named } from '../../../data/heading.js'
import { type IdRole, idRank, timeRank, wordsOfName } from '../../../data/name-words.js'
import { words } from '../../../support/words.js'
import type { Cells } from '../sample.js'
import type { Choice, SomeRoles } from './choice.js'
import { emptyShare, holdsDates, holdsNumbers } from './content.js'
import { areManyToMany, determines, hasRepeats } from './relations.js'

const LAST_WORDS_OF_IDS = words('id key code')

/** Whether a column's name says that it has this role. */
export function namesRole({ name }: Named, role: IdRole | 'time'): boolean {
  const rank = role === 'time' ? timeRank(name) : idRank(name, role)
  return rank !== undefined || USUAL_NAMES[role].includes(plainName(name))
}

/**
 * The ids of one side, such as jokeId or steamid, beside the `known` ones of the other. All other
 * columns must be numbers or dates, and the two must pair up as users and items do.
 */
export function onlyOtherIds<Column extends Named>(
  { table, sample }: Choice<Column>,
  known: Column,
): Column | undefined {
  const hasIdName = ({ name }: Column): boolean =>
    LAST_WORDS_OF_IDS.includes(wordsOfName(name).at(-1) ?? '')
  const isMeasure = (cells: Cells): boolean =>
    emptyShare(cells) === 1 || holdsNumbers(cells) || holdsDates(cells)
  const [only, rival] = table.columns.filter(
    (column) => hasIdName(column) || !isMeasure(sample(column) ?? []),
  )
  if (!only || rival || !hasIdName(only)) return undefined
  if (namesRole(only, 'user') || namesRole(only, 'item')) return undefined
  return areManyToMany(sample(only) ?? [], sample(known) ?? []) ? only : undefined
}

/** The one column of dates, unless its name or its cells show it to be of the user or the item. */
export function onlyDates<Column extends Named>(
  { table, sample }: Choice<Column>,
  { user, item }: SomeRoles<Column>,
): Column | undefined {
  const cellsOf = (column: Column | undefined): Cells => (column && sample(column)) ?? []
  const [only, rival] = table.columns.filter((column) => holdsDates(cellsOf(column)))
  if (!only || rival) return undefined
  const dates = cellsOf(only)
  const namesOtherMoment = timeRank(`${only.name} date`) === undefined
  const isTraitOf = (ids: Cells): boolean => hasRepeats(ids) && determines(ids, dates)
  const isTrait = new Set(dates).size > 1 && [user, item].map(cellsOf).some(isTraitOf)
  return namesOtherMoment || isTrait || emptyShare(dates) > 0 ? undefined : only
}
