// Ranking dense vectors for a few queries, where the candidates are too many for the caches.
#pragma once

#include "top-k-singly.h"

namespace {

// The lists of TopKSingly, bit for bit. A candidate's sketch gives a bound on its score, and only
// if that reaches the threshold is its vector read.
//
// Its arguments are those of TopKSearch, and then those of Sketched.
struct TopKSketched : TopKSingly {
  Sketched sketched;
  // The query's codes in order, and then split: two shifts turn a vector of a sketch into its even
  // and its odd values, in 16 bits.
  int16_t* codes;
  int16_t* evens;
  int16_t* odds;
  QueryTerms<float> terms;

  TopKSketched(Arguments& in, Scratch& scratch) : TopKSingly(in, scratch), sketched(in, *this) {
    codes = scratch.take<int16_t>(sketched.codes.stride);
    evens = scratch.take<int16_t>(sketched.codes.stride / 2);
    odds = scratch.take<int16_t>(sketched.codes.stride / 2);
  }

  bool run(size_t query) {
    prepare(queries[query]);
    return search(query, [&](size_t place, Best& best) { return screenGroup(query, place, best); });
  }

 private:
  void prepare(const float* x) {
    clear(codes, sketched.codes.stride);
    terms = termsOfQuery(encode(codes, x, y.stride, SHORT_LIMITS));
    for (size_t d = 0; d < sketched.codes.stride / 2; d++) {
      evens[d] = codes[2 * d];
      odds[d] = codes[2 * d + 1];
    }
  }

  // products[i] = sketches[i] · the query's codes
  INLINE void multiplyGroup(const int8_t* const* sketches, float* products) const {
    Pairs totals[GROUP] = {};
    for (size_t d = 0; d < sketched.codes.stride / 2; d += SHORT_LANES) {
      Pairs forEvens = Pairs(load(evens + d));
      Pairs forOdds = Pairs(load(odds + d));
      UNROLL
      for (size_t i = 0; i < GROUP; i++) {
        Shorts both = Shorts(load(sketches[i] + 2 * d));
        Shorts low = Shorts(Vector<uint16_t>(both) << BYTE_BITS) >> BYTE_BITS;
        totals[i] = multiplyAdd(totals[i], Pairs(low), forEvens);
        totals[i] = multiplyAdd(totals[i], Pairs(both >> BYTE_BITS), forOdds);
      }
    }
    Floats sums[GROUP];
    UNROLL
    for (size_t i = 0; i < GROUP; i++) sums[i] = toFloats(totals[i]);
    UNROLL
    for (size_t i = 0; i < GROUP; i += QUAD_LANES) store(products + i, sumEach(sums + i));
  }

  // False if an index is out of range.
  INLINE bool screenGroup(size_t query, size_t place, Best& best) const {
    const int8_t* group[GROUP];
    if (!rowsAt(sketched.codes, sketched.rows, place, GROUP, group)) return false;
    float products[GROUP];
    multiplyGroup(group, products);
    uint32_t hopeful = 0;
    UNROLL
    for (size_t i = 0; i < GROUP; i++) {
      const size_t own = least(place + i, candidates - 1);
      if (order[own] >= y.rows) return false;
      float bound = boundOf(products[i], terms, sketched.termsAt(own, *this));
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
