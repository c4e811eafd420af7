// Vectors as 8-bit integers times one step: a quarter of the bytes, which still tell of nearly
// every candidate that it cannot be among the best.
#pragma once

#include "../host/arguments.h"
#include "../simd/encode.h"

namespace {

// Scalars  rank
// Inputs   y          one vector a row
//          order      all rows of y, in the order in which searches visit them
// Outputs  sketches   the codes for each place in the order, padded to whole cache lines
//          codings    three floats for each sketch
struct Sketch {
  static constexpr size_t ROWS_PER_TASK = 4096;
  // Vectors are prefetched this many at a time.
  static constexpr size_t BURST = 32;

  size_t tasks;
  Dense<const float> y;
  const uint32_t* order;
  Dense<int8_t> sketches;
  Coding* codings;

  Sketch(Arguments& in, Scratch&) {
    size_t rank = in.rank();
    y = in.matrix(rank);
    order = in.input<uint32_t>(y.rows);
    sketches = in.outputMatrix<int8_t>(rank);
    codings = reinterpret_cast<Coding*>(in.output<float>(floatsOfCodings(y.rows)));
    in.require(sketches.rows == y.rows);
    tasks = divideUp(y.rows, ROWS_PER_TASK);
  }

  static uint64_t floatsOfCodings(uint64_t count) { return count * sizeof(Coding) / sizeof(float); }

  bool run(size_t task) {
    Range rows = Range::of(task, ROWS_PER_TASK, y.rows);
    for (size_t row = rows.first; row < rows.end; row++) {
      if (order[row] >= y.rows) return false;
    }
    for (size_t row = rows.first; row < rows.end; row++) {
      if (row % BURST == 0) {
        const size_t end = least(row + 2 * BURST, rows.end);
        for (size_t next = row + BURST; next < end; next++) prefetch(y[order[next]], y.stride);
      }
      codings[row] = encode(sketches[row], y[order[row]], y.stride, LEFT_LIMITS);
    }
    return true;
  }
};

}  // namespace
