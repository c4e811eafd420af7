// The best k of a stream of candidates that come with only a bound on their score.
#pragma once

#include "top-k-search.h"

namespace {

// Reading a vector costs far more than keeping a bound. So hits wait, and are then scored from the
// highest bounds down, by which most of the others fall below the floor unread.
struct Shortlist {
  // Below every key.
  static constexpr Key NO_FLOOR = 0;

  size_t query;
  size_t k;
  // First come `scored` keys of scores, and then up to `count` those of bounds.
  Key* keys;
  size_t scored;
  size_t count;
  // All that was dropped is below this, so the list is right once it has k keys that are not.
  Key floor;

  // How many keys it needs room for.
  static size_t capacity(size_t k) {
    constexpr size_t KEYS_PER_PLACE = 4;
    constexpr size_t LEAST_SPARE = 16;
    return KEYS_PER_PLACE * k + LEAST_SPARE;
  }

  // An empty one, in room for `capacity(k)` keys.
  static Shortlist over(Key* keys, size_t query, size_t k, Key floor) {
    return {query, k, keys, 0, 0, floor};
  }

  // No score below this can be kept.
  INLINE float threshold() const { return floor == NO_FLOOR ? -INFINITE : scoreOf(floor); }

  INLINE size_t waiting() const { return count - scored; }
  INLINE bool isFull() const { return count == capacity(k); }
  // False only if it started with a floor that proved too high.
  INLINE bool isComplete() const { return scored >= k || floor == NO_FLOOR; }

  // A bound that is no number counts as infinite.
  INLINE void add(float bound, uint32_t index) {
    keys[count++] = keyOf(bound < INFINITE ? bound : INFINITE, index);
  }

  // For a list that is never scored: takes the hits at their word, and keeps the best k.
  void trim(const Sparse& excluded) {
    scored += dropExcluded(excluded, keys + scored, waiting());
    keepBest();
    count = scored;
  }

  // Leaves no hit waiting, and at most k keys.
  void score(const TopKSearch& search) {
    Key* hits = keys + scored;
    const size_t open = dropExcluded(search.excluded, hits, waiting());
    // With only k of them, the floor would be the score of the most overrated one.
    const size_t first = least(open, k + divideUp(k, PLACES_PER_EXTRA));
    if (open > first) selectPlace(hits, open, first);
    scoreHits(search, hits, first);
    scoreHits(search, hits + first, open - first);
    if (scored > k) keepBest();
    count = scored;
  }

  // Leaves no hit waiting, where their vectors are likely to be in the cache.
  void scoreRecent(const TopKSearch& search) {
    Key* hits = keys + scored;
    const size_t open = dropExcluded(search.excluded, hits, waiting());
    for (size_t first = 0; first < open; first += GROUP) {
      scoreGroup(search, hits + first, least(GROUP, open - first));
    }
    if (scored > k + k / 2) keepBest();
    count = scored;
  }

 private:
  // Candidates are scored this many at once.
  static constexpr size_t GROUP = 8;
  // Their vectors are asked for this many places ahead.
  static constexpr size_t AHEAD = 16;
  // The first round of scoring takes k hits, and one more for so many of those.
  static constexpr size_t PLACES_PER_EXTRA = 8;
  // The marks for excluded indexes, and how many hits it takes to pay for clearing them.
  static constexpr size_t MARKS = 2048;
  static constexpr size_t LEAST_MARKED_HITS = 4;
  // Searching the excluded indexes takes as long as marking this many.
  static constexpr size_t MARKS_PER_SEARCH = 8;

  // These two move what stays to the front, and count it.
  INLINE size_t dropExcluded(const Sparse& excluded, Key* hits, size_t size) const {
    const size_t length = excluded.length(query);
    if (length == 0) return size;
    // A mark for each remainder of an excluded index spares most hits the search.
    uint8_t isMarked[MARKS];
    const bool marksPay = size > LEAST_MARKED_HITS && length < MARKS_PER_SEARCH * size;
    if (marksPay) {
      clear(isMarked, MARKS);
      const uint32_t* indexes = excluded.indexes + excluded.offsets[query];
      for (size_t at = 0; at < length; at++) isMarked[indexes[at] % MARKS] = true;
    }

    size_t kept = 0;
    for (size_t at = 0; at < size; at++) {
      const uint32_t index = indexOf(hits[at]);
      hits[kept++] = hits[at];
      if (!marksPay || isMarked[index % MARKS]) kept -= excluded.contains(query, index);
    }
    return kept;
  }

  INLINE size_t dropLow(Key* hits, size_t size) const {
    size_t kept = 0;
    for (size_t at = 0; at < size; at++) {
      const Key hit = hits[at];
      hits[kept] = hit;
      kept += hit >= floor;
    }
    return kept;
  }

  // `hits` lie at or after the end of the scored keys, which so grow only over those already read.
  void scoreHits(const TopKSearch& search, Key* hits, size_t size) {
    size = dropLow(hits, size);
    if (size == 0) return;
    const Dense<const float> y = search.y;
    size_t fetched = 0;
    for (size_t first = 0; first < size; first += GROUP) {
      for (; fetched < least(first + GROUP + AHEAD, size); fetched++) {
        prefetch(y[indexOf(hits[fetched])], y.stride);
      }
      scoreGroup(search, hits + first, least(GROUP, size - first));
    }
    keepBest();
  }

  void keepBest() {
    if (scored < k) return;
    selectPlace(keys, scored, k - 1);
    scored = k;
    floor = keys[k - 1];
  }

  INLINE void scoreGroup(const TopKSearch& search, const Key* hits, size_t size) {
    const float* vectors[GROUP];
    for (size_t i = 0; i < GROUP; i++) vectors[i] = search.y[indexOf(hits[least(i, size - 1)])];
    float dots[GROUP];
    dotEach<GROUP>(vectors, search.queries[query], search.y.stride, dots);
    for (size_t i = 0; i < size; i++) {
      const uint32_t index = indexOf(hits[i]);
      const float score = search.scoreFrom(dots[i], index);
      const Key key = keyOf(score, index);
      keys[scored] = key;
      scored += (key >= floor) & !__builtin_isnan(score);
    }
  }
};

}  // namespace
