// Writes out a row's system of row-problem.h as A·x = b, for the direct solvers.
#pragma once

#include "../algebra/cholesky.h"
#include "row-problem.h"

namespace {

// Room for one row's system, in float32 or float64.
template <class T>
struct RowSystem {
  Cholesky<T> a;
  // Scaled copies of some vectors y, as far apart as the rows of A.
  T* packed;
  T* b;
  // One chunk's part of b. Added entry by entry, a million terms would lose several digits.
  T* chunkOfB;

  RowSystem(size_t stride, size_t packedRows, Scratch& scratch) : a(stride, scratch) {
    packed = scratch.take<T>(packedRows * a.pitch);
    b = scratch.take<T>(stride);
    chunkOfB = scratch.take<T>(stride);
  }
};

// After the arguments of RowProblem, G in one of two forms, or in neither for explicit feedback:
// Inputs   gramDiagonal?   a diagonal G, padded like a row
//          gram?           any G: rank × rank, in float64
struct NormalEquations : RowProblem {
  // Entries are added to A this many at a time.
  static constexpr size_t CHUNK = 64;

  const float* gramDiagonal;
  const double* gram;
  // Entries before `fetched` have been prefetched, and none from `taskEnd` on will be.
  size_t fetched;
  size_t taskEnd;

  explicit NormalEquations(Arguments& in) : RowProblem(in) {
    gramDiagonal = in.optional<float>(y.stride);
    gram = in.optional<double>(rank * rank);
  }

  // Sees that the vectors of these entries are on their way, with a burst of those that follow.
  INLINE void fetch(size_t first, size_t count) {
    if (first + count <= fetched) return;
    size_t end = least(first + greatest(count, BURST), taskEnd);
    for (size_t at = greatest(fetched, first); at < end; at++) prefetch(vectorOf(at), y.stride);
    fetched = end;
  }

  // A = G + L·I + Σ w·y yᵀ,  b = Σ c·y
  template <class T>
  void build(size_t row, RowSystem<T>& system) {
    system.a.reset(rank);
    clear(system.b, y.stride);
    const size_t end = entries.offsets[row + 1];
    for (size_t first = entries.offsets[row]; first < end; first += CHUNK) {
      size_t count = least(CHUNK, end - first);
      fetch(first, count);
      packChunk(first, count, system);
      addScaled(system.b, T(1), system.chunkOfB, y.stride);
      addOuterProducts(system.packed, count, system.a[0], system.a.pitch, rank);
    }
    addGramAndRidge(row, system.a);
  }

 private:
  // packed[i] = √w·y,  chunkOfB = Σ c·y
  template <class T>
  INLINE void packChunk(size_t first, size_t count, RowSystem<T>& system) const {
    // Copies in registers: the compiler must assume that any store could change a member.
    const RowProblem problem = *this;
    const size_t pitch = system.a.pitch;
    T* packed = system.packed;
    T* b = system.chunkOfB;
    clear(b, problem.y.stride);
    for (size_t i = 0; i < count; i++) {
      const float* from = problem.vectorOf(first + i);
      T* to = packed + i * pitch;
      float value = problem.entries.values[first + i];
      T root = problem.implicit ? squareRoot(T(problem.weight(value))) : 1;
      T c = problem.target(value);
      for (size_t d = 0; d < problem.y.stride; d += LANES_OF<T>) {
        Vector<T> part = loadConverted<T>(from + d);
        store(to + d, root * part);
        store(b + d, load(b + d) + c * part);
      }
    }
  }

  // A += G + L·I
  template <class T>
  INLINE void addGramAndRidge(size_t row, Cholesky<T>& a) const {
    T lambda = T(ridge(row));
    for (size_t i = 0; i < rank; i++) {
      a[i][i] += lambda + (gramDiagonal ? gramDiagonal[i] : 0);
      if (!gram) continue;
      for (size_t j = i; j < rank; j++) a[i][j] += T(gram[i * rank + j]);
    }
  }
};

}  // namespace
