// Ranking by a product of two sparse matrices.
#pragma once

#include "lookup-table.h"
#include "select.h"

namespace {

// The k largest positive entries in each row of (queries × table), each column times its scale. One
// row of the product exists at a time, so items × items is never held.
//
// Scalars  columns    of the table
//          k          the places in each list
// Inputs   queries    sparse; with no values, all ones
//          table      the same
//          scales?    one for each column
//          allowed?   one byte for each column: 0 leaves it out of every list
//          excluded   pattern: for each query, the columns to leave out
// Outputs  those of RankedLists
struct SparseTopK {
  static constexpr size_t MAX_TABLE_COLUMNS = MAX_COUNT / 8;
  static constexpr size_t QUERIES_PER_TASK = 16;
  // The start of a row of the table is prefetched this many rows before its use.
  static constexpr size_t ROWS_AHEAD = 6;
  static constexpr size_t PREFETCHED_INDEXES = 48;

  size_t tasks;
  size_t columns;
  Sparse queries;
  LookupTable table;
  const float* scales;
  const uint8_t* allowed;
  Sparse excluded;
  RankedLists lists;

  // One row of the product. All zeros between queries.
  float* sums;
  bool areSumsCleared = false;
  // The columns where that row may not be zero.
  uint32_t* touched;
  Key* keys;

  SparseTopK(Arguments& in, Scratch& scratch) {
    columns = in.integer(1, MAX_TABLE_COLUMNS);
    queries = in.sparseOrOnes();
    table = LookupTable(in);
    scales = in.optional<float>(columns);
    allowed = in.optional<uint8_t>(columns);
    excluded = in.pattern();
    in.require(excluded.rows == queries.rows);
    lists = RankedLists(in, queries.rows);

    tasks = divideUp(queries.rows, QUERIES_PER_TASK);
    sums = scratch.take<float>(columns);
    touched = scratch.take<uint32_t>(columns + 1);
    keys = scratch.take<Key>(Best::capacity(lists.k));
  }

  bool run(size_t task) {
    Range range = Range::of(task, QUERIES_PER_TASK, queries.rows);
    if (!table.hasRowsOf(queries, range)) return false;
    if (!areSumsCleared) clear(sums, columns);
    areSumsCleared = true;
    for (size_t query = range.first; query < range.end; query++) {
      size_t touchedCount = 0;
      if (!accumulate(query, touchedCount)) return false;
      rankAndClear(query, touchedCount);
    }
    return true;
  }

 private:
  // sums = Σ over the query's entries of weight · table[row]. False if a column is out of range.
  bool accumulate(size_t query, size_t& touchedCount) {
    const size_t width = columns;
    const size_t end = queries.offsets[query + 1];
    size_t count = 0;
    for (size_t at = queries.offsets[query]; at < end; at++) {
      prefetchRowsAfter(at, end);
      const float weight = queries.values ? queries.values[at] : 1;
      const size_t row = queries.indexes[at];
      const size_t rowEnd = table.offsets[row + 1];
      for (size_t entry = table.offsets[row]; entry < rowEnd; entry++) {
        uint32_t column = table.indexes[entry];
        if (column >= width) return false;
        // Always written, and kept only for a new column: a branch here could not be predicted.
        touched[count] = column;
        count += (sums[column] == 0) & (count < width);
        sums[column] += table.values ? weight * table.values[entry] : weight;
      }
    }
    // A sum that cancels to 0 is listed again, so a full list may have run out of room.
    if (count == width) {
      for (size_t column = 0; column < width; column++) touched[column] = uint32_t(column);
    }
    touchedCount = count;
    return true;
  }

  // In two stages, since a row's indexes cannot be found before its offset has arrived.
  INLINE void prefetchRowsAfter(size_t at, size_t end) const {
    if (at + 2 * ROWS_AHEAD < end) {
      size_t farRow = queries.indexes[at + 2 * ROWS_AHEAD];
      prefetchLine(table.offsets + farRow);
    }
    if (at + ROWS_AHEAD < end) {
      size_t nearRow = queries.indexes[at + ROWS_AHEAD];
      prefetch(table.indexes + table.offsets[nearRow], PREFETCHED_INDEXES);
    }
  }

  INLINE bool passes(size_t query, uint32_t column) const {
    return (!allowed || allowed[column]) && !excluded.contains(query, column);
  }

  // score = sum · scale
  INLINE void rankAndClear(size_t query, size_t touchedCount) {
    Best best = Best::over(keys, lists.k);
    for (size_t at = 0; at < touchedCount; at++) {
      uint32_t column = touched[at];
      float score = sums[column] * (scales ? scales[column] : 1);
      sums[column] = 0;
      if (score >= best.threshold && score > 0 && passes(query, column)) best.add(score, column);
    }
    best.writeTo(lists, query);
  }
};

}  // namespace
