// Part of codes.h: where no instruction multiplies bytes quickly, the codes are widened.
#pragma once

namespace {

#ifdef __aarch64__
// Plain NEON multiplies integers no faster than floats.
using Code = float;
using CodeLane = float;
#else
using Code = int16_t;
using CodeLane = Pair;
#endif

constexpr int LEFT_OFFSET = 0;
constexpr CodeLimits LEFT_LIMITS = {INT8_MAX};
constexpr CodeLimits RIGHT_LIMITS = SHORT_LIMITS;

INLINE size_t startRows(size_t) { return 0; }
INLINE void writeStarts(CodeLane*, const Code*, size_t) {}

// totals[r] = row r of the left side · each column of the panel
template <size_t Vectors>
INLINE void multiplyCodes(const Code* left, size_t pitch, const CodeLane* panel, size_t rank,
                          Vector<CodeLane> (&totals)[TILE_ROWS][Vectors]) {
  constexpr size_t PER_LANE = sizeof(CodeLane) / sizeof(Code);
  auto leftAt = [=](size_t r, size_t d) {
    return loadAs<CodeLane>(left + r * pitch + d * PER_LANE);
  };
  accumulateTile<Vectors>(leftAt, panel, PANEL, divideUp(rank, PER_LANE), totals);
}

}  // namespace
