// Guessing where a long list ends, from a shorter list among a sample of the candidates. The last
// score of that is nearly always below the k-th best of all. A wrong guess costs only time.
#pragma once

#include "../simd/scalars.h"

namespace {

struct Sample {
  // A shorter list reaches a high threshold soon enough by itself.
  static constexpr size_t LEAST_K = 64;

  // The sample is one candidate in this many.
  size_t gap;
  // The length of its list.
  size_t places;

  static bool pays(size_t k, size_t candidates) {
    constexpr size_t LEAST_CANDIDATES_PER_PLACE = 4;
    return k >= LEAST_K && candidates / LEAST_CANDIDATES_PER_PLACE >= k;
  }

  // Of the best k, it holds k / gap on average, with at most that variance.
  static Sample of(size_t k, size_t candidates) {
    constexpr size_t WANTED_SIZE = 4096;
    constexpr size_t LEAST_GAP = 16;
    constexpr size_t MOST_GAP = 32;
    // With these, fewer than 1 guess in 1,000 is too high by chance.
    constexpr float DEVIATIONS = 3.5f;
    constexpr size_t SPARE_PLACES = 2;
    const size_t gap = least(MOST_GAP, greatest(LEAST_GAP, candidates / WANTED_SIZE));
    const float mean = float(k) / float(gap);
    return {gap, size_t(mean + DEVIATIONS * squareRoot(mean)) + SPARE_PLACES};
  }

  // Its scores are estimates from the codes, with this share of their error bound added. That is
  // negative, lest a guess lie just above many equal scores. Errors that fall at random add up to
  // about 1 / √rank of the bound.
  static float errorShare(size_t rank) {
    constexpr float DEVIATIONS = 4;
    return -least(1.0f, DEVIATIONS / squareRoot(float(rank)));
  }
};

}  // namespace
