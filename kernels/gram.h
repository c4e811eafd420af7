#pragma once

#include "arguments.h"
#include "multiply.h"

namespace {

// The upper triangle of YᵀY, as one partial sum per task. The caller adds them in order, whatever the thread count.
struct Gram {
  static constexpr size_t CHUNK = 96, CHUNKS_PER_FLUSH = 16;
  size_t rank, tasks, pitch;
  Dense<const float> y;
  double* partials;
  float *packed, *running;

  Gram(Arguments& in, Scratch& scratch) {
    rank = in.rank();
    tasks = in.integer(1, 1024);
    y = in.matrix(rank);
    partials = in.output<double>(uint64_t(tasks) * rank * rank);
    pitch = pitchFor(y.stride);
    packed = scratch.take<float>(CHUNK * pitch);
    running = scratch.take<float>(y.stride * pitch);
  }

  bool run(size_t task) {
    Range rows = Range::of(task, divideUp(y.rows, tasks), y.rows);
    double* total = partials + task * rank * rank;
    clear(total, rank * rank);
    for (size_t row = rows.first; row < rows.end;) {
      clear(running, y.stride * pitch);
      for (size_t chunk = 0; chunk < CHUNKS_PER_FLUSH && row < rows.end; chunk++) {
        size_t count = least(CHUNK, rows.end - row);
        for (size_t at = 0; at < count; at++) copy(packed + at * pitch, y[row++], y.stride);
        addOuterProducts(packed, count, running, pitch, rank);
      }
      // Moving to float64 now and then keeps the rounding error independent of the number of rows.
      for (size_t i = 0; i < rank; i++) {
        for (size_t j = i; j < rank; j++) total[i * rank + j] += running[i * pitch + j];
      }
    }
    return true;
  }
};

}  // namespace
