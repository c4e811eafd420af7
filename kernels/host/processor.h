// What an x86 processor can run. It is asked directly: __builtin_cpu_supports needs a runtime
// library, and where a cross-compiler lacks that, it silently finds nothing.
#pragma once

#include <cpuid.h>
#include <stdint.h>

namespace {

// The leaves of CPUID that list instructions.
constexpr uint32_t BASIC_FEATURES = 1;
constexpr uint32_t EXTENDED_FEATURES = 7;

// Bits of XCR0: the registers that the system saves when it switches threads.
constexpr uint32_t AVX_REGISTERS = 0x06;
constexpr uint32_t AVX512_REGISTERS = 0xe0;

// The answer of CPUID.
struct Leaf {
  uint32_t eax, ebx, ecx, edx;
};

// All zeros if the processor is too old to have that leaf.
inline Leaf askProcessor(uint32_t number) {
  constexpr uint32_t FIRST_SUBLEAF = 0;
  Leaf leaf = {};
  __get_cpuid_count(number, FIRST_SUBLEAF, &leaf.eax, &leaf.ebx, &leaf.ecx, &leaf.edx);
  return leaf;
}

inline bool hasAll(uint32_t bits, uint32_t wanted) { return (bits & wanted) == wanted; }

// An instruction is of no use unless the system saves its registers.
inline bool systemSaves(uint32_t registers) {
  // Without this, XGETBV is itself an illegal instruction.
  if (!hasAll(askProcessor(BASIC_FEATURES).ecx, bit_OSXSAVE)) return false;
  uint32_t saved;
  __asm__ volatile("xgetbv" : "=a"(saved) : "c"(0) : "edx");
#ifdef __APPLE__
  // macOS turns these on for a thread when it first uses them.
  saved |= AVX512_REGISTERS;
#endif
  return hasAll(saved, registers);
}

inline bool hasAvx2() {
  return systemSaves(AVX_REGISTERS) &&
         hasAll(askProcessor(BASIC_FEATURES).ecx, bit_AVX | bit_FMA) &&
         hasAll(askProcessor(EXTENDED_FEATURES).ebx, bit_AVX2);
}

inline bool hasAvx512() {
  constexpr uint32_t SUBSETS = bit_AVX512F | bit_AVX512DQ | bit_AVX512VL | bit_AVX512BW;
  return hasAvx2() && systemSaves(AVX512_REGISTERS) &&
         hasAll(askProcessor(EXTENDED_FEATURES).ebx, SUBSETS);
}

inline bool hasVnni() { return hasAll(askProcessor(EXTENDED_FEATURES).ecx, bit_AVX512VNNI); }

}  // namespace
