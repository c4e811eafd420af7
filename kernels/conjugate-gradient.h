#pragma once

#include "half.h"
#include "row-problem.h"

namespace {

// A few steps of preconditioned conjugate gradient on each row, from its last value. The caller has rotated both sides
// so that G is diagonal, which leaves one pass over the row's entries as the whole cost of a step.
template <class Stored>
struct ConjugateGradientOver : RowProblemOver<Stored> {
  using Problem = RowProblemOver<Stored>;
  using Problem::entries;
  using Problem::y;
  enum class Pass { RESIDUAL, PRODUCT, CURVATURE };
  static constexpr size_t AHEAD = 16, BURST = 128, PACK_FROM = 400, PACKED_BYTES = 128 << 20;
  static constexpr size_t STREAM_FROM_BYTES = 2 << 20;
  size_t steps, packable;
  const float* gramDiagonal;
  Dense<float> x;
  const Stored** vectors;
  Stored* packed;
  float *weights, *targets, *diagonal, *inverse, *residual, *direction, *product;
  // Entries before `fetched` have been prefetched.
  size_t fetched, taskEnd;

  ConjugateGradientOver(Arguments& in, Scratch& scratch) : Problem(in) {
    steps = in.integer(1, 10000);
    x = in.outputMatrix(this->rank);
    gramDiagonal = in.input<float>(x.stride);
    in.require(x.rows == entries.rows);
    packable = least(entries.longestRow, PACKED_BYTES / (y.stride * sizeof(Stored)));
    packed = scratch.take<Stored>(packable * y.stride);
    vectors = scratch.take<const Stored*>(entries.longestRow + 4);
    weights = scratch.take<float>(entries.longestRow + 4);
    targets = scratch.take<float>(entries.longestRow + 4);
    diagonal = scratch.take<float>(x.stride);
    inverse = scratch.take<float>(x.stride);
    residual = scratch.take<float>(x.stride);
    direction = scratch.take<float>(x.stride);
    product = scratch.take<float>(x.stride);
  }

  bool run(size_t task) {
    Range rows;
    if (!this->rowsOf(task, rows)) return false;
    fetched = entries.offsets[rows.first];
    taskEnd = entries.offsets[rows.end];
    for (size_t row = rows.first; row < rows.end; row++) {
      if (row + 1 < rows.end) prefetch(x[row + 1], x.stride);
      if (entries.length(row) == 0) clear(x[row], x.stride);
      else solve(row);
    }
    return true;
  }

  // Prefetches come in long bursts. Each one that misses the TLB holds up the instructions behind it, so spread among
  // the arithmetic they would wait one at a time.
  INLINE void fetchUpTo(size_t entry) {
    for (size_t end = least(entry, taskEnd); fetched < end; fetched++) prefetch(y[entries.indexes[fetched]], y.stride);
  }

  template <int Which>
  struct Part {
    static constexpr int WHICH = Which;
  };

  // Calls body(d, part) for each vector of a row, where d is the start of the pair that it belongs to.
  template <class Body>
  INLINE void sweep(Body body) const {
    const size_t size = x.stride;
    size_t d = 0;
    for (; d + 2 * LANES <= size; d += 2 * LANES) body(d, Part<0>{}), body(d, Part<1>{});
    if (LANES == PADDING && d < size) body(d, Part<0>{});
  }

  // RESIDUAL: out += Σ (c − w·(y·p))·y.  PRODUCT: out += Σ w·(y·p)·y.  CURVATURE: returns Σ w·(y·p)².
  // Several entries at once share the loads of p and out, and hide the latency of the horizontal sums.
  template <Pass Kind, int Count>
  INLINE float visit(size_t at, const float* p, float* __restrict out) {
    const Stored* group[Count];
    UNROLL for (int i = 0; i < Count; i++) group[i] = vectors[at + i];
    Floats totals[Count] = {};
    sweep([&](size_t d, auto part) __attribute__((always_inline)) {
      constexpr int WHICH = decltype(part)::WHICH;
      Floats shared = load(p + d + WHICH * LANES);
      UNROLL for (int i = 0; i < Count; i++) totals[i] += widen<WHICH>(group[i] + d) * shared;
    });
    float scales[Count];
    Quad curvature = {};
    UNROLL for (int i = 0; i < Count; i += 4) {
      Quad dots = sumEach(totals + i), weighted = loadAs<Quad>(weights + at + i) * dots;
      curvature += weighted * dots;
      store(scales + i, Kind == Pass::RESIDUAL ? loadAs<Quad>(targets + at + i) - weighted : weighted);
    }
    if (Kind == Pass::CURVATURE) return (curvature[0] + curvature[2]) + (curvature[1] + curvature[3]);
    sweep([&](size_t d, auto part) __attribute__((always_inline)) {
      constexpr int WHICH = decltype(part)::WHICH;
      Floats total = load(out + d + WHICH * LANES);
      UNROLL for (int i = 0; i < Count; i++) total += scales[i] * widen<WHICH>(group[i] + d);
      store(out + d + WHICH * LANES, total);
    });
    return 0;
  }

  template <Pass Kind>
  float pass(size_t count, const float* p, float* out) {
    size_t at = 0;
    float curvature = 0;
    for (; at + 8 <= count; at += 8) {
      if (count * y.stride * sizeof(Stored) > STREAM_FROM_BYTES && at + 24 <= packable) prefetch(packed + (at + 16) * y.stride, 8 * y.stride);
      curvature += visit<Kind, 8>(at, p, out);
    }
    return at < count ? curvature + visit<Kind, 4>(at, p, out) : curvature;
  }

  // A long row is scattered over more pages than the TLB holds, so it is copied together once for all its passes.
  void pack(size_t first, size_t count) {
    for (size_t at = 0; at < count; at++) {
      fetchUpTo(first + at + AHEAD);
      Stored* to = packed + at * y.stride;
      for (size_t d = 0; d < y.stride; d += VECTOR_BYTES / sizeof(Stored)) store(to + d, loadAs<Floats>(vectors[at] + d));
      vectors[at] = to;
    }
  }

  // Lists the row's vectors and weights, padded with weightless ones to a multiple of four.
  size_t gather(size_t row, float& totalWeight) {
    size_t first = entries.offsets[row], count = entries.length(row);
    for (size_t at = 0; at < count; at++) {
      float value = entries.values[first + at], weight = this->weight(value);
      vectors[at] = y[entries.indexes[first + at]];
      totalWeight += weight;
      weights[at] = weight;
      targets[at] = this->target(value);
    }
    fetched = greatest(fetched, first);
    if (count > PACK_FROM) pack(first, least(count, packable));
    else if (fetched < first + count) fetchUpTo(first + greatest(count, BURST));
    for (; count % 4 != 0; count++) {
      vectors[count] = vectors[0];
      weights[count] = targets[count] = 0;
    }
    return count;
  }

  void solve(size_t row) {
    const size_t size = x.stride;
    float *solution = x[row], totalWeight = 0;
    size_t count = gather(row, totalWeight);

    // The preconditioner is G + L plus what Σ w·y yᵀ would be for vectors picked at random.
    float lambda = float(this->ridge(row)), share = 1 + totalWeight / float(y.rows);
    for (size_t d = 0; d < size; d += LANES) {
      Floats gram = load(gramDiagonal + d);
      store(diagonal + d, gram + lambda);
      store(inverse + d, this->implicit ? 1 / (share * gram + lambda) : Floats{} + 1);
      store(residual + d, -(gram + lambda) * load(solution + d));
      store(direction + d, Floats{});
    }
    pass<Pass::RESIDUAL>(count, solution, residual);

    float previous = 0, initial = 0;
    for (size_t step = 0; step < steps; step++) {
      Floats squares = {};
      for (size_t d = 0; d < size; d += LANES) squares += load(residual + d) * load(inverse + d) * load(residual + d);
      float progress = sum(squares);
      if (step == 0) initial = progress;
      if (!(progress > 1e-12f * initial)) return;
      float keep = step == 0 ? 0 : progress / previous;
      previous = progress;
      for (size_t d = 0; d < size; d += LANES) {
        Floats p = load(residual + d) * load(inverse + d) + keep * load(direction + d);
        store(direction + d, p);
        store(product + d, p * load(diagonal + d));
      }
      // The last step needs only pᵀAp, not Ap.
      bool isLast = step + 1 == steps;
      float curvature = isLast ? pass<Pass::CURVATURE>(count, direction, product)
                               : pass<Pass::PRODUCT>(count, direction, product);
      curvature += dot(direction, product, size);
      float length = progress / curvature;
      if (!(length > 0 && length < INFINITE)) return;
      addScaled(solution, length, direction, size);
      if (!isLast) addScaled(residual, -length, product, size);
    }
  }
};

using ConjugateGradient = ConjugateGradientOver<float>;
using ConjugateGradientHalf = ConjugateGradientOver<Half>;

}  // namespace
