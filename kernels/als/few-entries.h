// The exact solution of a row that has few entries, which is most rows of a real catalogue.
#pragma once

#include "../simd/bytes.h"
#include "entry-pass.h"

namespace {

// With D = G + L, which is diagonal, and the row's n vectors as Y, Woodbury's identity gives
//   x = D⁻¹Yᵀa,  where  (I + W·K)·a = c  and  K = Y·D⁻¹·Yᵀ.
// That system is n × n. It needs no start, so such a row's vector need not be rotated either.
//
// Where G has a small part E beside its diagonal, the last x stands in for the new one in E·x. With
// v = D^−½·E·x, that takes D^−½·v off the solution, and adds W·Y·D^−½·v to c.
struct FewEntries {
  // A row of the system holds up to this many columns, and then c.
  static constexpr size_t MOST = PADDING - 1;
  static constexpr size_t PITCH = PADDING;

  size_t size = 0;
  const float* gramDiagonal = nullptr;
  const float* units = nullptr;

  // Z = Y·D^−½, so that K = Z·Zᵀ. Its rows lack their scales, which w and c hold instead.
  float* z = nullptr;
  float* v = nullptr;
  // [I + W·K | c]
  float* system = nullptr;
  // D^−½, and that times the units, for the ridge term `preparedFor`.
  float* roots = nullptr;
  float* rootsInUnits = nullptr;
  float preparedFor = -1;

  void prepare(size_t stride, const float* diagonal, const float* unitOfEach, Scratch& scratch) {
    size = stride;
    gramDiagonal = diagonal;
    units = unitOfEach;
    z = scratch.take<float>(PITCH * size);
    v = scratch.take<float>(size);
    system = scratch.take<float>(PITCH * PITCH);
    roots = scratch.take<float>(size);
    rootsInUnits = scratch.take<float>(size);
  }

  // Here the entries need no padding. `offProduct` is E·x, or null.
  void solve(Entries<Word> entries, float lambda, const float* offProduct, float* x) {
    if (lambda != preparedFor) takeRoots(lambda);
    for (size_t i = 0; i < entries.count; i++) unpack(entries.vectors[i], z + i * size);
    multiplyPairs(entries.count);
    weigh(entries);
    if (offProduct) allowFor(offProduct, entries);
    eliminate(entries.count);
    combine(entries.count, offProduct ? v : nullptr, x);
  }

 private:
  INLINE float& at(size_t i, size_t j) const { return system[i * PITCH + j]; }

  INLINE void takeRoots(float lambda) {
    for (size_t d = 0; d < size; d += LANES) {
      Floats unit = load(units + d);
      Floats root = unit > 0 ? 1 / squareRoot(load(gramDiagonal + d) + lambda) : Floats{};
      store(roots + d, root);
      store(rootsInUnits + d, root * unit);
    }
    preparedFor = lambda;
  }

  INLINE void unpack(const Word* vector, float* to) const {
    const size_t size = this->size;
    const float* factors = rootsInUnits;
    for (size_t d = 0; d < size; d += LANES) {
      store(to + d, unpackLanes(vector, d) * load(factors + d));
    }
  }

  // system = K, with zeros beside it
  INLINE void multiplyPairs(size_t count) {
    clear(system, count * PITCH);
    for (size_t first = 0; first < count; first += QUAD_LANES) {
      const float* quad[QUAD_LANES];
      for (size_t i = 0; i < QUAD_LANES; i++) quad[i] = z + least(first + i, count - 1) * size;
      for (size_t i = first; i < count; i++) {
        dotEach<QUAD_LANES>(quad, z + i * size, size, &at(i, first));
      }
    }
    for (size_t i = QUAD_LANES; i < count; i++) {
      for (size_t j = 0; j < roundDown(i, QUAD_LANES); j++) at(j, i) = at(i, j);
    }
  }

  // K → [I + W·K | c]
  INLINE void weigh(Entries<Word> entries) {
    for (size_t i = 0; i < entries.count; i++) {
      for (size_t j = 0; j < PITCH; j += LANES) {
        Floats column = laneNumbers() + float(j);
        Floats row = entries.weights[i] * load(&at(i, j));
        row = column == float(i) ? row + 1 : row;
        store(&at(i, j), column == float(MOST) ? entries.targets[i] + Floats{} : row);
      }
    }
  }

  // v = D^−½·E·x,  c += W·Z·v
  INLINE void allowFor(const float* offProduct, Entries<Word> entries) {
    const size_t size = this->size;
    for (size_t d = 0; d < size; d += LANES) store(v + d, load(offProduct + d) * load(roots + d));
    for (size_t i = 0; i < entries.count; i++) {
      at(i, MOST) += entries.weights[i] * dot(z + i * size, v, size);
    }
  }

  // Gauss–Jordan, which leaves a in the place of c. Every pivot is at least 1, but for rounding.
  INLINE void eliminate(size_t count) {
    for (size_t k = 0; k < count; k++) {
      const float inverse = 1 / greatest(at(k, k), 1.0f);
      float pivotRow[PITCH];
      for (size_t j = 0; j < PITCH; j += LANES) store(pivotRow + j, inverse * load(&at(k, j)));
      for (size_t i = 0; i < count; i++) addScaled(&at(i, 0), -at(i, k), pivotRow, PITCH);
      copy(&at(k, 0), pivotRow, PITCH);
    }
  }

  // x = D^−½·(Zᵀa − less)
  INLINE void combine(size_t count, const float* less, float* x) const {
    const size_t size = this->size;
    for (size_t d = 0; d < size; d += LANES) {
      Floats total = less ? -load(less + d) : Floats{};
      for (size_t i = 0; i < count; i++) total += at(i, MOST) * load(z + i * size + d);
      store(x + d, total * load(roots + d));
    }
  }
};

}  // namespace
