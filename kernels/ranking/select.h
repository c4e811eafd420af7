// Keeping the best k of a stream of scores.
#pragma once

#include "../host/arguments.h"

namespace {

// A score and an index as one integer. A larger key is a higher score or, among equal scores, a
// lower index.
using Key = uint64_t;
constexpr int KEY_INDEX_BITS = 32;

// Floats sort as integers once a negative one has all its bits flipped, and any other its sign.
INLINE Key keyOf(float score, uint32_t index) {
  uint32_t bits = loadAs<uint32_t>(&score);
  // −0 becomes 0. Adding 0 would not do: fused with a product that underflows, it leaves −0.
  if (bits == FLOAT_SIGN_BIT) bits = 0;
  uint32_t onesIfNegative = -(bits / FLOAT_SIGN_BIT);
  uint32_t sortable = bits ^ (onesIfNegative | FLOAT_SIGN_BIT);
  return Key(sortable) << KEY_INDEX_BITS | ~index;
}

INLINE uint32_t indexOf(Key key) { return ~uint32_t(key); }

INLINE float scoreOf(Key key) {
  uint32_t sortable = uint32_t(key >> KEY_INDEX_BITS);
  uint32_t flipped = sortable & FLOAT_SIGN_BIT ? FLOAT_SIGN_BIT : UINT32_MAX;
  uint32_t bits = sortable ^ flipped;
  return loadAs<float>(&bits);
}

// The middle one of three keys, taken at a quarter, a half and three quarters of the way.
INLINE Key& choosePivot(Key* keys, size_t count) {
  Key& early = keys[count / 4];
  Key& central = keys[count / 2];
  Key& late = keys[count - 1 - count / 4];
  if ((early < central) == (central < late)) return central;
  return (central < early) == (early < late) ? early : late;
}

// Moves keys above a pivot before it, and returns the pivot's place. No branch depends on the keys.
INLINE size_t partition(Key* keys, size_t count) {
  Key& last = keys[count - 1];
  exchange(choosePivot(keys, count), last);
  Key pivot = last;
  size_t above = 0;
  for (size_t at = 0; at + 1 < count; at++) {
    Key key = keys[at];
    keys[at] = keys[above];
    keys[above] = key;
    above += key > pivot;
  }
  exchange(keys[above], last);
  return above;
}

// Puts at `place` the key that a descending sort would put there, with the larger ones before it.
inline void selectPlace(Key* keys, size_t count, size_t place) {
  while (count > 1) {
    size_t pivot = partition(keys, count);
    if (pivot == place) return;
    if (pivot > place) {
      count = pivot;
    } else {
      size_t passed = pivot + 1;
      keys += passed;
      count -= passed;
      place -= passed;
    }
  }
}

// Quicksort. Recursing only into the smaller side bounds the stack.
inline void sortDescending(Key* keys, size_t count) {
  while (count > 1) {
    size_t before = partition(keys, count);
    size_t after = count - before - 1;
    if (before < after) {
      sortDescending(keys, before);
      keys += before + 1;
      count = after;
    } else {
      sortDescending(keys + before + 1, after);
      count = before;
    }
  }
}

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
