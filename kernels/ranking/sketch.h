// Vectors as 8-bit integers times one step: a quarter of the bytes, which still tell of nearly
// every candidate that it cannot be among the best.
#pragma once

#include "../host/arguments.h"
#include "../simd/shorts.h"

namespace {

// y = step·c + e, where |cᵈ| ≤ LARGEST_CODE and |eᵈ| ≤ step / 2.
constexpr float LARGEST_CODE = 127;
constexpr int CODE_BITS = 8;

// A sketch of n words has cᵈ in the low byte of word d, and cⁿ⁺ᵈ in its high byte. So two shifts
// turn a vector of words into two vectors of 16-bit values that are in order.
INLINE size_t wordsOfSketch(size_t rank) { return divideUp(rank, 2); }

// Scalars  rank
// Inputs   y          one vector a row
//          order      all rows of y, in the order in which searches visit them
// Outputs  sketches   one for each place in the order, padded to whole cache lines
//          steps      one for each sketch
struct Sketch {
  static constexpr size_t ROWS_PER_TASK = 4096;
  // Its inverse is finite.
  static constexpr float LEAST_STEP = 1e-30f;

  size_t tasks;
  Dense<const float> y;
  const uint32_t* order;
  Dense<int16_t> sketches;
  float* steps;
  int16_t* codes;

  Sketch(Arguments& in, Scratch& scratch) {
    size_t rank = in.rank();
    y = in.matrix(rank);
    order = in.input<uint32_t>(y.rows);
    sketches = in.outputMatrix<int16_t>(wordsOfSketch(rank));
    steps = in.output<float>(y.rows);
    in.require(sketches.rows == y.rows);
    codes = scratch.take<int16_t>(2 * sketches.stride);
    tasks = divideUp(y.rows, ROWS_PER_TASK);
  }

  bool run(size_t task) {
    const size_t words = sketches.stride;
    clear(codes, 2 * words);
    Range rows = Range::of(task, ROWS_PER_TASK, y.rows);
    for (size_t row = rows.first; row < rows.end; row++) {
      if (order[row] >= y.rows) return false;
      const float* vector = y[order[row]];
      steps[row] = greatest(LEAST_STEP, largestSizeIn(vector) / LARGEST_CODE);
      const float inverse = 1 / steps[row];
      for (size_t d = 0; d < y.stride; d += LANES) {
        storeRounded(codes + d, load(vector + d) * inverse);
      }
      for (size_t d = 0; d < words; d += SHORT_LANES) {
        auto low = Vector<uint16_t>(load(codes + d));
        auto high = Vector<uint16_t>(load(codes + words + d));
        store(sketches[row] + d, (low & UINT8_MAX) | high << CODE_BITS);
      }
    }
    return true;
  }

 private:
  // Without their signs, floats sort as integers do.
  INLINE float largestSizeIn(const float* vector) const {
    uint32_t largest = 0;
    for (size_t d = 0; d < y.stride; d++) {
      largest = greatest(largest, loadAs<uint32_t>(vector + d) & ~FLOAT_SIGN_BIT);
    }
    return loadAs<float>(&largest);
  }
};

// dots[i] = the codes of sketches[i] · x, for a multiple of four sketches. x has 2·words values.
template <int Count>
INLINE void dotEachSketch(const int16_t* const* sketches, const int16_t* x, size_t words,
                          float* dots) {
  Pairs totals[Count] = {};
  for (size_t d = 0; d < words; d += SHORT_LANES) {
    Pairs forLow = Pairs(load(x + d));
    Pairs forHigh = Pairs(load(x + words + d));
    UNROLL
    for (size_t i = 0; i < Count; i++) {
      Shorts both = load(sketches[i] + d);
      Shorts low = Shorts(Vector<uint16_t>(both) << CODE_BITS) >> CODE_BITS;
      totals[i] = multiplyAdd(totals[i], Pairs(low), forLow);
      totals[i] = multiplyAdd(totals[i], Pairs(both >> CODE_BITS), forHigh);
    }
  }
  Floats sums[Count];
  UNROLL
  for (size_t i = 0; i < Count; i++) sums[i] = toFloats(totals[i]);
  UNROLL
  for (size_t i = 0; i < Count; i += QUAD_LANES) store(dots + i, sumEach(sums + i));
}

}  // namespace
