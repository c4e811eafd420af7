#pragma once

#include "arguments.h"
#include "multiply.h"

namespace {

// X ← X·Q in place, for an orthogonal Q, in 16-bit arithmetic. If asked, it also leaves a 16-bit copy of the result.
struct RotateShort {
  static constexpr size_t ROWS_PER_TASK = 2048, CHUNK = 64;
  size_t rank, tasks, depth, pairPitch, pitch;
  const double* q;
  Dense<float> x;
  Dense<int16_t> shorts;
  Pair *panels, *after;
  int16_t* before;
  bool isPacked = false;

  RotateShort(Arguments& in, Scratch& scratch) {
    rank = in.rank();
    q = in.input<double>(rank * rank);
    x = in.outputMatrix(rank);
    shorts = in.outputMatrix<int16_t>(rank);
    in.require(shorts.rows == 0 || shorts.rows == x.rows);
    tasks = divideUp(x.rows, ROWS_PER_TASK);
    depth = divideUp(rank, 2);
    pairPitch = pitchFor(shorts.stride / 2);
    pitch = pitchFor(x.stride);
    panels = scratch.take<Pair>(depth * x.stride);
    before = scratch.take<int16_t>(CHUNK * 2 * pairPitch);
    after = scratch.take<Pair>(CHUNK * pitch);
  }

  Pair rounded(size_t d, size_t j) const {
    float value = (d < rank && j < rank ? float(q[d * rank + j]) * SHORT_LENGTH : 0) + ROUNDER;
    return loadAs<Pair>(&value) & 0xffff;
  }

  // Each tile's columns of Q become one contiguous panel.
  void pack() {
    Pair* to = panels;
    for (size_t first = 0, width; first < x.stride; first += width) {
      width = tileWidth<Pair>(x.stride - first);
      for (size_t d = 0; d < rank; d += 2) {
        for (size_t j = first; j < first + width; j++) *to++ = rounded(d, j) | rounded(d + 1, j) << 16;
      }
    }
    isPacked = true;
  }

  bool run(size_t task) {
    if (!isPacked) pack();
    Range rows = Range::of(task, ROWS_PER_TASK, x.rows);
    for (size_t row = rows.first; row < rows.end; row += CHUNK) {
      const size_t count = least(CHUNK, rows.end - row), step = 2 * pairPitch;
      float scales[CHUNK];
      for (size_t at = 0; at < count; at++) scales[at] = shorten(before + at * step, x[row + at], x.stride).value();
      clear(before + count * step, (roundUp(count, TILE_ROWS) - count) * step);
      for (size_t first = 0, width; first < x.stride; first += width) {
        width = tileWidth<Pair>(x.stride - first);
        for (size_t at = 0; at < count; at += TILE_ROWS) {
          size_t next = row + CHUNK + at;
          for (size_t ahead = next; ahead < least(next + TILE_ROWS, rows.end); ahead++)
            prefetch(x[ahead] + first, width);
          auto left = [from = before + at * step, step](size_t r, size_t d) {
            return loadAs<Pair>(from + r * step + 2 * d);
          };
          multiplyRows<Write::SET>(left, panels + first * depth, width, depth, after + at * pitch + first, pitch,
                                   width);
        }
      }
      for (size_t at = 0; at < count; at++) {
        float *result = x[row + at], scale = scales[at] / SHORT_LENGTH;
        for (size_t d = 0; d < x.stride; d += LANES) store(result + d, scale * toFloats(load(after + at * pitch + d)));
        if (shorts.rows > 0) shortenWithScale(shorts[row + at], result, x.stride);
      }
    }
    return true;
  }
};

}  // namespace
