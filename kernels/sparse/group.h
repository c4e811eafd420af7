// A stable counting sort of entries by their keys, which is also how a matrix is transposed.
// The entries are cut into equal parts, one task each. Every part has its own counter for each key,
// so no two tasks write to one place.
#pragma once

#include "../host/arguments.h"

namespace {

// What both kernels start with.
struct KeyedParts {
  size_t keyCount;
  size_t parts;
  size_t entries;
  const uint32_t* keys;

  explicit KeyedParts(Arguments& in) {
    keyCount = in.integer(0, MAX_COUNT);
    parts = in.integer(1, MAX_COUNT);
    keys = in.list<uint32_t>(entries);
    in.require(entries <= MAX_COUNT);
  }

  uint64_t counters() const { return uint64_t(parts) * keyCount; }

  Range entriesOf(size_t part) const {
    auto startOf = [&](uint64_t at) { return size_t(at * entries / parts); };
    return {startOf(part), startOf(part + 1)};
  }
};

// Scalars  keyCount, parts
// Inputs   keys     one for each entry
// Outputs  counts   parts × keyCount, zeros at first: how often each part has each key
struct CountKeys {
  size_t tasks;
  KeyedParts keyed;
  uint32_t* counts;

  CountKeys(Arguments& in, Scratch&) : keyed(in) {
    counts = in.output<uint32_t>(keyed.counters());
    tasks = keyed.parts;
  }

  bool run(size_t part) {
    uint32_t* own = counts + part * keyed.keyCount;
    Range range = keyed.entriesOf(part);
    for (size_t at = range.first; at < range.end; at++) {
      uint32_t key = keyed.keys[at];
      if (key >= keyed.keyCount) return false;
      own[key]++;
    }
    return true;
  }
};

// Scalars  keyCount, parts
// Inputs   keys            one for each entry
//          labels?         one for each entry
//          offsets?        in place of labels: each entry is labelled with the row that it lies in
//          values?         32 bits for each entry; without them, its position
// Outputs  places          parts × keyCount: where each part puts its next entry with each key
//          groupedLabels
//          groupedValues
struct GroupByKey {
  // How many entries ahead the place of an entry is fetched. Its counter comes twice as early.
  static constexpr size_t LOOKAHEAD = 16;

  size_t tasks;
  KeyedParts keyed;
  const uint32_t* labels;
  const uint32_t* offsets;
  size_t offsetCount;
  const uint32_t* values;
  uint32_t* places;
  uint32_t* groupedLabels;
  uint32_t* groupedValues;

  GroupByKey(Arguments& in, Scratch&) : keyed(in) {
    labels = in.optional<uint32_t>(keyed.entries);
    offsets = in.list<uint32_t>(offsetCount);
    values = in.optional<uint32_t>(keyed.entries);
    places = in.output<uint32_t>(keyed.counters());
    groupedLabels = in.output<uint32_t>(keyed.entries);
    groupedValues = in.output<uint32_t>(keyed.entries);
    // The last offset ends every search for a row.
    bool hasRows = offsetCount > 1 && offsets[offsetCount - 1] == keyed.entries;
    in.require(labels || hasRows || keyed.entries == 0);
    tasks = keyed.parts;
  }

  bool run(size_t part) {
    uint32_t* next = places + part * keyed.keyCount;
    Range range = keyed.entriesOf(part);
    uint32_t row = 0;
    for (size_t at = range.first; at < range.end; at++) {
      if (at + 2 * LOOKAHEAD < range.end) fetchAhead(next, at);
      uint32_t key = keyed.keys[at];
      if (key >= keyed.keyCount) return false;
      uint32_t place = next[key]++;
      if (place >= keyed.entries) return false;
      while (!labels && offsets[row + 1] <= at) row++;
      groupedLabels[place] = labels ? labels[at] : row;
      groupedValues[place] = values ? values[at] : uint32_t(at);
    }
    return true;
  }

 private:
  INLINE void fetchAhead(const uint32_t* next, size_t at) const {
    uint32_t sooner = keyed.keys[at + LOOKAHEAD];
    uint32_t later = keyed.keys[at + 2 * LOOKAHEAD];
    if (greatest(sooner, later) >= keyed.keyCount) return;
    prefetchLine(next + later);
    size_t place = least<size_t>(next[sooner], keyed.entries);
    prefetchLine(groupedLabels + place);
    prefetchLine(groupedValues + place);
  }
};

}  // namespace
