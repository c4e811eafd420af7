// Numbering and comparing the lanes of a vector of floats.
#pragma once

#include "vectors.h"

namespace {

// 0, 1, 2, …
INLINE Floats laneNumbers() {
  Floats numbers;
  for (size_t lane = 0; lane < LANES; lane++) numbers[lane] = float(lane);
  return numbers;
}

INLINE Floats magnitudes(Floats values) {
  return Floats(Vector<uint32_t>(values) & ~FLOAT_SIGN_BIT);
}

// For magnitudes, whose bits are in the same order as they are. NaN is the greatest.
INLINE Floats greaterOf(Floats a, Floats b) {
  using Bits = Vector<int32_t>;
  return Floats(Bits(a) < Bits(b) ? Bits(b) : Bits(a));
}

// Swaps neighbouring runs of this many lanes.
template <int Run>
struct Swapped {
  static constexpr int source(int lane) { return lane ^ Run; }
};

// The greatest of a vector of magnitudes.
template <int Run = LANES / 2>
INLINE float greatestLane(Floats values) {
  if constexpr (Run == 0) return values[0];
  else return greatestLane<Run / 2>(greaterOf(values, shuffle<Swapped<Run>>(values, values)));
}

}  // namespace
