import type { Attribute } from '../../model/attributes/attribute.js'
import { columnNameOf } from '../../model/attributes/columns.js'
import { wantedAttributes } from '../../model/attributes/table.js'
import { listOptions } from '../../model/list-request.js'
import { loadModel, type SimilarOptions } from '../../model/recommender.js'
import type { Recommendation, ScoredUser } from '../../model/results.js'
import { nameVectorMember } from '../../model/vector-member.js'
import { type Command, textFlag } from '../command.js'
import {
  ATTRIBUTE_FLAGS,
  attributesOptionOf,
  RULE_FLAGS,
  ruleOptionsOf,
  warnOfIdleFlags,
} from '../rule-flags.js'
import { exactlyOne, FILTER_FLAGS } from '../subject.js'
import { memberCell, type Row } from '../table.js'

const LIST_FLAGS = { k: listOptions.k, ...FILTER_FLAGS }

/** `undertone similar`: the neighbours of an item or of a user. */
export const similarCommand: Command = {
  usage: 'similar <model>',
  summary: 'list the items most like an item, or the users most like a user',
  flags: {
    Options: {
      item: textFlag('ID', 'an item'),
      user: textFlag('ID', 'a user'),
      ...LIST_FLAGS,
    },
    'Attributes, filters and rules': { ...ATTRIBUTE_FLAGS, ...RULE_FLAGS },
  },
  async run(given) {
    const side = exactlyOne(given, ['item', 'user'])
    const id = given.need(side)
    const options: SimilarOptions = {
      ...given.options<SimilarOptions>(LIST_FLAGS),
      ...ruleOptionsOf(given),
      attributes: attributesOptionOf(given),
    }
    const recommender = await loadModel(given.args[0], given.task)
    const { model } = recommender
    const found =
      side === 'item'
        ? recommender.similarItems(id, options)
        : recommender.similarUsers(id, options)
    warnOfIdleFlags(given, model)
    nameVectorMember(model, `Similar ${side}s`, given.task)
    const ranked = found.map((entry, place) => ({ rank: place + 1, ...entry }))
    const shown = wantedAttributes(model.attributes, options.attributes) ?? []
    await given.printer.result(
      ranked,
      ranked.map((entry) => flatRow(entry, shown)),
    )
  },
}

/** An entry with a cell for each of these attributes. */
function flatRow(entry: Recommendation | ScoredUser, shown: readonly Attribute[]): Row {
  if ('user' in entry) return { ...entry }
  const { attributes, ...own } = entry
  const cells = shown.map(({ name }) => [columnNameOf(name), memberCell(attributes, name)])
  return { ...own, ...Object.fromEntries(cells) }
}
