// The scores of given candidates, where a ranking would search among all.
#pragma once

#include "lookup-table.h"

namespace {

// score[q,i] = queries[q] · vectors[i], for each candidate i of each query q.
//
// Scalars: rank.
// Inputs:  queries, vectors, the candidates (a pattern, in any order).
// Outputs: a score for each candidate.
struct DenseScores {
  static constexpr size_t QUERIES_PER_TASK = 16;
  static constexpr size_t CANDIDATES_AHEAD = 4;

  size_t tasks;
  Dense<const float> queries;
  Dense<const float> vectors;
  Sparse candidates;
  float* scores;

  DenseScores(Arguments& in, Scratch&) {
    size_t rank = in.rank();
    queries = in.matrix(rank);
    vectors = in.matrix(rank);
    candidates = in.pattern();
    in.require(candidates.rows == queries.rows);
    scores = in.output<float>(candidates.entries);
    tasks = divideUp(queries.rows, QUERIES_PER_TASK);
  }

  bool run(size_t task) {
    Range range = Range::of(task, QUERIES_PER_TASK, queries.rows);
    if (!candidates.indexesBelow(vectors.rows, range.first, range.end)) return false;
    for (size_t query = range.first; query < range.end; query++) {
      size_t end = candidates.offsets[query + 1];
      for (size_t at = candidates.offsets[query]; at < end; at++) {
        if (at + CANDIDATES_AHEAD < end) {
          prefetch(vectors[candidates.indexes[at + CANDIDATES_AHEAD]], vectors.stride);
        }
        scores[at] = dot(queries[query], vectors[candidates.indexes[at]], vectors.stride);
      }
    }
    return true;
  }
};

// score[q,i] = Σ_j queries[q,j] · table[j,i], for each candidate i of each query q.
//
// Scalars: the table's columns.
// Inputs:  queries, table (either may be all ones), the candidates (a pattern, in any order).
// Outputs: a score for each candidate.
struct SparseScores {
  static constexpr size_t QUERIES_PER_TASK = 16;
  // Looking one candidate up in a row costs about as much as adding this many of its entries.
  static constexpr size_t ENTRIES_PER_SEARCH = 16;

  size_t tasks;
  size_t columns;
  Sparse queries;
  LookupTable table;
  Sparse candidates;
  float* scores;

  // Only the candidates' sums are ever reset or read; the others may hold anything.
  float* sums;

  SparseScores(Arguments& in, Scratch& scratch) {
    columns = in.integer(1, MAX_COUNT / 8);
    queries = in.sparseOrOnes();
    table = LookupTable(in);
    candidates = in.pattern();
    in.require(candidates.rows == queries.rows);
    scores = in.output<float>(candidates.entries);
    tasks = divideUp(queries.rows, QUERIES_PER_TASK);
    sums = scratch.take<float>(columns);
  }

  bool run(size_t task) {
    Range range = Range::of(task, QUERIES_PER_TASK, queries.rows);
    if (!table.hasRowsOf(queries, range)) return false;
    if (!candidates.indexesBelow(columns, range.first, range.end)) return false;
    for (size_t query = range.first; query < range.end; query++) {
      if (!score(query)) return false;
    }
    return true;
  }

  bool score(size_t query) {
    const uint32_t* wanted = candidates.indexes + candidates.offsets[query];
    size_t count = candidates.length(query);
    for (size_t at = 0; at < count; at++) sums[wanted[at]] = 0;
    for (size_t at = queries.offsets[query]; at < queries.offsets[query + 1]; at++) {
      size_t row = queries.indexes[at];
      float weight = queries.values ? queries.values[at] : 1;
      if (table.length(row) > count * ENTRIES_PER_SEARCH) addBySearch(row, weight, wanted, count);
      else if (!addWholeRow(row, weight)) return false;
    }
    float* own = scores + candidates.offsets[query];
    for (size_t at = 0; at < count; at++) own[at] = sums[wanted[at]];
    return true;
  }

  INLINE bool addWholeRow(size_t row, float weight) {
    const size_t width = columns;
    for (size_t entry = table.offsets[row], end = table.offsets[row + 1]; entry < end; entry++) {
      uint32_t column = table.indexes[entry];
      if (column >= width) return false;
      sums[column] += table.values ? weight * table.values[entry] : weight;
    }
    return true;
  }

  void addBySearch(size_t row, float weight, const uint32_t* wanted, size_t count) {
    for (size_t at = 0; at < count; at++) {
      size_t entry = table.offsets[row];
      for (size_t span = table.length(row); span > 1; span -= span / 2) {
        entry += table.indexes[entry + span / 2] <= wanted[at] ? span / 2 : 0;
      }
      if (table.indexes[entry] != wanted[at]) continue;
      sums[wanted[at]] += table.values ? weight * table.values[entry] : weight;
    }
  }
};

// score[q,i] = Σ_j queries[q,j] · table[i,j], for each candidate i of each query q: as above, with
// the table read the other way round.
//
// Scalars: the table's columns.
// Inputs:  queries (may be all ones), table, the candidates (a pattern, in any order).
// Outputs: a score for each candidate.
struct RowScores {
  static constexpr size_t QUERIES_PER_TASK = 16;
  static constexpr size_t CANDIDATES_AHEAD = 2;

  size_t tasks;
  size_t columns;
  Sparse queries;
  LookupTable table;
  Sparse candidates;
  float* scores;

  // One query, spread out. All zeros between queries.
  float* weights;
  bool isCleared = false;

  RowScores(Arguments& in, Scratch& scratch) {
    columns = in.integer(1, MAX_COUNT / 8);
    queries = in.sparseOrOnes();
    table = LookupTable(in);
    in.require(table.values || table.entries == 0);
    candidates = in.pattern();
    in.require(candidates.rows == queries.rows);
    scores = in.output<float>(candidates.entries);
    tasks = divideUp(queries.rows, QUERIES_PER_TASK);
    weights = scratch.take<float>(columns);
  }

  bool run(size_t task) {
    Range range = Range::of(task, QUERIES_PER_TASK, queries.rows);
    if (!queries.indexesBelow(columns, range.first, range.end)) return false;
    if (!table.hasRowsOf(candidates, range)) return false;
    if (!isCleared) clear(weights, columns);
    isCleared = true;
    for (size_t query = range.first; query < range.end; query++) {
      const size_t first = queries.offsets[query];
      const size_t end = queries.offsets[query + 1];
      for (size_t at = first; at < end; at++) {
        weights[queries.indexes[at]] = queries.values ? queries.values[at] : 1;
      }
      if (!score(query)) return false;
      for (size_t at = first; at < end; at++) weights[queries.indexes[at]] = 0;
    }
    return true;
  }

  bool score(size_t query) {
    const size_t end = candidates.offsets[query + 1];
    for (size_t at = candidates.offsets[query]; at < end; at++) {
      if (at + CANDIDATES_AHEAD < end) prefetchRow(candidates.indexes[at + CANDIDATES_AHEAD]);
      const size_t row = candidates.indexes[at];
      if (!table.indexesBelow(columns, row, row + 1)) return false;
      float sum = 0;
      for (size_t entry = table.offsets[row]; entry < table.offsets[row + 1]; entry++) {
        sum += weights[table.indexes[entry]] * table.values[entry];
      }
      scores[at] = sum;
    }
    return true;
  }

  INLINE void prefetchRow(size_t row) const {
    prefetch(table.indexes + table.offsets[row], table.length(row));
    prefetch(table.values + table.offsets[row], table.length(row));
  }
};

}  // namespace
