// Numbers distinct texts in the order in which they first come: a hash table with open addressing.
// Texts are compared in full, so a collision only costs time. The table is the caller's, and lasts
// from call to call.
#pragma once

#include "../host/arguments.h"

namespace {

// Texts are read in whole words. One that fits in a word is its own key, so finding it takes a
// single visit to memory.
constexpr size_t TEXT_WORD_BYTES = sizeof(uint64_t);

INLINE uint64_t mixTextWord(uint64_t word) {
  // Odd, with well-mixed bits: 2⁶⁴ divided by the golden ratio.
  uint64_t product = word * 0x9e3779b97f4a7c15;
  return product ^ (product >> 32);
}

struct TextSlot {
  // The two halves of a short text. Of a long one: its hash, and where it starts.
  uint32_t head;
  uint32_t tail;
  uint32_t length;
  // The text's number plus 1, so that a free slot has 0.
  uint32_t taken;

  INLINE bool isShort() const { return length <= TEXT_WORD_BYTES; }

  INLINE size_t hash() const {
    return isShort() ? size_t(mixTextWord(mixTextWord(uint64_t(tail) << 32 | head))) : head;
  }
};

constexpr size_t WORDS_PER_TEXT_SLOT = sizeof(TextSlot) / sizeof(uint32_t);

// An output of slots, whose number is a power of two.
struct TextSlots {
  TextSlot* slots;
  size_t mask;

  explicit TextSlots(Arguments& in) {
    size_t words;
    slots = reinterpret_cast<TextSlot*>(in.outputList<uint32_t>(words));
    size_t count = words / WORDS_PER_TEXT_SLOT;
    mask = count - 1;
    in.require(count > 0 && (count & mask) == 0);
  }

  INLINE TextSlot& operator[](size_t at) const { return slots[at & mask]; }
};

// Inputs   bytes       with a spare word after the last text
//          starts, lengths, isLeftOut   one for each text
// Outputs  slots
//          stored      the bytes of the distinct texts, with room for the new ones
//          offsets     where each of those starts, with room too
//          size        how many there are
//          numbers     one for each text; −1 where it is left out
struct NumberTexts {
  // So many searches wait for memory together.
  static constexpr size_t BLOCK = 64;
  static constexpr int32_t LEFT_OUT = -1;
  static constexpr int32_t AS_BEFORE = -2;
  static constexpr int32_t TO_FIND = -3;

  size_t tasks = 1;
  size_t byteCount;
  size_t count;
  const uint8_t* bytes;
  const uint32_t* starts;
  const uint32_t* lengths;
  const uint8_t* isLeftOut;
  TextSlots table;
  size_t storedRoom;
  size_t offsetRoom;
  uint8_t* stored;
  uint32_t* offsets;
  uint32_t* size;
  int32_t* numbers;

  NumberTexts(Arguments& in, Scratch&) : table(in) {
    bytes = in.list<uint8_t>(byteCount);
    starts = in.list<uint32_t>(count);
    lengths = in.input<uint32_t>(count);
    isLeftOut = in.input<uint8_t>(count);
    stored = in.outputList<uint8_t>(storedRoom);
    offsets = in.outputList<uint32_t>(offsetRoom);
    size = in.output<uint32_t>(1);
    numbers = in.output<int32_t>(count);
  }

  bool run(size_t) {
    for (size_t block = 0; block < divideUp(count, BLOCK); block++) {
      Range rows = Range::of(block, BLOCK, count);
      TextSlot keys[BLOCK];
      if (!makeKeys(rows, keys)) return false;
      fetchStored(rows, keys);
      for (size_t row = rows.first; row < rows.end; row++) {
        if (numbers[row] == AS_BEFORE) numbers[row] = numbers[row - 1];
        else if (numbers[row] == TO_FIND && !find(row, keys[row - rows.first])) return false;
      }
    }
    return true;
  }

 private:
  // Also marks in `numbers` what each row needs, and asks for its slot.
  INLINE bool makeKeys(Range rows, TextSlot* keys) {
    for (size_t row = rows.first; row < rows.end; row++) {
      if (uint64_t(starts[row]) + lengths[row] + TEXT_WORD_BYTES > byteCount) return false;
      if (isLeftOut[row]) {
        numbers[row] = LEFT_OUT;
      } else if (repeatsRowBefore(row)) {
        numbers[row] = AS_BEFORE;
      } else {
        numbers[row] = TO_FIND;
        TextSlot key = keyOf(bytes + starts[row], lengths[row]);
        keys[row - rows.first] = key;
        prefetchLine(&table[key.hash()]);
      }
    }
    return true;
  }

  // Rows that are sorted spare a long text its hash.
  INLINE bool repeatsRowBefore(size_t row) const {
    uint32_t length = lengths[row];
    if (length <= TEXT_WORD_BYTES || row == 0) return false;
    if (isLeftOut[row - 1] || lengths[row - 1] != length) return false;
    return areEqual(bytes + starts[row], bytes + starts[row - 1], length);
  }

  INLINE void fetchStored(Range rows, const TextSlot* keys) const {
    for (size_t row = rows.first; row < rows.end; row++) {
      const TextSlot& key = keys[row - rows.first];
      if (numbers[row] != TO_FIND || key.isShort()) continue;
      const TextSlot& home = table[key.head];
      const TextSlot& likely = home.head == key.head ? home : table[key.head + 1];
      if (uint64_t(likely.tail) + key.length > storedRoom) continue;
      prefetchLine(stored + likely.tail);
      prefetchLine(stored + likely.tail + key.length - 1);
    }
  }

  INLINE bool find(size_t row, TextSlot key) {
    size_t home = key.hash();
    for (size_t step = 0; step <= table.mask; step++) {
      TextSlot& slot = table[home + step];
      if (!slot.taken && !add(row, key, slot)) return false;
      if (!holds(slot, key, row)) continue;
      numbers[row] = int32_t(slot.taken - 1);
      return true;
    }
    return false;
  }

  INLINE bool holds(const TextSlot& slot, TextSlot key, size_t row) const {
    if (slot.head != key.head || slot.length != key.length) return false;
    if (key.isShort()) return slot.tail == key.tail;
    if (uint64_t(slot.tail) + key.length > storedRoom) return false;
    return areEqual(bytes + starts[row], stored + slot.tail, key.length);
  }

  bool add(size_t row, TextSlot key, TextSlot& slot) {
    if (uint64_t(*size) + 1 >= offsetRoom) return false;
    uint32_t start = offsets[*size];
    if (uint64_t(start) + key.length > storedRoom) return false;
    copy(stored + start, bytes + starts[row], key.length);
    slot = {key.head, key.isShort() ? key.tail : start, key.length, ++*size};
    offsets[*size] = start + key.length;
    return true;
  }

  static INLINE uint64_t wordAt(const uint8_t* text) { return loadAs<uint64_t>(text); }

  // The last word of a long text may overlap the one before.
  static INLINE TextSlot keyOf(const uint8_t* text, uint32_t length) {
    if (length <= TEXT_WORD_BYTES) {
      // In two halves, since a shift by all 64 bits is undefined.
      uint32_t halfOfBits = 4 * length;
      uint64_t word = wordAt(text) & ~(~uint64_t(0) << halfOfBits << halfOfBits);
      return {uint32_t(word), uint32_t(word >> 32), length, 0};
    }
    size_t last = length - TEXT_WORD_BYTES;
    uint64_t hash = length;
    for (size_t at = 0; at < last; at += TEXT_WORD_BYTES) {
      hash = mixTextWord(hash ^ wordAt(text + at));
    }
    hash = mixTextWord(mixTextWord(hash ^ wordAt(text + last)));
    return {uint32_t(hash), 0, length, 0};
  }

  // For long texts. The ends come first, where those with a common prefix differ.
  static INLINE bool areEqual(const uint8_t* a, const uint8_t* b, size_t length) {
    size_t last = length - TEXT_WORD_BYTES;
    if (wordAt(a + last) != wordAt(b + last)) return false;
    for (size_t at = 0; at < last; at += TEXT_WORD_BYTES) {
      if (wordAt(a + at) != wordAt(b + at)) return false;
    }
    return true;
  }
};

// Inputs   old     the slots of a table
// Outputs  slots   more of them, all free at first
struct MoveTextSlots {
  size_t tasks = 1;
  size_t oldCount;
  const TextSlot* old;
  TextSlots table;

  MoveTextSlots(Arguments& in, Scratch&) : table(in) {
    size_t words;
    old = reinterpret_cast<const TextSlot*>(in.list<uint32_t>(words));
    oldCount = words / WORDS_PER_TEXT_SLOT;
  }

  bool run(size_t) {
    for (size_t at = 0; at < oldCount; at++) {
      if (old[at].taken && !place(old[at])) return false;
    }
    return true;
  }

 private:
  INLINE bool place(const TextSlot& moved) {
    size_t home = moved.hash();
    for (size_t step = 0; step <= table.mask; step++) {
      if (table[home + step].taken) continue;
      table[home + step] = moved;
      return true;
    }
    return false;
  }
};

}  // namespace
