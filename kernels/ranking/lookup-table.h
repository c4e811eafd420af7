// A large sparse matrix of which a call may read only a few rows.
#pragma once

#include "../host/arguments.h"

namespace {

// Checking every offset would take longer than answering one query, so a row must pass
// `hasRowsOf` before it is read.
struct LookupTable : Sparse {
  LookupTable() = default;

  // Three inputs: offsets, indexes, then values. No values stand for all ones.
  explicit LookupTable(Arguments& in) : Sparse{} {
    size_t offsetCount;
    offsets = in.list<uint32_t>(offsetCount);
    indexes = in.list<uint32_t>(entries);
    values = in.optional<float>(entries);
    in.require(offsetCount > 0 && offsetCount <= MAX_COUNT && entries <= MAX_COUNT);
    rows = in.ok() ? offsetCount - 1 : 0;
  }

  // Whether it has every row that these rows of `naming` hold.
  bool hasRowsOf(const Sparse& naming, Range range) const {
    bool hasAll = true;
    for (size_t at = naming.offsets[range.first]; at < naming.offsets[range.end]; at++) {
      hasAll &= hasRow(naming.indexes[at]);
    }
    return hasAll;
  }

 private:
  INLINE bool hasRow(size_t row) const {
    return row < rows && offsets[row] <= offsets[row + 1] && offsets[row + 1] <= entries;
  }
};

}  // namespace
