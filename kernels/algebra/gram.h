// The Gram matrix YᵀY, in floats or in 16-bit integers.
#pragma once

#include "../host/arguments.h"
#include "../simd/multiply.h"

namespace {

// Adds the outer products of a chunk of rows to the upper triangle of a total.
struct FloatChunk {
  static constexpr size_t ROWS = 96;
  float* packed;

  void prepare(size_t pitch, Scratch& scratch) { packed = scratch.take<float>(ROWS * pitch); }

  // total += Σ y yᵀ
  void add(Dense<const float> y, Range rows, float* total, size_t pitch, size_t rank) {
    const size_t count = rows.end - rows.first;
    for (size_t at = 0; at < count; at++) copy(packed + at * pitch, y[rows.first + at], y.stride);
    addOuterProducts(packed, count, total, pitch, rank);
  }
};

// The same in 16-bit arithmetic, two rows at a time. Each column of the chunk has a scale of its
// own.
struct ShortChunk {
  static constexpr size_t ROWS = 192;
  // Keeps the scale of a column of zeros above zero.
  static constexpr float LEAST_SQUARE = 1e-30f;
  // Separate sums hide the latency of the additions.
  static constexpr size_t CHAINS = 4;

  Pair* packed;
  // TILE_ROWS rows of packedᵀ·packed.
  Pair* products;
  float* scales;
  float* inverses;

  void prepare(size_t pitch, Scratch& scratch) {
    packed = scratch.take<Pair>(ROWS / 2 * pitch);
    products = scratch.take<Pair>(TILE_ROWS * pitch);
    scales = scratch.take<float>(pitch);
    inverses = scratch.take<float>(pitch);
  }

  // total += Σ y yᵀ
  void add(Dense<const float> y, Range rows, float* total, size_t pitch, size_t rank) {
    measureColumns(y, rows);
    pack(y, rows, pitch);
    const size_t depth = divideUp(rows.end - rows.first, 2);
    // Each band of the product prefetches its share of the next chunk.
    const size_t share = divideUp(ROWS * TILE_ROWS, rank);
    size_t next = rows.end;
    for (size_t first = 0; first < rank; first += TILE_ROWS) {
      const size_t shareEnd = least(next + share, y.rows);
      for (; next < shareEnd; next++) prefetch(y[next], y.stride);
      multiplyBand(first, depth, pitch, y.stride);
      addBand(first, total, pitch, y.stride);
    }
  }

 private:
  // scale = ‖column‖ / SHORT_LENGTH
  INLINE void measureColumns(Dense<const float> y, Range rows) {
    for (size_t d = 0; d < y.stride; d += LANES) {
      Floats scale = squareRoot(sumOfSquares(y, rows, d) + LEAST_SQUARE) / SHORT_LENGTH;
      store(scales + d, scale);
      store(inverses + d, 1 / scale);
    }
  }

  // Σ y², for a vector's worth of columns from d
  static INLINE Floats sumOfSquares(Dense<const float> y, Range rows, size_t d) {
    Floats squares[CHAINS] = {};
    size_t row = rows.first;
    for (; row + CHAINS <= rows.end; row += CHAINS) {
      UNROLL
      for (size_t i = 0; i < CHAINS; i++) squares[i] += load(y[row + i] + d) * load(y[row + i] + d);
    }
    for (; row < rows.end; row++) squares[0] += load(y[row] + d) * load(y[row] + d);
    return squares[0] + squares[1] + squares[2] + squares[3];
  }

  // packed = y / scale, rounded, with two rows in each row of pairs
  INLINE void pack(Dense<const float> y, Range rows, size_t pitch) {
    Pair* to = packed;
    for (size_t row = rows.first; row < rows.end; row += 2) {
      for (size_t d = 0; d < y.stride; d += LANES) {
        Floats inverse = load(inverses + d);
        Floats first = load(y[row] + d);
        Floats second = row + 1 < rows.end ? load(y[row + 1] + d) : Floats{};
        Pairs firstRounded = Pairs(first * inverse + ROUNDER);
        Pairs secondRounded = Pairs(second * inverse + ROUNDER);
        store(to + d, pairUp(firstRounded, secondRounded));
      }
      to += pitch;
    }
  }

  // products = TILE_ROWS rows of packedᵀ·packed from row `first`, from the diagonal rightwards
  INLINE void multiplyBand(size_t first, size_t depth, size_t pitch, size_t stride) {
    const size_t start = roundDown(first, LANES);
    const size_t columns = stride - start;
    const Pair* band = packed + first;
    auto transposed = [band, pitch](size_t row, size_t d) { return band[d * pitch + row]; };
    multiplyRows<Write::SET>(transposed, packed + start, pitch, depth, products + start, pitch,
                             columns);
  }

  // totalᵢⱼ += scaleᵢ · productᵢⱼ · scaleⱼ
  INLINE void addBand(size_t first, float* total, size_t pitch, size_t stride) const {
    const size_t start = roundDown(first, LANES);
    for (size_t row = 0; row < TILE_ROWS; row++) {
      float* to = total + (first + row) * pitch;
      float scale = scales[first + row];
      for (size_t d = start; d < stride; d += LANES) {
        Floats product = toFloats(load(products + row * pitch + d));
        store(to + d, load(to + d) + scale * product * load(scales + d));
      }
    }
  }
};

constexpr size_t MAX_PARTIALS = 1024;

// The upper triangle of YᵀY, as one partial sum per task, for GramTotal.
//
// Scalars  rank
//          tasks      how many partial sums
// Inputs   y          one vector a row
// Outputs  partials   tasks × rank × rank, in float64
template <class Chunk>
struct GramBy {
  // Moving to float64 now and then keeps the rounding error independent of the number of rows.
  static constexpr size_t CHUNKS_PER_FLUSH = 16;
  static constexpr size_t ROWS_PER_FLUSH = CHUNKS_PER_FLUSH * Chunk::ROWS;

  size_t rank;
  size_t tasks;
  Dense<const float> y;
  double* partials;

  size_t pitch;
  Chunk chunk;
  // The sum since the last flush.
  float* running;

  GramBy(Arguments& in, Scratch& scratch) {
    rank = in.rank();
    tasks = in.integer(1, MAX_PARTIALS);
    y = in.matrix(rank);
    partials = in.output<double>(uint64_t(tasks) * rank * rank);

    pitch = pitchFor(y.stride);
    chunk.prepare(pitch, scratch);
    running = scratch.take<float>(y.stride * pitch);
  }

  bool run(size_t task) {
    Range rows = Range::of(task, divideUp(y.rows, tasks), y.rows);
    double* total = partials + task * rank * rank;
    clear(total, rank * rank);
    for (size_t first = rows.first; first < rows.end; first += ROWS_PER_FLUSH) {
      Range batch = {first, least(first + ROWS_PER_FLUSH, rows.end)};
      sumInFloats(batch);
      flushTo(total);
    }
    return true;
  }

 private:
  // running = Σ y yᵀ
  INLINE void sumInFloats(Range rows) {
    clear(running, y.stride * pitch);
    for (size_t first = rows.first; first < rows.end; first += Chunk::ROWS) {
      Range chunkRows = {first, least(first + Chunk::ROWS, rows.end)};
      chunk.add(y, chunkRows, running, pitch, rank);
    }
  }

  // total += running
  INLINE void flushTo(double* total) const {
    for (size_t i = 0; i < rank; i++) {
      for (size_t j = i; j < rank; j++) total[i * rank + j] += running[i * pitch + j];
    }
  }
};

using Gram = GramBy<FloatChunk>;
using GramShort = GramBy<ShortChunk>;

// YᵀY from its partial sums. They are added in order, whatever the thread count was.
//
// Scalars  rank
//          count      how many partial sums
// Inputs   partials   count × rank × rank, in float64
// Outputs  total      rank × rank, both triangles
struct GramTotal {
  size_t tasks = 1;
  size_t rank;
  size_t count;
  const double* partials;
  double* total;

  GramTotal(Arguments& in, Scratch&) {
    rank = in.rank();
    count = in.integer(1, MAX_PARTIALS);
    partials = in.input<double>(uint64_t(count) * rank * rank);
    total = in.output<double>(uint64_t(rank) * rank);
  }

  bool run(size_t) {
    for (size_t i = 0; i < rank; i++) {
      double* row = total + i * rank;
      for (size_t j = 0; j < i; j++) row[j] = total[j * rank + i];
      clear(row + i, rank - i);
      for (size_t part = 0; part < count; part++) {
        const double* partialRow = partials + (part * rank + i) * rank;
        for (size_t j = i; j < rank; j++) row[j] += partialRow[j];
      }
    }
    return true;
  }
};

}  // namespace
