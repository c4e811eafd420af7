/** What a saved model must still say in every later release. */
export function answersOf(model) {
  const { kernels: _, ...info } = model.info
  return {
    info,
    history: model.history('u1'),
    known: model.recommend('u1', { k: 4 }),
    unknown: model.recommend('nobody', { k: 2 }),
    // WARP folds in by steps that rounding can send another way on another processor.
    folded: info.algorithm === 'warp' ? [] : model.recommend({ history: ['i1', 'i7'] }, { k: 3 }),
    similar: model.similarItems('i1', { k: 2 }),
    prediction: model.predict('u2', 'i3'),
  }
}
