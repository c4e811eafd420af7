// Rounds a vector to the whole numbers that codes.h multiplies.
#pragma once

#include "codes.h"
#include "lanes.h"

namespace {

// How a vector stands to its whole codes c: it is step·(c + e).
struct Coding {
  float step;
  // ‖c‖
  float length;
  // ‖e‖
  float error;
};

// Far from underflow, and its inverse is finite.
constexpr float LEAST_STEP = 1e-30f;

// Of a padded vector. NaN is the largest.
INLINE float largestSizeIn(const float* vector, size_t size) {
  Floats largest = {};
  for (size_t d = 0; d < size; d += LANES) {
    largest = greaterOf(largest, magnitudes(load(vector + d)));
  }
  return greatestLane(largest);
}

// The length of the longest part, as codes.h defines those, of `factor` times a padded vector.
INLINE float longestPartOf(const float* vector, size_t size, float factor) {
  float longest = 0;
  for (size_t run = 0; run < size; run += CODES_PER_RUN) {
    Floats squares = {};
    for (size_t d = run; d < least(size, run + CODES_PER_RUN); d += LANES) {
      Floats values = load(vector + d) * factor;
      squares += values * values;
    }
    Quad quad = foldToQuad(squares);
    longest = greatest(longest, greatest(quad[0] + quad[1], quad[2] + quad[3]));
  }
  return squareRoot(longest);
}

// The least step that keeps a vector's codes within the limits.
INLINE float stepFor(const float* vector, size_t size, CodeLimits limits) {
  const float step = greatest(LEAST_STEP, largestSizeIn(vector, size) / limits.size);
  if (limits.partLength == INFINITE) return step;
  return step * greatest(1.0f, longestPartOf(vector, size, 1 / step) / limits.partLength);
}

// Writes each lane as a code. By way of 16 bits, or GCC would move bytes one at a time.
template <class T>
INLINE void storeCodes(T* to, Pairs whole) {
  using Halved = VectorOf<int16_t, LANES * sizeof(int16_t)>::Type;
  using Narrow = typename VectorOf<T, LANES * sizeof(T)>::Type;
  const Halved halved = __builtin_convertvector(Vector<int32_t>(whole), Halved);
  store(to, __builtin_convertvector(halved, Narrow));
}

// Rounds a padded vector to codes.
template <class T>
Coding encode(T* codes, const float* vector, size_t size, CodeLimits limits) {
  const float step = stepFor(vector, size, limits);
  const float inverse = 1 / step;
  Floats lengths = {};
  Floats errors = {};
  for (size_t d = 0; d < size; d += LANES) {
    Floats exact = load(vector + d) * inverse;
    Pairs whole = Pairs(exact + ROUNDER) - Pairs(Floats{} + ROUNDER);
    Floats rounded = toFloats(whole);
    storeCodes(codes + d, whole);
    lengths += rounded * rounded;
    errors += (exact - rounded) * (exact - rounded);
  }
  return {step, squareRoot(sum(lengths)), squareRoot(sum(errors))};
}

}  // namespace
