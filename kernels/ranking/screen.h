// Bounding the scores of a block of candidates for many queries, as a matrix product of their
// codes.
#pragma once

#include "score-bound.h"

namespace {

// Each query has one lane of a transposed panel, so a tile of bounds meets its thresholds in
// registers.
class Screen {
 public:
  static constexpr size_t MOST_QUERIES = 192;
  // The candidates in a block.
  static constexpr size_t BLOCK = 32;

  // One for each lane. A bound below it is no hit.
  float* thresholds;
  // The sketches of the next block, which are fetched while this one is multiplied.
  const int8_t* upcoming[BLOCK];

  Screen() = default;

  Screen(Scratch& scratch, size_t rank) : rank(rank), pitch(roundUp(rank, CODES_PER_RUN)) {
    thresholds = scratch.take<float>(MOST_QUERIES);
    steps = scratch.take<float>(MOST_QUERIES);
    errors = scratch.take<float>(MOST_QUERIES);
    lengths = scratch.take<float>(MOST_QUERIES);
    panels = scratch.take<CodeLane>(MOST_QUERIES * rowsOfPanel(rank));
    queryCodes = scratch.take<Code>(pitch);
    block = scratch.take<Code>(BLOCK * pitch);
    bounds = scratch.take<float>(BLOCK * PANEL);
  }

  // Empty lanes and rows are multiplied too, so they must hold numbers.
  void reset() {
    clear(thresholds, MOST_QUERIES);
    clear(steps, MOST_QUERIES);
    clear(errors, MOST_QUERIES);
    clear(lengths, MOST_QUERIES);
    clear(panels, MOST_QUERIES * rowsOfPanel(rank));
    clear(block, BLOCK * pitch);
    clear(candidates, BLOCK);
  }

  // The query's bounds get this share of their allowance for error. Only with 1 are they bounds.
  void setQuery(size_t lane, const float* x, float errorShare) {
    auto terms = termsOfQuery(encode(queryCodes, x, roundUp(rank, PADDING), RIGHT_LIMITS));
    writeRight(panelOf(lane) + lane % PANEL, queryCodes, rank);
    steps[lane] = terms.step;
    errors[lane] = errorShare * terms.error;
    lengths[lane] = errorShare * terms.length;
  }

  INLINE void setCandidate(size_t row, const int8_t* sketch, CandidateTerms terms) {
    writeLeft(block + row * pitch, sketch, pitch);
    candidates[row] = terms;
  }

  // Calls keep(row, lane, bound) for each hit among the first `rows` and the first `lanes`.
  template <class Keep>
  INLINE void forEachHit(size_t rows, size_t lanes, Keep keep) {
    for (size_t firstLane = 0; firstLane < lanes; firstLane += PANEL) {
      const size_t width = least(PANEL, lanes - firstLane);
      if (width > 2 * LANES) boundPanel<3>(rows, firstLane);
      else if (width > LANES) boundPanel<2>(rows, firstLane);
      else boundPanel<1>(rows, firstLane);

      // One flat loop with no branch inside, since hits fall at random.
      const size_t count = listRowsHit(rows, width);
      uint64_t bits = hits[0];
      for (size_t at = 0; at < count;) {
        const size_t row = rowsHit[at];
        const size_t column = size_t(__builtin_ctzll(bits));
        keep(row, firstLane + column, bounds[row * PANEL + column]);
        bits &= bits - 1;
        const uint64_t isRowDone = bits == 0;
        bits |= hits[at + 1] & -isRowDone;
        at += isRowDone;
      }
    }
  }

 private:
  size_t rank;
  size_t pitch;
  // The QueryTerms of each lane.
  float* steps;
  float* errors;
  float* lengths;
  CodeLane* panels;
  Code* queryCodes;
  Code* block;
  CandidateTerms candidates[BLOCK];
  // For each row of the block and the lanes of one panel: the bounds, and a bit for each hit.
  float* bounds;
  uint64_t hits[BLOCK + 1] = {};
  uint8_t rowsHit[BLOCK];

  INLINE CodeLane* panelOf(size_t lane) const {
    return panels + roundDown(lane, PANEL) * rowsOfPanel(rank);
  }

  template <size_t Vectors>
  __attribute__((noinline)) void boundPanel(size_t rows, size_t firstLane) {
    for (size_t first = 0; first < rows; first += TILE_ROWS) {
      for (size_t r = 0; firstLane == 0 && r < TILE_ROWS; r++) prefetch(upcoming[first + r], pitch);
      Vector<CodeLane> totals[TILE_ROWS][Vectors] = {};
      multiplyCodes(block + first * pitch, pitch, panelOf(firstLane), rank, totals);
      boundTile(totals, first, firstLane);
    }
  }

  template <size_t Vectors>
  INLINE void boundTile(const Vector<CodeLane> (&totals)[TILE_ROWS][Vectors], size_t firstRow,
                        size_t firstLane) {
    float* const tile = bounds + firstRow * PANEL;
    uint64_t bits[TILE_ROWS] = {};
    UNROLL
    for (size_t v = 0; v < Vectors; v++) {
      const size_t lane = firstLane + v * LANES;
      const QueryTerms<Floats> x = {load(steps + lane), load(errors + lane), load(lengths + lane)};
      const Floats threshold = load(thresholds + lane);
      UNROLL
      for (size_t r = 0; r < TILE_ROWS; r++) {
        Floats bound = boundOf(valuesOf(totals[r][v]), x, candidates[firstRow + r]);
        store(tile + r * PANEL + v * LANES, bound);
        bits[r] |= uint64_t(bitsNotBelow(bound, threshold)) << v * LANES;
      }
    }
    UNROLL
    for (size_t r = 0; r < TILE_ROWS; r++) hits[firstRow + r] = bits[r];
  }

  // Moves the bits of the rows that have a hit to the front, and counts those rows.
  INLINE size_t listRowsHit(size_t rows, size_t width) {
    const uint64_t inUse = (uint64_t(1) << width) - 1;
    size_t count = 0;
    for (size_t row = 0; row < rows; row++) {
      const uint64_t bits = hits[row] & inUse;
      hits[count] = bits;
      rowsHit[count] = uint8_t(row);
      count += bits != 0;
    }
    return count;
  }
};

}  // namespace
