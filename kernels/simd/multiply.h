// The register tile behind every dense product c = a·b. The left side is a function a(row, d), so
// that it can be read where it lies. A pitch is the distance from one row to the next.
#pragma once

#include "shorts.h"

namespace {

// TILE_ROWS × 3 accumulators, 3 vectors of b and one broadcast fill the register file.
#if VECTOR_BYTES == 64 || defined(__aarch64__)
constexpr size_t TILE_ROWS = 8;
#elif defined(__AVX2__)
constexpr size_t TILE_ROWS = 4;
#else
constexpr size_t TILE_ROWS = 2;
#endif
constexpr size_t TILE_VECTORS = 3;

// What a product does to c.
enum class Write { SET, ADD, SUBTRACT };

// total + left·right
template <class V, class T>
INLINE V multiplyAdd(V total, T left, V right) {
  return total + left * right;
}

INLINE Pairs multiplyAdd(Pairs total, Pair left, Pairs right) {
  Pairs inEveryLane = Pairs{} + left;
  return multiplyAdd(total, inEveryLane, right);
}

// Clang would start on the next row early. AVX2 has no register to spare for that, so a total would
// live in memory, and the product would take half as long again.
template <class V, size_t Vectors>
INLINE void finishRow([[maybe_unused]] V (&totals)[Vectors]) {
#if defined(__clang__) && VECTOR_BYTES == 32
  UNROLL
  for (V& total : totals) __asm__ volatile("" : "+v"(total));
#endif
}

// A product of pairs needs one more register still. So each row reads the last vector of b anew,
// from an address that Clang cannot recognise.
template <size_t Vectors, class T>
INLINE void reloadLast([[maybe_unused]] Vector<T> (&right)[Vectors], [[maybe_unused]] const T*& b) {
#if defined(__clang__) && VECTOR_BYTES == 32
  if constexpr (__is_same(T, Pair) && Vectors == TILE_VECTORS) {
    __asm__ volatile("" : "+r"(b));
    right[Vectors - 1] = load(b + (Vectors - 1) * LANES_OF<T>);
  }
#endif
}

// totals[r][v] += Σ over d of a(r, d) · b[d][v]
template <size_t Vectors, class T, class Element>
INLINE void accumulateTile(Element a, const T* b, size_t bPitch, size_t depth,
                           Vector<T> (&totals)[TILE_ROWS][Vectors]) {
  for (size_t d = 0; d < depth; d++) {
    Vector<T> right[Vectors];
    UNROLL
    for (size_t v = 0; v < Vectors; v++) right[v] = load(b + v * LANES_OF<T>);
    UNROLL
    for (size_t r = 0; r < TILE_ROWS; r++) {
      reloadLast<Vectors, T>(right, b);
      T left = a(r, d);
      UNROLL
      for (size_t v = 0; v < Vectors; v++) totals[r][v] = multiplyAdd(totals[r][v], left, right[v]);
      finishRow(totals[r]);
    }
    b += bPitch;
  }
}

// One tile of c: TILE_ROWS rows of `Vectors` vectors.
template <Write Mode, size_t Vectors, class T, class Element>
INLINE void multiplyTile(Element a, const T* b, size_t bPitch, size_t depth, T* c, size_t cPitch) {
  Vector<T> totals[TILE_ROWS][Vectors] = {};
  accumulateTile<Vectors>(a, b, bPitch, depth, totals);
  UNROLL
  for (size_t r = 0; r < TILE_ROWS; r++) {
    UNROLL
    for (size_t v = 0; v < Vectors; v++) {
      T* to = c + r * cPitch + v * LANES_OF<T>;
      if constexpr (Mode == Write::SET) store(to, totals[r][v]);
      if constexpr (Mode == Write::ADD) store(to, load(to) + totals[r][v]);
      if constexpr (Mode == Write::SUBTRACT) store(to, load(to) - totals[r][v]);
    }
  }
}

// How many columns the next tile takes.
template <class T>
INLINE size_t tileWidth(size_t columnsLeft) {
  size_t vectorsLeft = columnsLeft / LANES_OF<T>;
  // A tile of one vector is limited by its loads, so four go as two and two.
  bool wouldLeaveOne = vectorsLeft == TILE_VECTORS + 1;
  size_t vectors = wouldLeaveOne ? TILE_VECTORS - 1 : least(vectorsLeft, TILE_VECTORS);
  return vectors * LANES_OF<T>;
}

// TILE_ROWS rows of c, `columns` wide, from a(row, d) and the rows of b.
template <Write Mode, class T, class Element>
INLINE void multiplyRows(Element a, const T* b, size_t bPitch, size_t depth, T* c, size_t cPitch,
                         size_t columns) {
  size_t at = 0;
  while (at < columns) {
    size_t width = tileWidth<T>(columns - at);
    if (width == 3 * LANES_OF<T>) {
      multiplyTile<Mode, 3>(a, b + at, bPitch, depth, c + at, cPitch);
    } else if (width == 2 * LANES_OF<T>) {
      multiplyTile<Mode, 2>(a, b + at, bPitch, depth, c + at, cPitch);
    } else {
      multiplyTile<Mode, 1>(a, b + at, bPitch, depth, c + at, cPitch);
    }
    at += width;
  }
}

// TILE_ROWS rows of c ± pᵀp from row `first`, from the diagonal rightwards. p has `depth` rows.
template <Write Mode, class T>
void updateUpperRows(const T* p, size_t depth, T* c, size_t pitch, size_t first, size_t size) {
  size_t start = roundDown(first, LANES_OF<T>);
  size_t columns = roundUp(size, LANES_OF<T>) - start;
  auto transposed = [=](size_t row, size_t d) { return p[d * pitch + first + row]; };
  T* corner = c + first * pitch + start;
  multiplyRows<Mode>(transposed, p + start, pitch, depth, corner, pitch, columns);
}

// The upper triangle of c += pᵀp.
template <class T>
void addOuterProducts(const T* p, size_t depth, T* c, size_t pitch, size_t size) {
  for (size_t first = 0; first < size; first += TILE_ROWS) {
    updateUpperRows<Write::ADD>(p, depth, c, pitch, first, size);
  }
}

// Rows a large power of two apart would all fall into the same few cache sets.
INLINE size_t pitchFor(size_t stride) {
  constexpr size_t CLASHING_MULTIPLE = 64;
  return stride % CLASHING_MULTIPLE == 0 ? stride + PADDING : stride;
}

}  // namespace
