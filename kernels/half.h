// Rows in 16 bits a value (bfloat16), for a matrix that is read from memory far more often than it is written.
// Two vectors share one vector of words: the first is each word as it stands, the second its low half shifted up.
// So unpacking costs half an instruction per vector, on any processor.
#pragma once

#include "simd.h"

namespace {

struct Half {
  uint16_t bits;
};
using Words = Vector<uint32_t>;

// The first or second of the two vectors that start at `pair`.
template <int Which>
INLINE Floats widen(const float* pair) {
  return load(pair + Which * LANES);
}
template <int Which>
INLINE Floats widen(const Half* pair) {
  return Floats(loadAs<Words>(pair) << (16 * Which));
}

inline void narrow(Half* to, const float* from, size_t size) {
  for (size_t at = 0; at < size; at += 2 * LANES) {
    Words first = loadAs<Words>(from + at), second = at + LANES < size ? loadAs<Words>(from + at + LANES) : Words{};
    Words low = (second + 0x8000) >> 16;
    // The high half is rounded knowing what will follow it, so the shared word loses no more than bfloat16 does.
    Words magnitude = first & 0x7fffffff;
    Words high = magnitude > 0x8000 ? (magnitude + 0x8000 - low) & 0xffff0000 : Words{};
    store(to + at, (first & 0x80000000) | high | low);
  }
}

}  // namespace
