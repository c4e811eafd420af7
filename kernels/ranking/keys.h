// Scores as integers, and how to sort them.
#pragma once

#include "../simd/shorts.h"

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

// Moves the keys above a pivot to the front, and counts them. No branch depends on the keys.
INLINE size_t moveAbove(Key* keys, size_t count, Key pivot) {
  size_t above = 0;
#if VECTOR_BYTES == 64
  // The others wait on the stack. Only keys that have been read are written over.
  constexpr size_t MOST_WAITING = 2048;
  constexpr size_t WIDTH = LANES_OF<Key>;
  if (count <= MOST_WAITING) {
    Key others[MOST_WAITING + WIDTH];
    const __m512i pivots = __m512i(Vector<Key>{} + pivot);
    size_t at = 0;
    for (; at + WIDTH <= count; at += WIDTH) {
      const __m512i some = __m512i(load(keys + at));
      const __mmask8 isAbove = _mm512_cmpgt_epu64_mask(some, pivots);
      store(keys + above, _mm512_mask_compress_epi64(some, isAbove, some));
      store(others + at - above, _mm512_mask_compress_epi64(some, __mmask8(~isAbove), some));
      above += size_t(__builtin_popcount(isAbove));
    }
    for (; at < count; at++) {
      const Key key = keys[at];
      keys[above] = others[at - above] = key;
      above += key > pivot;
    }
    copy(keys + above, others, count - above);
    return above;
  }
#endif
  for (size_t at = 0; at < count; at++) {
    Key key = keys[at];
    keys[at] = keys[above];
    keys[above] = key;
    above += key > pivot;
  }
  return above;
}

// Moves keys above a pivot before it, and returns the pivot's place.
inline size_t partition(Key* keys, size_t count) {
  Key& last = keys[count - 1];
  exchange(choosePivot(keys, count), last);
  size_t above = moveAbove(keys, count - 1, last);
  exchange(keys[above], last);
  return above;
}

#if VECTOR_BYTES >= 32
// So few keys are sorted faster by counting, which takes no branch.
constexpr size_t FEW_KEYS = 4 * LANES_OF<Key>;

// The place of a key is the number of those above it. They must all differ.
inline void sortFew(Key* keys, size_t count) {
  using Signed = int64_t;
  constexpr size_t WIDTH = LANES_OF<Key>;
  // AVX2 compares only with a sign.
  constexpr Key SIGN = Key(1) << 63;
  Signed values[FEW_KEYS] = {};
  for (size_t at = 0; at < count; at++) values[at] = Signed(keys[at] ^ SIGN);
  Vector<Signed> above[FEW_KEYS / WIDTH] = {};
  for (size_t at = 0; at < count; at++) {
    UNROLL
    for (size_t v = 0; v < FEW_KEYS / WIDTH; v++) {
      above[v] = load(values + v * WIDTH) < values[at] ? above[v] + 1 : above[v];
    }
  }
  Signed places[FEW_KEYS];
  UNROLL
  for (size_t v = 0; v < FEW_KEYS / WIDTH; v++) store(places + v * WIDTH, above[v]);
  for (size_t at = 0; at < count; at++) keys[places[at]] = Key(values[at]) ^ SIGN;
}
#else
constexpr size_t FEW_KEYS = 1;

INLINE void sortFew(Key*, size_t) {}
#endif

// Puts at `place` the key that a descending sort would put there, with the larger ones before it.
inline void selectPlace(Key* keys, size_t count, size_t place) {
  while (count > FEW_KEYS) {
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
  sortFew(keys, count);
}

// Quicksort. Recursing only into the smaller side bounds the stack.
inline void sortDescending(Key* keys, size_t count) {
  while (count > FEW_KEYS) {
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
  sortFew(keys, count);
}

}  // namespace
