// One pass of conjugate gradient over a row's entries.
#pragma once

#include "../host/arguments.h"

namespace {

// What a pass computes for a vector p.
enum class Pass {
  RESIDUAL,   // out += Σ (c − w·(y·p))·y
  PRODUCT,    // out += Σ w·(y·p)·y, and returns the curvature too
  CURVATURE,  // returns Σ w·(y·p)²
};

// Some of a row's entries. The count is a multiple of four; after the last come weightless ones, up
// to a whole vector.
template <class Stored>
struct Entries {
  const Stored* const* vectors;
  const float* weights;
  const float* targets;
  size_t count;
};

// A pass takes entries in groups of this many, and a last group of four. Several at once share the
// loads of p and out, and hide the latency of the horizontal sums.
constexpr size_t PASS_GROUP = 2 * QUAD_LANES;

// A pass over vectors y of type Stored. `begin` takes p; `over` then takes up to `block` entries at
// a time.
template <class Stored>
struct EntryPass;

template <>
struct EntryPass<float> {
  static constexpr size_t BLOCK_ENTRIES = 32;

  size_t size = 0;
  size_t block = BLOCK_ENTRIES;
  const float* p = nullptr;

  void prepare(size_t rank, const float* /* units */, Scratch&) { size = roundUp(rank, PADDING); }

  INLINE void begin(const float* direction) { p = direction; }

  template <Pass Kind>
  INLINE float over(Entries<float> entries, float* out) const {
    float curvature = 0;
    size_t at = 0;
    for (; at + PASS_GROUP <= entries.count; at += PASS_GROUP) {
      curvature += overGroup<Kind, PASS_GROUP>(entries, at, out);
    }
    if (at < entries.count) curvature += overGroup<Kind, QUAD_LANES>(entries, at, out);
    return curvature;
  }

 private:
  template <Pass Kind, size_t Count>
  INLINE float overGroup(Entries<float> entries, size_t at, float* __restrict out) const {
    const float* group[Count];
    UNROLL
    for (size_t i = 0; i < Count; i++) group[i] = entries.vectors[at + i];

    // factor = y·p
    float factors[Count];
    dotEach<Count>(group, p, size, factors);

    // factor ← w·factor, or c − w·factor
    Quad curvature = {};
    UNROLL
    for (size_t i = 0; i < Count; i += QUAD_LANES) {
      Quad dots = loadAs<Quad>(factors + i);
      Quad factor = loadAs<Quad>(entries.weights + at + i) * dots;
      curvature += factor * dots;
      if (Kind == Pass::RESIDUAL) factor = loadAs<Quad>(entries.targets + at + i) - factor;
      store(factors + i, factor);
    }
    if (Kind == Pass::CURVATURE) return sum(curvature);

    // out += Σ factor·y
    for (size_t d = 0; d < size; d += LANES) {
      Floats total = load(out + d);
      UNROLL
      for (size_t i = 0; i < Count; i++) total += factors[i] * load(group[i] + d);
      store(out + d, total);
    }
    return sum(curvature);
  }
};

}  // namespace
