// Part of codes.h: one instruction multiplies four bytes in each lane, and adds them up.
#pragma once

namespace {

using Code = int8_t;
using CodeLane = uint32_t;
// The instruction takes its left side without a sign.
constexpr int LEFT_OFFSET = 128;
constexpr CodeLimits LEFT_LIMITS = {INT8_MAX};
constexpr CodeLimits RIGHT_LIMITS = {INT8_MAX};

INLINE size_t startRows(size_t) { return 1; }

INLINE void writeStarts(CodeLane* column, const Code* codes, size_t rank) {
  int32_t sum = 0;
  for (size_t d = 0; d < rank; d++) sum += codes[d];
  *column = CodeLane(-LEFT_OFFSET * sum);
}

// total + Σ left·right, over the four bytes of each lane
INLINE Pairs multiplyAddBytes(Pairs total, Pairs left, Pairs right) {
#ifdef __clang__
  return Pairs(_mm512_dpbusd_epi32(__m512i(total), __m512i(left), __m512i(right)));
#else
  // The intrinsic makes GCC copy the total before and after.
  __asm__("vpdpbusd %2, %1, %0" : "+v"(total) : "v"(left), "v"(right));
  return total;
#endif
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
  for (size_t d = 0; d < rank; d += sizeof(CodeLane)) {
    panel += PANEL;
    Pairs right[Vectors];
    UNROLL
    for (size_t v = 0; v < Vectors; v++) right[v] = load(panel + v * LANES);
    UNROLL
    for (size_t r = 0; r < TILE_ROWS; r++) {
      Pairs inEveryLane = Pairs{} + loadAs<CodeLane>(left + r * pitch + d);
      UNROLL
      for (size_t v = 0; v < Vectors; v++) {
        totals[r][v] = multiplyAddBytes(totals[r][v], inEveryLane, right[v]);
      }
    }
  }
}

}  // namespace
