// The copy in bytes of vectors that need no rotation.
#pragma once

#include "../host/arguments.h"
#include "../simd/bytes.h"

namespace {

// Scalars  rank
// Inputs   y       one vector a row
//          units   the unit of the bytes in each dimension, padded with zeros
// Outputs  bytes   a copy of y, as simd/bytes.h lays it out
struct PackBytes {
  static constexpr size_t ROWS_PER_TASK = 2048;
  // Rows are prefetched this far ahead.
  static constexpr size_t AHEAD = 4;

  size_t tasks;
  Dense<const float> y;
  const float* units;
  Dense<Word> bytes;
  BytePacker packer;

  PackBytes(Arguments& in, Scratch& scratch) {
    size_t rank = in.rank();
    y = in.matrix(rank);
    units = in.input<float>(y.stride);
    bytes = in.outputMatrix<Word>(wordsFor(rank));
    in.require(bytes.rows == y.rows);
    packer.prepare(rank, scratch);
    tasks = divideUp(y.rows, ROWS_PER_TASK);
  }

  bool run(size_t task) {
    packer.useUnits(units);
    Range rows = Range::of(task, ROWS_PER_TASK, y.rows);
    for (size_t row = rows.first; row < rows.end; row++) {
      if (row + AHEAD < rows.end) prefetch(y[row + AHEAD], y.stride);
      packer.pack(bytes[row], y[row]);
    }
    return true;
  }
};

}  // namespace
