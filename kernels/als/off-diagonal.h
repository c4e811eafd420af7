// E·x, where E is what lies beside the diagonal of a G that is nearly diagonal. E is small, so
// 8-bit codes are precise enough, and the product costs a fraction of the rotations that would
// remove E.
#pragma once

#include "../host/arguments.h"
#include "../simd/encode.h"

namespace {

// E·x = (E / √G)·(√G·x), which rounds x in units in which all dimensions count alike.
//
// Inputs   offDiagonal?   E: rank rows, each padded like a vector
class OffDiagonal {
 public:
  // Rows of x are multiplied this many at a time.
  static constexpr size_t CHUNK = 32;

  void prepare(Arguments& in, Scratch& scratch, size_t ownRank, const float* diagonal) {
    rank = ownRank;
    size = roundUp(rank, PADDING);
    pitch = roundUp(rank, CODES_PER_RUN);
    gramDiagonal = diagonal;
    matrix = in.optional<float>(uint64_t(rank) * size);
    if (!matrix) return;
    roots = scratch.take<float>(size);
    scaled = scratch.take<float>(size);
    columnCodes = scratch.take<Code>(pitch);
    columnSteps = scratch.take<float>(size);
    panels = scratch.take<CodeLane>(uint64_t(roundUp(size, PANEL)) * rowsOfPanel(rank));
    rowCodes = scratch.take<int8_t>(pitch);
    left = scratch.take<Code>(CHUNK * pitch);
    products = scratch.take<float>(CHUNK * size);
  }

  INLINE bool isGiven() const { return matrix; }

  // Multiplies up to CHUNK rows, as they are now.
  void multiply(Dense<float> x, Range rows) {
    if (!isPacked) packColumns();
    firstRow = rows.first;
    const size_t count = rows.end - rows.first;
    for (size_t at = 0; at < count; at++) packRow(at, x[firstRow + at]);
    for (size_t first = 0; first < size; first += PANEL) {
      const size_t width = size - first;
      if (width > 2 * LANES) multiplyPanel<3>(count, first);
      else if (width > LANES) multiplyPanel<2>(count, first);
      else multiplyPanel<1>(count, first);
    }
  }

  // E·x for one of the rows that were last multiplied. Null without E.
  INLINE const float* productOf(size_t row) const {
    return matrix ? products + (row - firstRow) * size : nullptr;
  }

 private:
  // Never more than a byte, so that VNNI changes no result.
  static constexpr CodeLimits COLUMN_LIMITS = {
      RIGHT_LIMITS.size < INT8_MAX ? RIGHT_LIMITS.size : INT8_MAX, RIGHT_LIMITS.partLength};

  size_t rank = 0;
  size_t size = 0;
  size_t pitch = 0;
  const float* gramDiagonal = nullptr;
  const float* matrix = nullptr;
  // √G, and a row or a column in those units.
  float* roots = nullptr;
  float* scaled = nullptr;

  // The right side: E / √G.
  bool isPacked = false;
  Code* columnCodes = nullptr;
  float* columnSteps = nullptr;
  CodeLane* panels = nullptr;

  // The left side: a chunk of √G·x.
  size_t firstRow = 0;
  int8_t* rowCodes = nullptr;
  Code* left = nullptr;
  float rowSteps[CHUNK] = {};
  float* products = nullptr;

  INLINE CodeLane* panelOf(size_t column) const {
    return panels + roundDown(column, PANEL) * rowsOfPanel(rank);
  }

  // E is symmetric, so its rows serve as its columns. Unused rows of a tile must hold numbers too.
  void packColumns() {
    clear(columnCodes, pitch);
    clear(rowCodes, pitch);
    clear(left, CHUNK * pitch);
    for (size_t d = 0; d < size; d++) roots[d] = squareRoot(gramDiagonal[d]);
    for (size_t column = 0; column < size; column++) {
      clear(scaled, size);
      for (size_t d = 0; column < rank && d < rank; d++) {
        scaled[d] = matrix[column * size + d] / roots[d];
      }
      columnSteps[column] = encode(columnCodes, scaled, size, COLUMN_LIMITS).step;
      writeRight(panelOf(column) + column % PANEL, columnCodes, rank);
    }
    isPacked = true;
  }

  INLINE void packRow(size_t at, const float* x) {
    for (size_t d = 0; d < size; d += LANES) store(scaled + d, load(x + d) * load(roots + d));
    rowSteps[at] = encode(rowCodes, scaled, size, LEFT_LIMITS).step;
    writeLeft(left + at * pitch, rowCodes, pitch);
  }

  // product = the row's step · Σ codes·codes · the column's step
  template <size_t Vectors>
  __attribute__((noinline)) void multiplyPanel(size_t count, size_t firstColumn) {
    for (size_t first = 0; first < count; first += TILE_ROWS) {
      Vector<CodeLane> totals[TILE_ROWS][Vectors] = {};
      multiplyCodes(left + first * pitch, pitch, panelOf(firstColumn), rank, totals);
      UNROLL
      for (size_t r = 0; r < TILE_ROWS; r++) {
        UNROLL
        for (size_t v = 0; v < Vectors; v++) {
          const size_t column = firstColumn + v * LANES;
          Floats product = rowSteps[first + r] * valuesOf(totals[r][v]);
          store(products + (first + r) * size + column, product * load(columnSteps + column));
        }
      }
    }
  }
};

}  // namespace
