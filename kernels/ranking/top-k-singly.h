// Ranking dense vectors for a few queries.
#pragma once

#include "top-k-search.h"

namespace {

// One query at a time, for a request that cannot wait for others.
//
// Its arguments are those of TopKSearch.
struct TopKSingly : TopKSearch {
  // Candidates are scored this many at once.
  static constexpr size_t GROUP = 8;
  // A trim raises the threshold, which lets the query stop sooner.
  static constexpr size_t PLACES_PER_TRIM = 256;
  // It passes over all the keys, so it waits until one in this many is new.
  static constexpr size_t KEYS_PER_NEW_KEY = 16;

  size_t tasks;
  Key* keys;

  TopKSingly(Arguments& in, Scratch& scratch) : TopKSearch(in) {
    tasks = queries.rows;
    keys = scratch.take<Key>(Best::capacity(lists.k));
  }

  bool run(size_t query) {
    return search(query, [&](size_t place, Best& best) { return scoreGroup(query, place, best); });
  }

 protected:
  // Has `visit` offer the candidates to a query, a group at a time, until its list is settled.
  template <class Visit>
  INLINE bool search(size_t query, Visit visit) {
    Best best = Best::over(keys, lists.k);
    float norm = normOf(query);
    for (size_t place = 0; place < candidates; place += GROUP) {
      if (isSettled(norm, place, best.threshold)) break;
      if (!visit(place, best)) return false;
      const bool hasGrown = best.count > best.k + best.k / KEYS_PER_NEW_KEY;
      if (place % PLACES_PER_TRIM == 0 && hasGrown) best.trim();
    }
    best.writeTo(lists, query);
    return true;
  }

  INLINE void offer(size_t query, uint32_t index, float dot, Best& best) const {
    float score = scoreFrom(dot, index);
    if (score >= best.threshold && !excluded.contains(query, index)) best.add(score, index);
  }

 private:
  // False if an index is out of range.
  INLINE bool scoreGroup(size_t query, size_t place, Best& best) const {
    const float* vectors[GROUP];
    if (!vectorsAt(place, GROUP, vectors)) return false;
    float dots[GROUP];
    dotEach<GROUP>(vectors, queries[query], y.stride, dots);
    for (size_t i = 0; i < GROUP && place + i < candidates; i++) {
      offer(query, order[place + i], dots[i], best);
    }
    return true;
  }
};

}  // namespace
