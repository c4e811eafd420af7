// Measuring and changing the lengths of vectors.
#pragma once

#include "../host/arguments.h"

namespace {

// Scalars  rank
// Inputs   x       one vector a row
// Outputs  norms   one for each row
struct Norms {
  static constexpr size_t ROWS_PER_TASK = 8192;

  size_t tasks;
  Dense<const float> x;
  float* norms;

  Norms(Arguments& in, Scratch&) {
    size_t rank = in.rank();
    x = in.matrix(rank);
    norms = in.output<float>(x.rows);
    tasks = divideUp(x.rows, ROWS_PER_TASK);
  }

  bool run(size_t task) {
    Range rows = Range::of(task, ROWS_PER_TASK, x.rows);
    for (size_t row = rows.first; row < rows.end; row++) {
      // ‖x‖ = √(x·x)
      norms[row] = squareRoot(dot(x[row], x[row], x.stride));
    }
    return true;
  }
};

// x ← factor·x
//
// Scalars  rank
//          factor
// Outputs  x   one vector a row
struct ScaleRows {
  static constexpr size_t ROWS_PER_TASK = 8192;

  size_t tasks;
  float factor;
  Dense<float> x;

  ScaleRows(Arguments& in, Scratch&) {
    size_t rank = in.rank();
    factor = float(in.number());
    x = in.outputMatrix(rank);
    tasks = divideUp(x.rows, ROWS_PER_TASK);
  }

  bool run(size_t task) {
    Range rows = Range::of(task, ROWS_PER_TASK, x.rows);
    for (size_t row = rows.first; row < rows.end; row++) {
      float* values = x[row];
      for (size_t d = 0; d < x.stride; d += LANES) store(values + d, factor * load(values + d));
    }
    return true;
  }
};

}  // namespace
