import type { OptionSpecs, Resolved } from '../support/options.js'

/** How items that nobody has interacted with get vectors, wherever `--items` is taken. */
export const newItemOptions = {
  features: {
    type: 'text',
    placeholder: 'COLUMNS',
    help:
      'metadata columns that describe items, such as "year,genres:tags,title:words"; ' +
      'unless given, all but users, times and, except in a blend, the title',
  },
  newItems: {
    type: 'choice',
    choices: ['ridge', 'lasso', 'knn', 'none'],
    default: 'ridge',
    help: 'how features become vectors for items that have no interactions',
  },
  newItemReg: {
    type: 'number',
    min: 0,
    help:
      'the penalty of ridge or lasso, or the neighbours of knn; ' +
      'chosen on held-out items unless given',
  },
  newItemScale: {
    type: 'number',
    min: 0,
    max: 100,
    help: 'multiplies the vectors of new items; chosen on held-out items unless given',
  },
} as const satisfies OptionSpecs

/** Those options, checked and with defaults filled in. */
export type NewItemSettings = Resolved<typeof newItemOptions>
