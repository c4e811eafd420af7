// Vectors as 16-bit integers times one scale. x86 and WebAssembly multiply two of them in each
// lane. A vector is scaled to a length between 2¹⁴ and 2¹⁵, so no dot product of two can overflow,
// and rounding moves it by a few parts in 10,000.
#pragma once

#include "simd.h"

#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace {

// Two neighbouring 16-bit values. The same type holds the sums of their products.
using Pair = uint32_t;
using Pairs = Vector<Pair>;
using Shorts = Vector<int16_t>;

constexpr int BYTE_BITS = 8;
constexpr int SHORT_BITS = 16;
constexpr size_t SHORT_LANES = LANES_OF<int16_t>;
// Rows of 16-bit values are padded with zeros to a multiple of this many.
constexpr size_t SHORT_PADDING = 2 * PADDING;
// The greatest length of a scaled vector: 2¹⁵, less room for rounding.
constexpr float SHORT_LENGTH = 32700;

// total + a.first·b.first + a.second·b.second, in each lane
INLINE Pairs multiplyAdd(Pairs total, Pairs a, Pairs b) {
#if defined(__AVX512VNNI__) && defined(__clang__)
  // Clang would take the "vm" below as an order to put b on the stack.
  return Pairs(_mm512_dpwssd_epi32(__m512i(total), __m512i(a), __m512i(b)));
#elif defined(__AVX512VNNI__)
  // The intrinsic makes GCC copy the total before and after.
  __asm__("vpdpwssd %2, %1, %0" : "+v"(total) : "v"(a), "vm"(b));
  return total;
#elif VECTOR_BYTES == 64
  return total + Pairs(_mm512_madd_epi16(__m512i(a), __m512i(b)));
#elif VECTOR_BYTES == 32
  return total + Pairs(_mm256_madd_epi16(__m256i(a), __m256i(b)));
#elif defined(__SSE2__)
  return total + Pairs(_mm_madd_epi16(__m128i(a), __m128i(b)));
#elif defined(__wasm_simd128__)
  return total + Pairs(__builtin_wasm_dot_s_i32x4_i16x8(Shorts(a), Shorts(b)));
#elif defined(__aarch64__)
  int16x8_t left = int16x8_t(a);
  int16x8_t right = int16x8_t(b);
  int32x4_t lowProducts = vmull_s16(vget_low_s16(left), vget_low_s16(right));
  int32x4_t highProducts = vmull_high_s16(left, right);
  return total + Pairs(vpaddq_s32(lowProducts, highProducts));
#else
  auto second = [](Pairs pairs) { return Vector<int32_t>(pairs) >> SHORT_BITS; };
  auto first = [&](Pairs pairs) { return second(pairs << SHORT_BITS); };
  return total + Pairs(first(a) * first(b)) + Pairs(second(a) * second(b));
#endif
}

// Sums of products, which are signed, as floats.
INLINE Floats toFloats(Pairs sums) {
  return __builtin_convertvector(Vector<int32_t>(sums), Floats);
}

// Adding 1.5·2²³ leaves the nearest integer in a float's low bits.
constexpr float ROUNDER = 12582912;

// Writes the low 16 bits of each lane.
template <class Short>
INLINE void storeNarrowed(Short* to, Pairs values) {
  using Narrow = VectorOf<int16_t, VECTOR_BYTES / 2>::Type;
  store(to, __builtin_convertvector(Vector<int32_t>(values), Narrow));
}

// Writes each value as the nearest 16-bit integer.
INLINE void storeRounded(int16_t* to, Floats values) { storeNarrowed(to, Pairs(values + ROUNDER)); }

// The low 16 bits of each of two values, as a Pair or as Pairs.
template <class Bits>
INLINE Bits pairUp(Bits first, Bits second) {
  return (first & UINT16_MAX) | second << SHORT_BITS;
}

// A power of two, held as a float's exponent field so that it takes no root and no division.
struct Scale {
  uint32_t exponent;

  // The least that brings `size` to SHORT_LENGTH or below.
  static INLINE Scale toFit(float size) { return {exponentAbove(size * (1 / SHORT_LENGTH))}; }

  // The same for √square. Halving an exponent takes the root; this rounds it up.
  static INLINE Scale toFitSquare(float square) {
    if (!(square < INFINITE)) return {EXPONENT_OF_INFINITY};
    uint32_t ofSquare = exponentAbove(square * (1 / (SHORT_LENGTH * SHORT_LENGTH)));
    return {(ofSquare + EXPONENT_OF_ONE + 1) / 2};
  }

  INLINE float value() const { return fromExponent(exponent); }
  INLINE float inverse() const { return fromExponent(2 * EXPONENT_OF_ONE - exponent); }

 private:
  static constexpr uint32_t EXPONENT_OF_ONE = 127;
  static constexpr uint32_t EXPONENT_OF_INFINITY = 255;

  static INLINE uint32_t exponentAbove(float value) {
    uint32_t field = loadAs<uint32_t>(&value) >> FLOAT_MANTISSA_BITS;
    return least(uint32_t(EXPONENT_OF_INFINITY), field + 1);
  }

  static INLINE float fromExponent(uint32_t field) {
    uint32_t bits = field << FLOAT_MANTISSA_BITS;
    return loadAs<float>(&bits);
  }
};

// from ≈ scale·to. `to` is padded with zeros.
INLINE Scale shorten(int16_t* to, const float* from, size_t size) {
  Scale scale = Scale::toFitSquare(dot(from, from, size));
  for (size_t d = 0; d < size; d += LANES) storeRounded(to + d, load(from + d) * scale.inverse());
  for (size_t d = size; d % SHORT_PADDING != 0; d += LANES) storeRounded(to + d, Floats{});
  return scale;
}

// The 16-bit values in the room of one quad.
constexpr int SHORTS_PER_QUAD = 2 * QUAD_LANES;

// Pairs each value of a with the same one of b: the first four of every eight, or the last four.
template <int Half>
struct Interleave {
  static constexpr int source(int lane) {
    int quadStart = lane / SHORTS_PER_QUAD * SHORTS_PER_QUAD;
    int withinQuad = Half * QUAD_LANES + lane % SHORTS_PER_QUAD / 2;
    bool isFromB = lane % 2 == 1;
    return quadStart + withinQuad + (isFromB ? SHORT_LANES : 0);
  }
};

// Takes the sums of both halves of an interleaving back to the order of the values.
template <int Half>
struct InOrder {
  static constexpr int source(int lane) {
    int value = Half * LANES + lane;
    int quadStart = value / SHORTS_PER_QUAD * QUAD_LANES;
    bool isFromB = value % SHORTS_PER_QUAD >= SHORTS_PER_QUAD / 2;
    return quadStart + lane % QUAD_LANES + (isFromB ? LANES : 0);
  }
};

}  // namespace
