// Ranking dense vectors for a few queries, where the candidates are too many for the caches.
#pragma once

#include "sketch.h"
#include "top-k-singly.h"

namespace {

// The lists of TopKSingly, bit for bit. A candidate's sketch gives a bound on its score, and only
// if that reaches the threshold is its vector read. With x = t·q + f in 16 bits, y = step·c + e:
//
//   x·y = step·t·(q·c) + x·e + step·(f·c) ≤ step·(t·(q·c) + ‖x‖₁ / 2 + t·rank·LARGEST_CODE / 2)
//
// Its arguments are those of TopKSearch, and then:
//
// Inputs   sketches, steps   the outputs of Sketch
//          sketchRows        for each place in the order, the row of its sketch
struct TopKSketched : TopKSingly {
  // In place of ½. The rest covers the rounding of both dot products, at the highest rank too.
  static constexpr float ERROR_SHARE = 0.55f;

  Dense<const int16_t> sketches;
  const float* steps;
  const uint32_t* sketchRows;
  int16_t* shortQuery;
  float queryStep;
  float slack;

  TopKSketched(Arguments& in, Scratch& scratch) : TopKSingly(in, scratch) {
    sketches = in.matrix<int16_t>(wordsOfSketch(rank));
    steps = in.input<float>(y.rows);
    sketchRows = in.input<uint32_t>(candidates);
    in.require(sketches.rows == y.rows);
    shortQuery = scratch.take<int16_t>(2 * sketches.stride);
  }

  bool run(size_t query) {
    prepare(queries[query]);
    return search(query, [&](size_t place, Best& best) { return screenGroup(query, place, best); });
  }

 private:
  void prepare(const float* x) {
    clear(shortQuery, 2 * sketches.stride);
    queryStep = shorten(shortQuery, x, y.stride).value();
    float sizes = 0;
    for (size_t d = 0; d < rank; d++) sizes += absolute(x[d]);
    slack = ERROR_SHARE * (sizes + queryStep * float(rank) * LARGEST_CODE);
  }

  // False if an index is out of range.
  INLINE bool screenGroup(size_t query, size_t place, Best& best) const {
    const int16_t* group[GROUP];
    if (!rowsAt(sketches, sketchRows, place, GROUP, group)) return false;
    float dots[GROUP];
    dotEachSketch<GROUP>(group, shortQuery, sketches.stride, dots);
    uint32_t hopeful = 0;
    UNROLL
    for (size_t i = 0; i < GROUP; i++) {
      size_t own = least(place + i, candidates - 1);
      if (order[own] >= y.rows) return false;
      float bound = scoreFrom(steps[sketchRows[own]] * (queryStep * dots[i] + slack), order[own]);
      hopeful |= uint32_t(!(bound < best.threshold)) << i;
    }
    if (hopeful != 0) scoreHopeful(query, place, hopeful, best);
    return true;
  }

  // Bit i of `hopeful` stands for the candidate at place + i.
  void scoreHopeful(size_t query, size_t place, uint32_t hopeful, Best& best) const {
    // The query, which is in the cache, stands in for the others.
    const float* vectors[GROUP];
    for (size_t i = 0; i < GROUP; i++) {
      vectors[i] = hopeful >> i & 1 ? y[indexAt(place + i)] : queries[query];
    }
    float dots[GROUP];
    dotEach<GROUP>(vectors, queries[query], y.stride, dots);
    for (size_t i = 0; i < GROUP && place + i < candidates; i++) {
      if (hopeful >> i & 1) offer(query, order[place + i], dots[i], best);
    }
  }
};

}  // namespace
