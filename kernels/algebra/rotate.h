// Taking vectors to another basis, in floats or in 16-bit integers.
#pragma once

#include "../host/arguments.h"
#include "../simd/bytes.h"
#include "../simd/multiply.h"

namespace {

// X ← X·Q. A lane of the product holds one float, or a pair of 16-bit integers.
//
// Scalars  rank
// Inputs   q         Q: rank × rank, in float64. In 16 bits it must be orthogonal.
//          chosen?   the rows to change, none of them twice; all if empty
//          units?    RotateShort only, with `bytes`: their unit in each dimension, padded
// Outputs  x         X: one vector a row, changed in place
//          bytes?    RotateShort only: a copy of the result, as simd/bytes.h lays it out
template <class Stored, class Lane>
struct RotateIn {
  static constexpr size_t ROWS_PER_TASK = 2048;
  // Rows are multiplied this many at a time.
  static constexpr size_t CHUNK = 64;
  static constexpr size_t PER_LANE = sizeof(Lane) / sizeof(Stored);
  static constexpr bool IS_SHORT = PER_LANE == 2;

  size_t tasks;
  size_t rank;
  const double* q;
  Dense<float> x;
  const uint32_t* chosen;
  size_t rowCount;
  const float* units = nullptr;
  Dense<Word> bytes = {};
  BytePacker packer;

  // Q, with each tile's columns in one contiguous panel of `depth` rows.
  Lane* panels;
  size_t depth;
  bool isPrepared = false;

  // A chunk of X before the product and after it. In 16 bits, each row has a scale.
  Stored* before;
  size_t beforePitch;
  Lane* after;
  size_t afterPitch;
  float scales[CHUNK];

  RotateIn(Arguments& in, Scratch& scratch) {
    rank = in.rank();
    q = in.input<double>(rank * rank);
    chosen = in.list<uint32_t>(rowCount);
    x = in.outputMatrix(rank);
    if (rowCount == 0) {
      chosen = nullptr;
      rowCount = x.rows;
    }
    if (IS_SHORT) {
      units = in.optional<float>(x.stride);
      bytes = in.outputMatrix<Word>(wordsFor(rank));
      in.require(bytes.rows == (units ? x.rows : 0));
      packer.prepare(rank, scratch);
    }

    tasks = divideUp(rowCount, ROWS_PER_TASK);
    depth = divideUp(rank, PER_LANE);
    beforePitch = PER_LANE * pitchFor(roundUp(depth, PADDING));
    afterPitch = pitchFor(x.stride);
    panels = scratch.take<Lane>(depth * x.stride);
    before = scratch.take<Stored>(CHUNK * beforePitch);
    after = scratch.take<Lane>(CHUNK * afterPitch);
  }

  bool run(size_t task) {
    if (!isPrepared) prepare();
    Range places = Range::of(task, ROWS_PER_TASK, rowCount);
    for (size_t place = places.first; place < places.end; place++) {
      if (rowAt(place) >= x.rows) return false;
    }
    for (size_t first = places.first; first < places.end; first += CHUNK) {
      size_t count = least(CHUNK, places.end - first);
      Range upcoming = {first + CHUNK, places.end};
      readChunk(first, count);
      multiplyChunk(count, upcoming);
      for (size_t at = 0; at < count; at++) writeRow(rowAt(first + at), at);
    }
    return true;
  }

 private:
  // The row of X at this place among those to change.
  INLINE size_t rowAt(size_t place) const { return chosen ? chosen[place] : place; }

  // Zero outside the matrix.
  float valueOfQ(size_t d, size_t j) const {
    return d < rank && j < rank ? float(q[d * rank + j]) : 0;
  }

  // SHORT_LENGTH·Q, rounded, in the low 16 bits
  Pair roundedOfQ(size_t d, size_t j) const {
    float value = valueOfQ(d, j) * SHORT_LENGTH + ROUNDER;
    return loadAs<Pair>(&value);
  }

  Lane laneOfQ(size_t d, size_t j) const {
    if constexpr (IS_SHORT) return pairUp(roundedOfQ(d, j), roundedOfQ(d + 1, j));
    else return valueOfQ(d, j);
  }

  void prepare() {
    packPanels();
    if (units) packer.useUnits(units);
    isPrepared = true;
  }

  void packPanels() {
    Lane* to = panels;
    size_t first = 0;
    while (first < x.stride) {
      size_t end = first + tileWidth<Lane>(x.stride - first);
      for (size_t d = 0; d < rank; d += PER_LANE) {
        for (size_t j = first; j < end; j++) *to++ = laneOfQ(d, j);
      }
      first = end;
    }
  }

  // before = `count` rows of X, then zero rows up to a whole tile
  INLINE void readChunk(size_t firstPlace, size_t count) {
    for (size_t at = 0; at < count; at++) {
      Stored* to = before + at * beforePitch;
      if constexpr (IS_SHORT) scales[at] = shorten(to, x[rowAt(firstPlace + at)], x.stride).value();
      else copy(to, x[rowAt(firstPlace + at)], x.stride);
    }
    size_t spareRows = roundUp(count, TILE_ROWS) - count;
    clear(before + count * beforePitch, spareRows * beforePitch);
  }

  // after = before·Q. Each tile prefetches the same part of the chunk that is to come.
  INLINE void multiplyChunk(size_t count, Range upcoming) {
    size_t first = 0;
    while (first < x.stride) {
      size_t width = tileWidth<Lane>(x.stride - first);
      for (size_t at = 0; at < count; at += TILE_ROWS) {
        const size_t next = upcoming.first + at;
        const size_t nextEnd = least(next + TILE_ROWS, upcoming.end);
        for (size_t place = next; place < nextEnd; place++) {
          prefetch(x[rowAt(place)] + first, width);
        }
        multiplyByPanel(at, first, width);
      }
      first += width;
    }
  }

  // TILE_ROWS rows of the chunk from `at`, by the panel of `width` columns from `first`.
  INLINE void multiplyByPanel(size_t at, size_t first, size_t width) {
    const size_t pitch = beforePitch;
    const Stored* rows = before + at * pitch;
    auto left = [rows, pitch](size_t r, size_t d) {
      return loadAs<Lane>(rows + r * pitch + PER_LANE * d);
    };
    const Lane* panel = panels + first * depth;
    Lane* result = after + at * afterPitch + first;
    multiplyRows<Write::SET>(left, panel, width, depth, result, afterPitch, width);
  }

  // Row `row` of X is at place `at` in the chunk.
  INLINE void writeRow(size_t row, size_t at) {
    float* result = x[row];
    const Lane* sums = after + at * afterPitch;
    const size_t size = x.stride;
    if constexpr (IS_SHORT) {
      // x = sums · the row's scale / SHORT_LENGTH
      float scale = scales[at] / SHORT_LENGTH;
      for (size_t d = 0; d < size; d += LANES) store(result + d, scale * toFloats(load(sums + d)));
      if (units) packer.pack(bytes[row], result);
    } else {
      copy(result, sums, size);
    }
  }
};

using Rotate = RotateIn<float, float>;
using RotateShort = RotateIn<int16_t, Pair>;

}  // namespace
