// Vectors as one byte for each value: y ≈ scale·unit·stored, with a scale for each vector and a
// unit for each dimension. They take a quarter of the memory of floats, and rounding moves a value
// by at most 1/254 of the largest.
//
// A register of bytes is read as 16-bit words, and holds two halves of as many values each. The
// first half is the words as they are: each high byte was rounded to suit the low byte beside it.
// The second half is the words shifted up by a byte. So one shift unpacks a register.
#pragma once

#include "../host/scratch.h"
#include "lanes.h"
#include "shorts.h"

namespace {

// Two stored values.
using Word = uint16_t;
using Words = Vector<Word>;

constexpr uint32_t BYTE_MASK = UINT8_MAX;
// What one step of a stored value is worth, and the most steps that it takes.
constexpr float BYTE_STEP = 1 << BYTE_BITS;
constexpr float MOST_BYTE_STEPS = INT8_MAX;

// Keeps the scale of a vector of zeros above zero.
constexpr float LEAST_SCALE = 1e-30f;

// A vector's scale takes the place of two values at its end, which spares a second cache miss.
constexpr size_t SCALE_BYTES = 2;

// The length of a stored vector: whole cache lines.
INLINE size_t wordsFor(size_t rank) {
  return roundUp(rank + SCALE_BYTES, CACHE_LINE_BYTES) / sizeof(Word);
}

// The values in the first or the second half of these words.
template <int Half, class V>
INLINE V halfOf(V words) {
  return Half == 0 ? words : V(Words(words) << BYTE_BITS);
}

// The nearest number to `value` that ends in this byte. For a Pair or for Pairs.
template <class Bits>
INLINE Bits withLowByte(Bits value, Bits byte) {
  constexpr uint32_t HALF_STEP = 1 << (BYTE_BITS - 1);
  return ((value - byte + HALF_STEP) & ~BYTE_MASK) | byte;
}

// The last two words of a stored vector. Their low bytes are the upper half of a float.
INLINE Pair scaleWordsOf(const Word* vector, size_t words) {
  return loadAs<Pair>(vector + words - SCALE_BYTES);
}

// The scales that such words hold.
INLINE Floats scalesIn(Pairs words) {
  Pairs lower = words & BYTE_MASK;
  Pairs upper = (words >> SHORT_BITS) & BYTE_MASK;
  return Floats((lower | upper << BYTE_BITS) << SHORT_BITS);
}

// Writes stored vectors.
struct BytePacker {
  size_t size = 0;
  size_t words = 0;
  // 1 / unit, and a vector in those units. Both are zero from the rank on.
  float* inverses = nullptr;
  float* values = nullptr;

  void prepare(size_t rank, Scratch& scratch) {
    size = roundUp(rank, PADDING);
    words = wordsFor(rank);
    inverses = scratch.take<float>(size);
    values = scratch.take<float>(words * sizeof(Word));
  }

  // Comes before any `pack`. The padding has a unit of zero.
  void useUnits(const float* units) {
    for (size_t d = 0; d < size; d++) inverses[d] = units[d] > 0 ? 1 / units[d] : 0;
    clear(values, words * sizeof(Word));
  }

  // from ≈ scale·unit·to
  INLINE void pack(Word* to, const float* from) const {
    // The upper half of a float, rounded up.
    float wanted = toUnits(from) / (BYTE_STEP * MOST_BYTE_STEPS) + LEAST_SCALE;
    uint32_t scaleBits = (loadAs<uint32_t>(&wanted) + UINT16_MAX) >> SHORT_BITS;
    uint32_t wholeBits = scaleBits << SHORT_BITS;
    float inverse = 1 / loadAs<float>(&wholeBits);

    for (size_t word = 0; word < words; word += SHORT_LANES) {
      const float* halves = values + sizeof(Word) * word;
      packLanes(to + word, halves, inverse);
      packLanes(to + word + LANES, halves + LANES, inverse);
    }
    Word* last = to + words - SCALE_BYTES;
    last[0] = Word(withLowByte<Pair>(last[0], scaleBits & BYTE_MASK));
    last[1] = Word(withLowByte<Pair>(last[1], scaleBits >> BYTE_BITS));
  }

 private:
  // values = from / unit. Returns the largest magnitude.
  INLINE float toUnits(const float* from) const {
    Floats largest = {};
    for (size_t d = 0; d < size; d += LANES) {
      Floats value = load(from + d) * load(inverses + d);
      store(values + d, value);
      largest = greaterOf(largest, magnitudes(value));
    }
    return greatestLane(largest);
  }

  // A float vector's worth of words.
  static INLINE void packLanes(Word* to, const float* first, float inverse) {
    const float* second = first + SHORT_LANES;
    Pairs high = Pairs(load(first) * inverse + ROUNDER);
    Pairs low = Pairs(load(second) * (inverse / BYTE_STEP) + ROUNDER);
    storeNarrowed(to, withLowByte(high, low & BYTE_MASK));
  }
};

// A float vector's worth of stored values, from dimension d.
INLINE Floats unpackLanes(const Word* vector, size_t d) {
  using Narrow = VectorOf<Word, VECTOR_BYTES / 2>::Type;
  const size_t word = d / (2 * SHORT_LANES) * SHORT_LANES + d % SHORT_LANES;
  const bool isSecondHalf = d / SHORT_LANES % 2 == 1;
  Pairs widened = __builtin_convertvector(loadAs<Narrow>(vector + word), Pairs);
  // Up to the top of each lane and down again, which spreads the sign.
  Pairs atTop = widened << (isSecondHalf ? SHORT_BITS + BYTE_BITS : SHORT_BITS);
  return toFloats(Pairs(Vector<int32_t>(atTop) >> SHORT_BITS));
}

}  // namespace
