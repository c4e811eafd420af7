// Part of codes.h: AVX2 multiplies bytes into 16-bit sums of two. Widening those takes a second
// multiplication, so they are added up in 16 bits for a whole run first, one sum for each part. A
// sum may wrap around on the way; by Cauchy and Schwarz it ends within the product of the lengths.
#pragma once

namespace {

using Code = int8_t;
using CodeLane = uint32_t;
// The instruction takes its left side without a sign.
constexpr int LEFT_OFFSET = 128;
// Two products stay below 2¹⁵, as 2·255·64 does. Rounding adds at most √32 / 2 to a part's length,
// and 242.9·134.9 is below 2¹⁵ too.
constexpr CodeLimits LEFT_LIMITS = {INT8_MAX, 240};
constexpr CodeLimits RIGHT_LIMITS = {64, 132};

// Sums that wrap around.
using PartSums = Vector<uint16_t>;

INLINE size_t startRows(size_t rank) { return divideUp(rank, CODES_PER_RUN); }

INLINE void writeStarts(CodeLane* column, const Code* codes, size_t rank) {
  for (size_t run = 0; run < rank; run += CODES_PER_RUN, column += PANEL) {
    int32_t first = 0;
    int32_t second = 0;
    for (size_t d = run; d < least(rank, run + CODES_PER_RUN); d += sizeof(CodeLane)) {
      first += codes[d] + codes[d + 1];
      second += codes[d + 2] + codes[d + 3];
    }
    *column = pairUp(CodeLane(-LEFT_OFFSET * first), CodeLane(-LEFT_OFFSET * second));
  }
}

// sums += left·right, for each two bytes. As two statements the compilers would reorder them, and
// run out of registers.
INLINE void multiplyAddBytes(PartSums& sums, Pairs left, Pairs right) {
  PartSums products;
  __asm__("vpmaddubsw %3, %2, %1\n\tvpaddw %1, %0, %0"
          : "+x"(sums), "=x"(products)
          : "x"(left), "x"(right));
}

// The same from memory, as there is no register for the last vector of a tile.
INLINE void multiplyAddBytes(PartSums& sums, Pairs left, const CodeLane* right) {
  using InMemory = CodeLane[LANES];
  PartSums products;
  __asm__("vpmaddubsw %3, %2, %1\n\tvpaddw %1, %0, %0"
          : "+x"(sums), "=x"(products)
          : "x"(left), "m"(*reinterpret_cast<const InMemory*>(right)));
}

// totals[r] = row r of the left side · each column of the panel
template <size_t Vectors>
INLINE void multiplyCodes(const Code* left, size_t pitch, const CodeLane* panel, size_t rank,
                          Vector<CodeLane> (&totals)[TILE_ROWS][Vectors]) {
  const Pairs ones = Pairs(Shorts{} + 1);
  const CodeLane* right = panel + startRows(rank) * PANEL;
  for (size_t run = 0; run < rank; run += CODES_PER_RUN, panel += PANEL) {
    PartSums sums[TILE_ROWS][Vectors];
    UNROLL
    for (size_t r = 0; r < TILE_ROWS; r++) {
      UNROLL
      for (size_t v = 0; v < Vectors; v++) sums[r][v] = PartSums(load(panel + v * LANES));
    }
    const size_t end = least(rank, run + CODES_PER_RUN);
    for (size_t d = run; d < end; d += sizeof(CodeLane), right += PANEL) {
      UNROLL
      for (size_t r = 0; r < TILE_ROWS; r++) {
        Pairs inEveryLane = Pairs{} + loadAs<CodeLane>(left + r * pitch + d);
        UNROLL
        for (size_t v = 0; v < Vectors; v++) {
          const CodeLane* own = right + v * LANES;
          if (v + 1 < TILE_VECTORS) multiplyAddBytes(sums[r][v], inEveryLane, load(own));
          else multiplyAddBytes(sums[r][v], inEveryLane, own);
        }
      }
    }
    UNROLL
    for (size_t r = 0; r < TILE_ROWS; r++) {
      UNROLL
      for (size_t v = 0; v < Vectors; v++) {
        totals[r][v] = multiplyAdd(totals[r][v], Pairs(sums[r][v]), ones);
      }
    }
  }
}

}  // namespace
