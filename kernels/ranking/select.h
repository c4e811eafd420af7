// Keeping the best k of a stream of scores.
#pragma once

#include "../host/arguments.h"
#include "keys.h"

namespace {

// Where a ranking kernel leaves its result.
//
// Scalars  k         the places in each list
// Outputs  indexes   k for each query, best first
//          scores    the same
//          lengths   for each query, how many of its places are filled
struct RankedLists {
  static constexpr size_t MAX_K = MAX_COUNT / 4;
  size_t k;
  uint32_t* indexes;
  uint32_t* lengths;
  float* scores;

  RankedLists() = default;

  RankedLists(Arguments& in, size_t queries) {
    k = in.integer(1, MAX_K);
    indexes = in.output<uint32_t>(uint64_t(queries) * k);
    scores = in.output<float>(uint64_t(queries) * k);
    lengths = in.output<uint32_t>(queries);
  }

  // Sorts at most k keys into the list of one query.
  void write(size_t query, Key* keys, size_t count) const {
    sortDescending(keys, count);
    lengths[query] = uint32_t(count);
    for (size_t place = 0; place < count; place++) {
      indexes[query * k + place] = indexOf(keys[place]);
      scores[query * k + place] = scoreOf(keys[place]);
    }
  }
};

// Collects keys unsorted and cuts back to k whenever it fills: cheaper per key than a heap.
struct Best {
  Key* keys;
  size_t k;
  size_t count;
  // No score below this can be among the best k.
  float threshold;

  // How many keys it needs room for.
  static size_t capacity(size_t k) {
    constexpr size_t LEAST_SPARE = 4;
    return k + k / 2 + LEAST_SPARE;
  }

  // An empty collection, in room for `capacity(k)` keys.
  static Best over(Key* keys, size_t k) { return {keys, k, 0, -INFINITE}; }

  INLINE void add(float score, uint32_t index) {
    keys[count++] = keyOf(score, index);
    if (count == capacity(k)) trim();
  }

  // Drops all but the best k, and raises the threshold to the worst of those.
  void trim() {
    if (count < k) return;
    selectPlace(keys, count, k - 1);
    count = k;
    threshold = scoreOf(keys[k - 1]);
  }

  // Sorts the best k into the list of one query.
  void writeTo(const RankedLists& lists, size_t query) {
    trim();
    lists.write(query, keys, count);
  }
};

}  // namespace
