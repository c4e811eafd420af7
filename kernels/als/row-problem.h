// The least-squares problem of one side of ALS. With y the other side's vectors, each row solves
//   (G + L·I + Σ w·y yᵀ) x = Σ c·y
// Implicit feedback: G = YᵀY, w = alpha·|value|, and c = 1 + w for a positive value, else 0.
// Explicit feedback: G = 0, w = 1, c = value.
#pragma once

#include "../host/arguments.h"
#include "../simd/bytes.h"

namespace {

// The arguments that every ALS kernel begins with, and their division into tasks.
//
// Scalars  rank
//          implicit        whether the feedback is implicit
//          alpha           the weight of a value of 1
//          ridgePerEntry   the part of L that each entry adds
//          ridgeConstant   the part of L that every row has
// Inputs   entries         sparse: a row for each x, a column for each y
//          y               the other side's vectors, as floats or as simd/bytes.h lays them out
template <class Stored>
struct RowProblemOver {
  static constexpr bool IS_BYTES = __is_same(Stored, Word);
  // Tasks are cut by work, not by rows: a row costs its entries plus this many for its dense part.
  static constexpr uint64_t ROW_COST = 8;
  static constexpr uint64_t TASK_COST = 16384;
  // The solvers prefetch the vectors of this many entries at a time.
  static constexpr size_t BURST = 128;

  size_t rank;
  size_t tasks;
  bool implicit;
  double alpha;
  double ridgePerEntry;
  double ridgeConstant;
  Sparse entries;
  Dense<const Stored> y;

  explicit RowProblemOver(Arguments& in) {
    rank = in.rank();
    implicit = in.flag();
    alpha = in.number();
    ridgePerEntry = in.number();
    ridgeConstant = in.number();
    entries = in.sparse();
    y = in.matrix<Stored>(IS_BYTES ? wordsFor(rank) : rank);

    uint64_t cost = entries.entries + entries.rows * ROW_COST;
    tasks = size_t((cost + TASK_COST - 1) / TASK_COST);
  }

  // The y of an entry.
  INLINE const Stored* vectorOf(size_t entry) const { return y[entries.indexes[entry]]; }

  // w
  INLINE float weight(float value) const { return implicit ? float(alpha) * absolute(value) : 1; }

  // c
  INLINE float target(float value) const {
    if (!implicit) return value;
    return value > 0 ? 1 + weight(value) : 0;
  }

  // The same two, for a vector of values.
  INLINE Floats weight(Floats values) const {
    return implicit ? float(alpha) * magnitudes(values) : Floats{} + 1;
  }

  INLINE Floats target(Floats values) const {
    if (!implicit) return values;
    return values > 0 ? 1 + weight(values) : Floats{};
  }

  // L = ridgePerEntry·n + ridgeConstant. For implicit feedback, n counts only positive entries.
  INLINE double ridge(size_t row) const {
    if (ridgePerEntry == 0) return ridgeConstant;
    const size_t end = entries.offsets[row + 1];
    uint32_t counted = 0;
    for (size_t at = entries.offsets[row]; at < end; at++) {
      counted += !implicit || entries.values[at] > 0;
    }
    return ridgePerEntry * counted + ridgeConstant;
  }

  // False if an index of these rows is out of range.
  bool rowsOf(size_t task, Range& rows) const {
    rows.first = firstRowAt(task * TASK_COST);
    rows.end = firstRowAt((task + 1) * TASK_COST);
    return entries.indexesBelow(y.rows, rows.first, rows.end);
  }

 private:
  // The first row that has at least this much work before it.
  size_t firstRowAt(uint64_t cost) const {
    size_t low = 0;
    size_t high = entries.rows;
    while (low < high) {
      size_t middle = low + (high - low) / 2;
      uint64_t costBefore = entries.offsets[middle] + middle * ROW_COST;
      if (costBefore < cost) low = middle + 1;
      else high = middle;
    }
    return low;
  }
};

using RowProblem = RowProblemOver<float>;

}  // namespace
