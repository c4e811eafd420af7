// The entries of the row that conjugate gradient is solving, laid out for its passes.
#pragma once

#include "entry-pass.h"
#include "row-problem.h"

namespace {

// Lists y, w and c for each entry of one row at a time, and prefetches the vectors of those to
// come.
template <class Stored>
struct EntryList {
  using Problem = RowProblemOver<Stored>;

  const Problem& problem;
  const Stored** vectors = nullptr;
  float* weights = nullptr;
  float* targets = nullptr;

  // The row's entries among those of the matrix.
  size_t first = 0;
  size_t count = 0;
  // Entries before `fetched` have been prefetched, and none from `taskEnd` on will be.
  size_t fetched = 0;
  size_t taskEnd = 0;

  EntryList(const Problem& problem, Scratch& scratch) : problem(problem) {
    const size_t longest = problem.entries.longestRow;
    vectors = scratch.take<const Stored*>(longest + QUAD_LANES);
    weights = scratch.take<float>(longest + LANES);
    targets = scratch.take<float>(longest + LANES);
  }

  INLINE void beginTask(Range rows) {
    fetched = problem.entries.offsets[rows.first];
    taskEnd = problem.entries.offsets[rows.end];
  }

  // The row must have an entry, whose vector the weightless ones after the last one borrow.
  INLINE void beginRow(size_t row) {
    first = problem.entries.offsets[row];
    count = problem.entries.length(row);
    for (size_t at = 0; at < QUAD_LANES; at++) vectors[count + at] = problem.vectorOf(first);
  }

  // Lists these places of the row, which start at a multiple of LANES. Returns their Σ w.
  INLINE float gather(Range block) {
    if (fetched < first + block.end) fetchUpTo(first + block.first + Problem::BURST);
    copyEntries(block);
    return weigh(block);
  }

  // Places that have been gathered, and the weightless ones that a pass expects after the last.
  INLINE Entries<Stored> entriesOf(Range block) const {
    size_t padded = roundUp(block.end - block.first, QUAD_LANES);
    return {vectors + block.first, weights + block.first, targets + block.first, padded};
  }

 private:
  INLINE void fetchUpTo(size_t entry) {
    const size_t end = least(entry, taskEnd);
    const Dense<const Stored> y = problem.y;
    const uint32_t* indexes = problem.entries.indexes;
    for (size_t at = fetched; at < end; at++) prefetch(y[indexes[at]], y.stride);
    fetched = end;
  }

  // Leaves each value in `weights`, and over bytes the words of each scale in `targets`. The loop
  // has copies of the members, which any store might change for all the compiler knows.
  INLINE void copyEntries(Range block) {
    const EntryList list = *this;
    const Dense<const Stored> y = problem.y;
    const uint32_t* indexes = problem.entries.indexes + first;
    const float* values = problem.entries.values + first;
    for (size_t at = block.first; at < block.end; at++) {
      const Stored* vector = y[indexes[at]];
      list.vectors[at] = vector;
      list.weights[at] = values[at];
      if constexpr (Problem::IS_BYTES) store(list.targets + at, scaleWordsOf(vector, y.stride));
    }
  }

  // Turns those into w and c, with zeros after the last. Returns Σ w.
  INLINE float weigh(Range block) {
    const Floats zeros = {};
    Floats total = {};
    for (size_t at = block.first; at < block.end; at += LANES) {
      const auto isEntry = laneNumbers() < float(block.end - at);
      Floats values = load(weights + at);
      Floats weight = isEntry ? problem.weight(values) : zeros;
      Floats target = isEntry ? problem.target(values) : zeros;
      total += weight;
      if constexpr (Problem::IS_BYTES) {
        // y = scale·stored, and y comes twice beside w but once beside c.
        Floats scale = isEntry ? scalesIn(Pairs(load(targets + at))) : zeros;
        weight *= scale * scale;
        target *= scale;
      }
      store(weights + at, weight);
      store(targets + at, target);
    }
    return sum(total);
  }
};

}  // namespace
