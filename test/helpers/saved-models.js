/** What a saved model must still say in every later release. */
export function answersOf(model) {
  // The build of the kernels belongs to the machine, and not to the model.
  const { kernels: _, ...info } = model.info
  // WARP folds in by steps that rounding can send another way on another processor.
  const foldsInExactly = info.algorithm !== 'warp'
  return {
    info,
    history: model.history('u1'),
    known: model.recommend('u1', { k: 4 }),
    unknown: model.recommend('nobody', { k: 2 }),
    folded: foldsInExactly ? model.recommend({ history: ['i1', 'i7'] }, { k: 3 }) : [],
    similar: model.similarItems('i1', { k: 2 }),
    prediction: model.predict('u2', 'i3'),
    ...(info.hasOrder && answersOfLog(model)),
    ...(info.attributes && answersOfAttributes(model)),
    ...(info.eventLogs && {
      held: info.eventLogs.map(({ id }) => [...model.model.held.rangesOf(id)]),
    }),
  }
}

/** The whole catalogue, and a list that is filtered by its last attribute. */
function answersOfAttributes(model) {
  const { itemIds, otherIds } = model.model.attributes
  const filter = { attribute: model.info.attributes.at(-1).name, noneOf: [null] }
  return {
    catalogue: [...itemIds, ...otherIds].map((item) => model.attributesOf(item)),
    filtered: model.recommend('u1', { k: 4, filter, attributes: true }),
  }
}

/** A user's rows, and the list of someone who has all but the last of them. */
function answersOfLog(model) {
  const timeline = model.timeline('u1')
  return { timeline, earlier: model.recommend({ history: timeline.slice(0, -1) }, { k: 3 }) }
}
