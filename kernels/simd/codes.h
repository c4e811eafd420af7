// Products of small whole numbers, in whichever lanes this instruction set multiplies fastest. The
// left side is rows of 8-bit codes. The right side is a panel, with a column in each lane: first
// some rows at which the totals start, and then the codes.
//
// Each of the three headers below defines
//   Code, CodeLane   a code as it is multiplied, and as many as fill 32 bits
//   LEFT_OFFSET      what is added to the left side, and taken off again by the starts
//   LEFT_LIMITS, RIGHT_LIMITS   within which no sum overflows
//   startRows, writeStarts      how many starts a column has, and what they are
//   multiplyCodes    a tile of dot products, into totals of zero: exact, unless lanes are floats
#pragma once

#include "multiply.h"

namespace {

// The columns of a panel: the width of a tile.
constexpr size_t PANEL = TILE_VECTORS * LANES;

// A part of a vector is the first two of every four values, or the last two, within a run of 64.
constexpr size_t CODES_PER_RUN = 64;

// How large the codes of a vector may be, before they are rounded.
struct CodeLimits {
  float size;
  float partLength = INFINITE;
};

// For 16-bit codes: 4,096 of their products with 8-bit ones fit in 31 bits.
constexpr CodeLimits SHORT_LIMITS = {4095};

}  // namespace

#if defined(__AVX512VNNI__)
#include "codes-vnni.h"
#elif VECTOR_BYTES == 32
#include "codes-avx2.h"
#else
#include "codes-wide.h"
#endif

namespace {

constexpr size_t CODES_PER_LANE = sizeof(CodeLane) / sizeof(Code);

// Writes a row of the left side. `size` is a whole number of runs.
INLINE void writeLeft(Code* __restrict to, const int8_t* __restrict from, size_t size) {
  for (size_t run = 0; run < size; run += CODES_PER_RUN) {
    for (size_t d = 0; d < CODES_PER_RUN; d++) to[run + d] = Code(from[run + d] + LEFT_OFFSET);
  }
}

INLINE size_t rowsOfPanel(size_t rank) { return startRows(rank) + divideUp(rank, CODES_PER_LANE); }

// Writes a column of a panel. `codes` is padded with zeros.
INLINE void writeRight(CodeLane* column, const Code* codes, size_t rank) {
  writeStarts(column, codes, rank);
  column += startRows(rank) * PANEL;
  for (size_t d = 0; d < rank; d += CODES_PER_LANE, column += PANEL) {
    *column = loadAs<CodeLane>(codes + d);
  }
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
