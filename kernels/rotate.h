#pragma once

#include "arguments.h"
#include "multiply.h"

namespace {

// X ← X·Q, in place.
struct Rotate {
  static constexpr size_t ROWS_PER_TASK = 2048, CHUNK = 64;
  size_t rank, tasks, pitch;
  const double* q;
  Dense<float> x;
  float *panels, *before, *after;
  bool isPacked = false;

  Rotate(Arguments& in, Scratch& scratch) {
    rank = in.rank();
    q = in.input<double>(rank * rank);
    x = in.outputMatrix(rank);
    tasks = divideUp(x.rows, ROWS_PER_TASK);
    pitch = pitchFor(x.stride);
    panels = scratch.take<float>(rank * x.stride);
    before = scratch.take<float>(CHUNK * pitch);
    after = scratch.take<float>(CHUNK * pitch);
  }

  // Each tile's columns of Q become one contiguous panel.
  void pack() {
    float* to = panels;
    for (size_t first = 0, width; first < x.stride; first += width) {
      width = tileWidth<float>(x.stride - first);
      for (size_t d = 0; d < rank; d++) {
        for (size_t j = first; j < first + width; j++) *to++ = j < rank ? float(q[d * rank + j]) : 0;
      }
    }
    isPacked = true;
  }

  bool run(size_t task) {
    if (!isPacked) pack();
    Range rows = Range::of(task, ROWS_PER_TASK, x.rows);
    for (size_t row = rows.first; row < rows.end; row += CHUNK) {
      size_t count = least(CHUNK, rows.end - row);
      for (size_t at = 0; at < count; at++) copy(before + at * pitch, x[row + at], x.stride);
      clear(before + count * pitch, (roundUp(count, TILE_ROWS) - count) * pitch);
      for (size_t first = 0, width; first < x.stride; first += width) {
        width = tileWidth<float>(x.stride - first);
        for (size_t at = 0; at < count; at += TILE_ROWS) {
          size_t next = row + CHUNK + at;
          for (size_t ahead = next; ahead < least(next + TILE_ROWS, rows.end); ahead++)
            prefetch(x[ahead] + first, width);
          auto left = [from = before + at * pitch, step = pitch](size_t r, size_t d) { return from[r * step + d]; };
          multiplyRows<Write::SET>(left, panels + first * rank, width, rank, after + at * pitch + first, pitch, width);
        }
      }
      for (size_t at = 0; at < count; at++) copy(x[row + at], after + at * pitch, x.stride);
    }
    return true;
  }
};

}  // namespace
