// Vectors as 8-bit integers times one step: a quarter of the bytes, which still tell of nearly
// every candidate that it cannot be among the best.
#pragma once

#include "../host/arguments.h"
#include "../simd/codes.h"
#include "../simd/lanes.h"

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

// Rounds a padded vector to codes.
template <class T>
Coding encode(T* codes, const float* vector, size_t size, CodeLimits limits) {
  using Narrow = typename VectorOf<T, LANES * sizeof(T)>::Type;
  const float step = stepFor(vector, size, limits);
  const float inverse = 1 / step;
  Floats lengths = {};
  Floats errors = {};
  for (size_t d = 0; d < size; d += LANES) {
    Floats exact = load(vector + d) * inverse;
    Pairs whole = Pairs(exact + ROUNDER) - Pairs(Floats{} + ROUNDER);
    Floats rounded = toFloats(whole);
    store(codes + d, __builtin_convertvector(Vector<int32_t>(whole), Narrow));
    lengths += rounded * rounded;
    errors += (exact - rounded) * (exact - rounded);
  }
  return {step, squareRoot(sum(lengths)), squareRoot(sum(errors))};
}

// Scalars  rank
// Inputs   y          one vector a row
//          order      all rows of y, in the order in which searches visit them
// Outputs  sketches   the codes for each place in the order, padded to whole cache lines
//          codings    three floats for each sketch
struct Sketch {
  static constexpr size_t ROWS_PER_TASK = 4096;
  // Vectors are prefetched this many at a time.
  static constexpr size_t BURST = 32;

  size_t tasks;
  Dense<const float> y;
  const uint32_t* order;
  Dense<int8_t> sketches;
  Coding* codings;

  Sketch(Arguments& in, Scratch&) {
    size_t rank = in.rank();
    y = in.matrix(rank);
    order = in.input<uint32_t>(y.rows);
    sketches = in.outputMatrix<int8_t>(rank);
    codings = reinterpret_cast<Coding*>(in.output<float>(floatsOfCodings(y.rows)));
    in.require(sketches.rows == y.rows);
    tasks = divideUp(y.rows, ROWS_PER_TASK);
  }

  static uint64_t floatsOfCodings(uint64_t count) { return count * sizeof(Coding) / sizeof(float); }

  bool run(size_t task) {
    Range rows = Range::of(task, ROWS_PER_TASK, y.rows);
    for (size_t row = rows.first; row < rows.end; row++) {
      if (order[row] >= y.rows) return false;
    }
    for (size_t row = rows.first; row < rows.end; row++) {
      if (row % BURST == 0) {
        const size_t end = least(row + 2 * BURST, rows.end);
        for (size_t next = row + BURST; next < end; next++) prefetch(y[order[next]], y.stride);
      }
      codings[row] = encode(sketches[row], y[order[row]], y.stride, LEFT_LIMITS);
    }
    return true;
  }
};

}  // namespace
