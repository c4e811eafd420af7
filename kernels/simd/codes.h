// Products of small whole numbers, in whichever lanes this instruction set multiplies fastest. The
// left side has 8 bits. A lane of the result is the exact dot product, or its rounding to a float.
#pragma once

#include "multiply.h"

namespace {

// The largest 16-bit code on the right side: 4,096 of its products fit in 31 bits.
constexpr float LARGEST_SHORT_CODE = 4095;

#if defined(__AVX512VNNI__)

// Four bytes in each lane. The instruction takes its left side without a sign, so that is raised.
using Code = int8_t;
using CodeLane = int32_t;
constexpr float LARGEST_RIGHT_CODE = INT8_MAX;
constexpr int LEFT_OFFSET = 128;

// total + Σ left·right, over the four bytes of each lane
INLINE Vector<CodeLane> multiplyAddBytes(Vector<CodeLane> total, Vector<CodeLane> left,
                                         Vector<CodeLane> right) {
#ifdef __clang__
  return Vector<CodeLane>(_mm512_dpbusd_epi32(__m512i(total), __m512i(left), __m512i(right)));
#else
  // The intrinsic makes GCC copy the total before and after.
  __asm__("vpdpbusd %2, %1, %0" : "+v"(total) : "v"(left), "v"(right));
  return total;
#endif
}

#elif defined(__aarch64__)

// Plain NEON multiplies integers no faster than floats.
using Code = float;
using CodeLane = float;
constexpr float LARGEST_RIGHT_CODE = LARGEST_SHORT_CODE;
constexpr int LEFT_OFFSET = 0;

#else

// Two 16-bit values in each lane.
using Code = int16_t;
using CodeLane = Pair;
constexpr float LARGEST_RIGHT_CODE = LARGEST_SHORT_CODE;
constexpr int LEFT_OFFSET = 0;

#endif

constexpr size_t CODES_PER_LANE = sizeof(CodeLane) / sizeof(Code);
// The right side lies in panels of this many columns, one lane each: the width of a tile.
constexpr size_t PANEL = TILE_VECTORS * LANES;

// Writes a row of the left side. `size` is a whole number of cache lines.
INLINE void writeLeft(Code* __restrict to, const int8_t* __restrict from, size_t size) {
  for (size_t line = 0; line < size; line += CACHE_LINE_BYTES) {
    for (size_t d = 0; d < CACHE_LINE_BYTES; d++) to[line + d] = Code(from[line + d] + LEFT_OFFSET);
  }
}

// The rows of a panel: one where the totals start, and then the codes.
INLINE size_t rowsOfPanel(size_t rank) { return 1 + divideUp(rank, CODES_PER_LANE); }

// Writes a column of a panel. `codes` is padded with zeros.
INLINE void writeRight(CodeLane* column, const Code* codes, size_t rank) {
  int32_t sum = 0;
  for (size_t d = 0; d < rank; d++) sum += int32_t(codes[d]);
  column[0] = CodeLane(-LEFT_OFFSET * sum);
  for (size_t row = 1; row < rowsOfPanel(rank); row++) {
    column[row * PANEL] = loadAs<CodeLane>(codes + (row - 1) * CODES_PER_LANE);
  }
}

// totals[r] = row r of the left side · each column of the panel
template <size_t Vectors>
INLINE void multiplyCodes(const Code* left, size_t pitch, const CodeLane* panel, size_t rank,
                          Vector<CodeLane> (&totals)[TILE_ROWS][Vectors]) {
  UNROLL
  for (size_t r = 0; r < TILE_ROWS; r++) {
    UNROLL
    for (size_t v = 0; v < Vectors; v++) totals[r][v] = load(panel + v * LANES);
  }
  auto leftAt = [=](size_t r, size_t d) {
    return loadAs<CodeLane>(left + r * pitch + d * CODES_PER_LANE);
  };
  const size_t depth = divideUp(rank, CODES_PER_LANE);
#if defined(__AVX512VNNI__)
  for (size_t d = 0; d < depth; d++) {
    Vector<CodeLane> right[Vectors];
    UNROLL
    for (size_t v = 0; v < Vectors; v++) right[v] = load(panel + (d + 1) * PANEL + v * LANES);
    UNROLL
    for (size_t r = 0; r < TILE_ROWS; r++) {
      Vector<CodeLane> inEveryLane = Vector<CodeLane>{} + leftAt(r, d);
      UNROLL
      for (size_t v = 0; v < Vectors; v++) {
        totals[r][v] = multiplyAddBytes(totals[r][v], inEveryLane, right[v]);
      }
    }
  }
#else
  accumulateTile<Vectors>(leftAt, panel + PANEL, PANEL, depth, totals);
#endif
}

// One vector of totals as floats.
INLINE Floats valuesOf(Vector<CodeLane> totals) {
  if constexpr (CODES_PER_LANE == 1) return Floats(totals);
  else return toFloats(Pairs(totals));
}

// Bit i is set unless a[i] < b[i].
INLINE uint32_t bitsNotBelow(Floats a, Floats b) {
#if VECTOR_BYTES == 64
  return _mm512_cmp_ps_mask(a, b, _CMP_NLT_UQ);
#elif VECTOR_BYTES == 32
  return uint32_t(_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_NLT_UQ)));
#elif defined(__SSE2__)
  return uint32_t(_mm_movemask_ps(_mm_cmpnlt_ps(a, b)));
#elif defined(__wasm_simd128__)
  return __builtin_wasm_bitmask_i32x4(~(a < b));
#else
  Vector<int32_t> bits = ~(a < b) & Vector<int32_t>{1, 2, 4, 8};
  return uint32_t(bits[0] + bits[1] + bits[2] + bits[3]);
#endif
}

}  // namespace
