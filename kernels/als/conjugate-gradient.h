// The fast, approximate solver of ALS. Below, A·x = b is the system of row-problem.h.
#pragma once

#include "entry-list.h"
#include "entry-pass-bytes.h"
#include "entry-pass.h"
#include "few-entries.h"
#include "off-diagonal.h"
#include "row-problem.h"

namespace {

// A few steps of preconditioned conjugate gradient on each row, from its last value. The caller has
// rotated both sides so that G is diagonal, which leaves one pass over the row's entries as the
// whole cost of a step. Or G is only nearly diagonal: the rest of it, E, then counts in the first
// residual, and the steps ignore it.
//
// After the arguments of RowProblem:
// Scalars  steps          the most that a row takes
//          tolerance      a step is the last if it can gain no more than this share of xᵀ(G + L)x
//          overshoot      ω: a row moves this many times as far as its steps would take it
//          fewEntries     over bytes only: rows of up to this many are solved as in few-entries.h
// Inputs   gramDiagonal   G, padded like a row; zeros for explicit feedback
//          units          over bytes only: their unit in each dimension, padded with zeros
//          offDiagonal?   over bytes only: as OffDiagonal takes it
// Outputs  x              a vector for each row, improved in place
template <class Stored>
struct ConjugateGradientOver : RowProblemOver<Stored> {
  using Problem = RowProblemOver<Stored>;
  using Problem::entries;
  using Problem::IS_BYTES;
  using Problem::y;

  static constexpr size_t MAX_STEPS = 10000;
  // A row of more bytes than this leaves the second-level cache between its passes.
  static constexpr size_t CACHED_BYTES = 900 << 10;
  // A row is solved once its squared error has shrunk to this share of the first.
  static constexpr float CONVERGED = 1e-12f;

  size_t steps;
  float tolerance;
  float overshoot;
  size_t fewEntries = 0;
  const float* gramDiagonal;
  const float* units = nullptr;
  Dense<float> x;
  EntryList<Stored> list;
  EntryPass<Stored> entryPass;
  FewEntries closedForm;
  OffDiagonal offDiagonal;

  // For each dimension.
  float* diagonal;   // G + L
  float* inverse;    // M⁻¹, the preconditioner
  float* residual;   // r = b − A·x
  float* direction;  // p
  float* product;    // A·p

  ConjugateGradientOver(Arguments& in, Scratch& scratch) : Problem(in), list(*this, scratch) {
    steps = in.integer(1, MAX_STEPS);
    tolerance = float(in.number());
    overshoot = float(in.number());
    x = in.outputMatrix(this->rank);
    gramDiagonal = in.input<float>(x.stride);
    if (IS_BYTES) {
      fewEntries = in.integer(0, FewEntries::MOST);
      units = in.input<float>(x.stride);
      in.require(this->implicit);
      closedForm.prepare(x.stride, gramDiagonal, units, scratch);
      offDiagonal.prepare(in, scratch, this->rank, gramDiagonal);
    }
    in.require(x.rows == entries.rows);

    entryPass.prepare(this->rank, units, scratch);
    diagonal = scratch.take<float>(x.stride);
    inverse = scratch.take<float>(x.stride);
    residual = scratch.take<float>(x.stride);
    direction = scratch.take<float>(x.stride);
    product = scratch.take<float>(x.stride);
  }

  bool run(size_t task) {
    Range rows;
    if (!this->rowsOf(task, rows)) return false;
    list.beginTask(rows);
    const size_t ahead = offDiagonal.isGiven() ? OffDiagonal::CHUNK : 1;
    for (size_t row = rows.first; row < rows.end; row++) {
      const bool startsChunk = (row - rows.first) % OffDiagonal::CHUNK == 0;
      if (IS_BYTES && offDiagonal.isGiven() && startsChunk) {
        offDiagonal.multiply(x, {row, least(row + OffDiagonal::CHUNK, rows.end)});
      }
      if (row + ahead < rows.end) prefetch(x[row + ahead], x.stride);
      solve(row);
    }
    return true;
  }

 private:
  INLINE void solve(size_t row) {
    if (entries.length(row) == 0) return clear(x[row], x.stride);
    list.beginRow(row);
    const float lambda = float(this->ridge(row));
    const float* offProduct = offDiagonal.productOf(row);
    if (list.count <= fewEntries) solveInClosedForm(x[row], lambda, offProduct);
    else takeSteps(x[row], lambda, offProduct);
  }

  void solveInClosedForm(float* solution, float lambda, const float* offProduct) {
    if constexpr (IS_BYTES) {
      list.gather({0, list.count});
      const Entries<Word> all = {list.vectors, list.weights, list.targets, list.count};
      closedForm.solve(all, lambda, offProduct, solution);
    }
  }

  void takeSteps(float* solution, float lambda, const float* offProduct) {
    const float smallGain = tolerance * startFrom(solution, lambda);
    if (offProduct) addScaled(residual, -1.0f, offProduct, x.stride);
    const float totalWeight = firstPass(solution);
    const float firstError = precondition(totalWeight, lambda);

    float error = firstError;
    float keep = 0;
    for (size_t step = 1; error > CONVERGED * firstError; step++) {
      // The last step needs only pᵀAp, not Ap. A step gains α·error, and α is about 1 or less.
      const bool isLast = step == steps || error < smallGain;
      float curvature = turnDirection(keep);
      curvature += isLast ? laterPass<Pass::CURVATURE>() : laterPass<Pass::PRODUCT>();

      // α = error / pᵀAp
      const float length = error / curvature;
      if (!(length > 0 && length < INFINITE)) return;
      if (isLast) return addScaled(solution, overshoot * length, direction, x.stride);

      // β = error / last error
      const float lastError = error;
      error = advance(solution, length);
      keep = error / lastError;
    }
  }

  // r = −(G + L)·x,  p = 0. Returns xᵀ(G + L)x.
  INLINE float startFrom(const float* solution, float lambda) {
    const size_t size = x.stride;
    Floats squares = {};
    for (size_t d = 0; d < size; d += LANES) {
      Floats withRidge = load(gramDiagonal + d) + lambda;
      Floats value = load(solution + d);
      store(diagonal + d, withRidge);
      store(residual + d, -withRidge * value);
      store(direction + d, Floats{});
      squares += withRidge * value * value;
    }
    return sum(squares);
  }

  // M = (1 + Σ w / rows of y)·G + L, which is A for vectors y picked at random. Explicit feedback
  // has no G, and M = L + ‖y‖² of one entry only keeps pᵀAp within float32 on any scale of ratings.
  // Returns the error, rᵀM⁻¹r.
  INLINE float precondition(float totalWeight, float lambda) {
    const size_t size = x.stride;
    const Floats uniform = Floats{} + (this->implicit ? 0 : inverseSizeOfRow(lambda));
    const float share = 1 + totalWeight / float(y.rows);
    Floats squares = {};
    for (size_t d = 0; d < size; d += LANES) {
      Floats factor = this->implicit ? 1 / (share * load(gramDiagonal + d) + lambda) : uniform;
      store(inverse + d, factor);
      squares += load(residual + d) * factor * load(residual + d);
    }
    return sum(squares);
  }

  INLINE float inverseSizeOfRow(float lambda) const {
    float size = lambda;
    if constexpr (!IS_BYTES) size += dot(list.vectors[0], list.vectors[0], x.stride);
    return size > 0 ? 1 / size : 1;
  }

  // p ← M⁻¹r + β·p,  product = (G + L)·p. Returns pᵀ(G + L)p.
  INLINE float turnDirection(float keep) {
    const size_t size = x.stride;
    Floats squares = {};
    for (size_t d = 0; d < size; d += LANES) {
      Floats p = load(residual + d) * load(inverse + d) + keep * load(direction + d);
      Floats timesDiagonal = p * load(diagonal + d);
      store(direction + d, p);
      store(product + d, timesDiagonal);
      squares += p * timesDiagonal;
    }
    return sum(squares);
  }

  // x += ω·α·p,  r −= α·Ap, which is the residual without ω. Returns the error.
  INLINE float advance(float* solution, float length) {
    const size_t size = x.stride;
    const float move = overshoot * length;
    Floats squares = {};
    for (size_t d = 0; d < size; d += LANES) {
      Floats r = load(residual + d) - length * load(product + d);
      squares += r * load(inverse + d) * r;
      store(solution + d, load(solution + d) + move * load(direction + d));
      store(residual + d, r);
    }
    return sum(squares);
  }

  // r += Σ (c − w·(y·x))·y, gathering the entries on the way. Returns Σ w.
  float firstPass(const float* solution) {
    entryPass.begin(solution);
    float totalWeight = 0;
    for (size_t at = 0; at < list.count; at += entryPass.block) {
      totalWeight += list.gather(blockAt(at));
      entryPass.template over<Pass::RESIDUAL>(list.entriesOf(blockAt(at)), residual);
    }
    return totalWeight;
  }

  // Returns the entries' part of pᵀAp. A PRODUCT also adds their part of A·p to `product`.
  template <Pass Kind>
  float laterPass() {
    const bool isCached = list.count * y.stride * sizeof(Stored) <= CACHED_BYTES;
    entryPass.begin(direction);
    float curvature = 0;
    for (size_t at = 0; at < list.count; at += entryPass.block) {
      if (!isCached) prefetchAgain(blockAt(at + entryPass.block));
      curvature += entryPass.template over<Kind>(list.entriesOf(blockAt(at)), product);
    }
    return curvature;
  }

  INLINE void prefetchAgain(Range block) const {
    for (size_t at = block.first; at < block.end; at++) prefetch(list.vectors[at], y.stride);
  }

  // The block that starts at this place of the row.
  INLINE Range blockAt(size_t at) const { return {at, least(at + entryPass.block, list.count)}; }
};

using ConjugateGradient = ConjugateGradientOver<float>;
using ConjugateGradientBytes = ConjugateGradientOver<Word>;

}  // namespace
