// What the kernels for ranking dense vectors share.
#pragma once

#include "score-bound.h"
#include "select.h"

namespace {

// For each query x, the k candidates y with the highest scale·(x·y) + bias, exactly. Candidates are
// visited in `order`, and a query stops once no later one can reach its k-th best.
//
// Scalars  rank
//          k          the places in each list
// Inputs   queries    one vector a row
//          y          one vector a row
//          order      the candidates, as rows of y
//          reach      for each place in the order, the largest scale·‖y‖ from there on
//          lift?      for each place in the order, the largest bias from there on
//          scales?    one for each row of y
//          biases?    one for each row of y
//          excluded   pattern: for each query, the rows of y to leave out
// Outputs  those of RankedLists
struct TopKSearch {
  // Vectors are prefetched this many at a time.
  static constexpr size_t BURST = 64;
  // More than a dot product's rounding error, so that rounding never prunes a winner.
  static constexpr float NORM_MARGIN = 1.0005f;
  // The most that a norm loses where its squares underflow.
  static constexpr float NORM_UNDERFLOW = 0x1p-56f;

  size_t rank;
  size_t candidates;
  Dense<const float> queries;
  Dense<const float> y;
  const uint32_t* order;
  const float* reach;
  const float* lift;
  const float* scales;
  const float* biases;
  Sparse excluded;
  RankedLists lists;

  explicit TopKSearch(Arguments& in) {
    rank = in.rank();
    queries = in.matrix(rank);
    y = in.matrix(rank);
    order = in.list<uint32_t>(candidates);
    reach = in.input<float>(candidates);
    lift = in.optional<float>(candidates);
    scales = in.optional<float>(y.rows);
    biases = in.optional<float>(y.rows);
    excluded = in.pattern();
    in.require(excluded.rows == queries.rows);
    lists = RankedLists(in, queries.rows);
  }

  // A little above ‖x‖.
  float normOf(size_t query) const {
    const float* x = queries[query];
    return squareRoot(dot(x, x, y.stride)) * NORM_MARGIN + NORM_UNDERFLOW;
  }

  // From `place` on, score ≤ ‖x‖·reach + lift
  INLINE bool isSettled(float norm, size_t place, float threshold) const {
    float bound = norm * reach[place] + (lift ? lift[place] : 0);
    return bound < threshold;
  }

  INLINE float scaleOf(uint32_t index) const { return scales ? scales[index] : 1; }
  INLINE float biasOf(uint32_t index) const { return biases ? biases[index] : 0; }

  // score = scale·(x·y) + bias
  INLINE float scoreFrom(float dot, uint32_t index) const {
    return dot * scaleOf(index) + biasOf(index);
  }

  // The row of y at a place. Past the end, the last one repeats.
  INLINE uint32_t indexAt(size_t place) const { return order[least(place, candidates - 1)]; }

  // The vectors at `count` places. False if an index is out of range.
  INLINE bool vectorsAt(size_t place, size_t count, const float** vectors) const {
    return rowsAt(y, order, place, count, vectors);
  }

  // The same of any matrix, given its row for each place.
  template <class T>
  INLINE bool rowsAt(const Dense<T>& matrix, const uint32_t* indexes, size_t place, size_t count,
                     T** rows) const {
    for (size_t i = 0; i < count; i++) {
      uint32_t index = indexes[least(place + i, candidates - 1)];
      if (index >= matrix.rows) return false;
      rows[i] = matrix[index];
    }
    if (place % BURST == 0) prefetchBurst(matrix, indexes, place + count);
    return true;
  }

 private:
  template <class T>
  INLINE void prefetchBurst(const Dense<T>& matrix, const uint32_t* indexes, size_t first) const {
    const size_t end = least(first + BURST, candidates);
    for (size_t place = first; place < end; place++) {
      if (indexes[place] < matrix.rows) prefetch(matrix[indexes[place]], matrix.stride);
    }
  }
};

// The sketches of a search's candidates.
//
// Inputs   codes, codings   the outputs of Sketch
//          rows             for each place in the order, the row of its sketch
struct Sketched {
  Dense<const int8_t> codes;
  const Coding* codings;
  const uint32_t* rows;

  Sketched(Arguments& in, const TopKSearch& search) {
    codes = in.matrix<int8_t>(search.rank);
    codings = reinterpret_cast<const Coding*>(in.input<float>(Sketch::floatsOfCodings(codes.rows)));
    rows = in.input<uint32_t>(search.candidates);
    in.require(codes.rows == search.y.rows);
  }

  // Both indexes at that place must have been checked.
  INLINE CandidateTerms termsAt(size_t place, const TopKSearch& search) const {
    const Coding coding = codings[rows[place]];
    if (!search.scales && !search.biases) return termsOfCandidate(coding);
    const uint32_t index = search.order[place];
    return termsOfCandidate(coding, search.scaleOf(index), search.biasOf(index));
  }
};

}  // namespace
