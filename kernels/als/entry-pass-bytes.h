// The pass of entry-pass.h, over vectors of bytes.
#pragma once

#include "../simd/bytes.h"
#include "entry-pass.h"

namespace {

// p and the factors are rounded to 16 bits. The weights and targets already hold each vector's own
// scale. A block's vectors stay in the first-level cache between their dot products and their sum.
template <>
struct EntryPass<Word> {
  static constexpr size_t BLOCK_BYTES = 16 << 10;
  static constexpr size_t MOST_ENTRIES = 64;
  // A block is a multiple of this: whole vectors on every target.
  static constexpr size_t BLOCK_UNIT = PADDING;
  // How many halves' worth of sums the registers hold.
  static constexpr int TILE = VECTOR_BYTES == 64 ? 8 : 4;
  // Stored values are within ±2¹⁵, so no dot product overflows while Σ |p| is under 2¹⁶. This
  // leaves room for rounding.
  static constexpr float MOST_ABSOLUTE_SUM = 63000;

  size_t size = 0;
  size_t halves = 0;
  size_t block = 0;
  const float* units = nullptr;
  // p·unit, before it is rounded and after.
  float* inUnits = nullptr;
  int16_t* p = nullptr;
  float pScale = 0;

  void prepare(size_t rank, const float* unitOfEach, Scratch& scratch) {
    size = roundUp(rank, PADDING);
    halves = divideUp(rank, SHORT_LANES);
    units = unitOfEach;
    size_t fitting = roundDown(BLOCK_BYTES / (wordsFor(rank) * sizeof(Word)), BLOCK_UNIT);
    block = greatest(BLOCK_UNIT, least(MOST_ENTRIES, fitting));
    inUnits = scratch.take<float>(size);
    p = scratch.take<int16_t>(roundUp(size, SHORT_PADDING));
  }

  INLINE void begin(const float* direction) {
    const size_t size = this->size;
    Floats sums = {};
    for (size_t d = 0; d < size; d += LANES) {
      Floats value = load(direction + d) * load(units + d);
      store(inUnits + d, value);
      sums += magnitudes(value);
    }
    // No single value is above the sum of its lane.
    float forSum = sum(sums) * (1 / MOST_ABSOLUTE_SUM);
    float forEach = greatestLane(sums) * (1 / SHORT_LENGTH);
    pScale = greatest(forSum, forEach) + LEAST_SCALE;
    const float inverse = 1 / pScale;
    for (size_t d = 0; d < size; d += LANES) storeRounded(p + d, load(inUnits + d) * inverse);
    for (size_t d = size; d % SHORT_LANES != 0; d += LANES) storeRounded(p + d, Floats{});
  }

  template <Pass Kind>
  INLINE float over(Entries<Word> entries, float* out) const {
    Pairs partials[MOST_ENTRIES / QUAD_LANES];
    multiplyBlock(entries, partials);
    Floats factors[MOST_ENTRIES / LANES];
    Sums sums = weigh<Kind>(entries, partials, factors);
    if (Kind != Pass::CURVATURE) addVectors(entries, factors, sum(sums.magnitude), out);
    return sum(sums.curvature);
  }

 private:
  // For each four entries, a vector whose quads add up to their four dot products y·p.
  INLINE void multiplyBlock(Entries<Word> entries, Pairs* partials) const {
    const size_t count = entries.count;
    size_t at = 0;
    for (; at + PASS_GROUP <= count; at += PASS_GROUP) {
      multiplyGroup<PASS_GROUP>(entries.vectors + at, partials + at / QUAD_LANES);
    }
    if (at < count) multiplyGroup<QUAD_LANES>(entries.vectors + at, partials + at / QUAD_LANES);
    for (at = count; at % LANES != 0; at += QUAD_LANES) partials[at / QUAD_LANES] = Pairs{};
  }

  template <size_t Count>
  INLINE void multiplyGroup(const Word* const* vectors, Pairs* partials) const {
    const Word* group[Count];
    UNROLL
    for (size_t i = 0; i < Count; i++) group[i] = vectors[i];
    Pairs totals[Count] = {};
    const size_t wholeEnd = halves / 2 * SHORT_LANES;
    for (size_t word = 0; word < wholeEnd; word += SHORT_LANES) {
      Pairs first = loadAs<Pairs>(p + 2 * word);
      Pairs second = loadAs<Pairs>(p + 2 * word + SHORT_LANES);
      UNROLL
      for (size_t i = 0; i < Count; i++) {
        Pairs words = inRegister(loadAs<Pairs>(group[i] + word));
        totals[i] = multiplyAdd(totals[i], first, halfOf<0>(words));
        totals[i] = multiplyAdd(totals[i], second, halfOf<1>(words));
      }
    }
    if (halves % 2 == 1) {
      Pairs first = loadAs<Pairs>(p + 2 * wholeEnd);
      UNROLL
      for (size_t i = 0; i < Count; i++) {
        totals[i] = multiplyAdd(totals[i], first, loadAs<Pairs>(group[i] + wholeEnd));
      }
    }
    UNROLL
    for (size_t i = 0; i < Count; i += QUAD_LANES) {
      partials[i / QUAD_LANES] = sumWithinQuads(totals + i);
    }
  }

  // Quads First, First + 2, … of a followed by b.
  template <int First>
  struct EverySecondQuad {
    static constexpr int source(int lane) {
      int quad = 2 * (lane / QUAD_LANES) + First;
      return quad * QUAD_LANES + lane % QUAD_LANES;
    }
  };

  // Given a vector for each quad, quad i of the result is the sum of the quads of partials[i].
  template <int Count = LANES / QUAD_LANES>
  static INLINE Pairs addQuads(const Pairs* partials) {
    if constexpr (Count == 1) {
      return *partials;
    } else {
      Pairs a = addQuads<Count / 2>(partials);
      Pairs b = addQuads<Count / 2>(partials + Count / 2);
      return shuffle<EverySecondQuad<0>>(a, b) + shuffle<EverySecondQuad<1>>(a, b);
    }
  }

  // Σ w·(y·p)² and Σ |factor|, lane by lane
  struct Sums {
    Floats curvature = {};
    Floats magnitude = {};
  };

  // factor = w·(y·p), or c − w·(y·p)
  template <Pass Kind>
  INLINE Sums weigh(Entries<Word> entries, const Pairs* partials, Floats* factors) const {
    Sums sums;
    for (size_t at = 0; at < entries.count; at += LANES) {
      Floats dots = toFloats(addQuads(partials + at / QUAD_LANES)) * pScale;
      Floats factor = load(entries.weights + at) * dots;
      sums.curvature += factor * dots;
      if (Kind == Pass::RESIDUAL) factor = load(entries.targets + at) - factor;
      sums.magnitude += magnitudes(factor);
      factors[at / LANES] = factor;
    }
    return sums;
  }

  // out += Σ factor·y, with factor ≈ scale·multiplier. The multipliers add up to under 2¹⁵, so each
  // fits and no sum overflows.
  INLINE void addVectors(Entries<Word> entries, const Floats* factors, float absoluteSum,
                         float* out) const {
    Scale scale = Scale::toFit(absoluteSum);
    alignas(CACHE_LINE_BYTES) int16_t multipliers[MOST_ENTRIES];
    for (size_t at = 0; at < entries.count; at += LANES) {
      storeRounded(multipliers + at, factors[at / LANES] * scale.inverse());
    }
    for (size_t half = 0; half < halves; half += TILE) {
      addTile<TILE>(entries, multipliers, scale.value(), half, out);
    }
  }

  // The same for up to `Width` halves, from `firstHalf`, which is even.
  template <int Width>
  INLINE void addTile(Entries<Word> entries, const int16_t* multipliers, float scale,
                      size_t firstHalf, float* out) const {
    if constexpr (Width > 1) {
      bool isTooWide = firstHalf + Width > halves;
      if (isTooWide) return addTile<Width - 1>(entries, multipliers, scale, firstHalf, out);
    }

    // totals = Σ multiplier·y, two entries to each multiplication
    const size_t firstWord = firstHalf / 2 * SHORT_LANES;
    Pairs totals[Width][2] = {};
    for (size_t at = 0; at < entries.count; at += 2) {
      const Word* one = entries.vectors[at] + firstWord;
      const Word* other = entries.vectors[at + 1] + firstWord;
      Pairs both = Pairs{} + loadAs<Pair>(multipliers + at);
      UNROLL
      for (int half = 0; half < Width; half += 2) {
        Words a = inRegister(load(one + half / 2 * SHORT_LANES));
        Words b = inRegister(load(other + half / 2 * SHORT_LANES));
        Pairs interleaved[] = {Pairs(shuffle<Interleave<0>>(a, b)),
                               Pairs(shuffle<Interleave<1>>(a, b))};
        addMultiples<0>(totals[half], both, interleaved);
        if (half + 1 < Width) addMultiples<1>(totals[half + 1], both, interleaved);
      }
    }

    // out += scale·unit·totals. A row of floats may end half way through a half.
    UNROLL
    for (int half = 0; half < Width; half++) {
      size_t d = (firstHalf + half) * SHORT_LANES;
      addLanes<0>(out, d, scale, totals[half]);
      if (d + LANES < size) addLanes<1>(out, d + LANES, scale, totals[half]);
    }
  }

  template <int Half>
  static INLINE void addMultiples(Pairs (&totals)[2], Pairs both, const Pairs (&interleaved)[2]) {
    totals[0] = multiplyAdd(totals[0], both, halfOf<Half>(interleaved[0]));
    totals[1] = multiplyAdd(totals[1], both, halfOf<Half>(interleaved[1]));
  }

  template <int Part>
  INLINE void addLanes(float* out, size_t d, float scale, const Pairs (&interleaved)[2]) const {
    Floats sums = toFloats(shuffle<InOrder<Part>>(interleaved[0], interleaved[1]));
    store(out + d, load(out + d) + scale * load(units + d) * sums);
  }
};

}  // namespace
