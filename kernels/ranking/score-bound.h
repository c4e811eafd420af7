// A bound from above on a score, given only the codes of its two vectors.
//
// Let the query be x = t·(q + f) and the candidate y = s·(c + e), where q and c are the codes. Then
//
//   x·y = t·s·(q·c + f·c + (q + f)·e) ≤ t·s·(q·c + F·C + X·E)
//
// by Cauchy and Schwarz, with F = ‖f‖, C = ‖c‖, E = ‖e‖ and X = ‖q‖ + F. As scale ≥ 0,
//
//   score ≤ s·scale·(t·(q·c) + t·F·C + t·X·E) + bias.
//
// What must be bounded, though, is the score as float32 computes it, and by float32 itself:
//
// - Rounding. With u = 2⁻²⁴, a float sum of n products is off by at most n·u times the product of
//   the norms, and n ≤ 2¹². The score's own sum has four lanes or more, so it is off by at most
//   2⁻¹⁴·t·s·X·(C + E). q·c is exact in integers, and in floats off by 2⁻¹²·X·C. The four norms are
//   each off by a share of 2⁻¹⁴, which moves the bound by 2⁻¹³·X·(C + E) in the same units, since
//   F ≤ X. Fewer than 2⁵ single operations remain, each off by u times a term of that size, or
//   times the bias. All this is less than 2⁻¹¹·X·(C + E) in the bracket, plus 2⁻¹⁹·|bias|. So F and
//   X are raised by 2⁻¹¹·X, and the bias by 2⁻¹⁹ of its size.
// - Underflow. F and E are raised by 2⁻¹⁰, which is more than their squares can lose. With steps of
//   LEAST_STEP or more, that keeps t·F and t·X normal. Each of the score's 2¹³ operations loses
//   less than 2⁻¹²⁶, so the bias is raised by 2⁻¹¹²·(1 + scale). Where s·scale is below LEAST_STEP,
//   that takes its place and E grows by 2·C: the bracket is then at least t·X·(C + E), which bounds
//   |x·y| / s and is not negative, so a larger factor only raises it.
// - Overflow. The product x·y of finite vectors is taken to be finite. Any other query gives a
//   bound that is infinite or no number, which rules out nothing.
#pragma once

#include "sketch.h"

namespace {

constexpr float ROUNDING_SHARE = 0x1p-11f;
constexpr float BIAS_SHARE = 0x1p-19f;
constexpr float LEAST_ERROR = 0x1p-10f;
constexpr float UNDERFLOW_LOSS = 0x1p-112f;

// The query's part of the bound: of one query, or of one in each lane.
template <class T>
struct QueryTerms {
  // t
  T step;
  // t·F
  T error;
  // t·X
  T length;
};

INLINE QueryTerms<float> termsOfQuery(Coding coding) {
  const float error = coding.error + LEAST_ERROR;
  const float length = coding.length + error;
  const float margin = ROUNDING_SHARE * length;
  return {coding.step, coding.step * (error + margin), coding.step * (length + margin)};
}

// The candidate's part.
struct CandidateTerms {
  // s·scale
  float weight;
  // C
  float length;
  // E
  float error;
  float bias;
};

INLINE CandidateTerms termsOfCandidate(Coding coding, float scale, float bias) {
  const float weight = coding.step * scale;
  const float error = coding.error + LEAST_ERROR + (weight < LEAST_STEP ? 2 * coding.length : 0);
  const float margin = BIAS_SHARE * absolute(bias) + UNDERFLOW_LOSS * (1 + scale);
  return {greatest(LEAST_STEP, weight), coding.length, error, bias + margin};
}

// The same for a scale of 1 and no bias, in few operations: a single query pays for each of them.
INLINE CandidateTerms termsOfCandidate(Coding coding) {
  return {coding.step, coding.length, coding.error + LEAST_ERROR, 2 * UNDERFLOW_LOSS};
}

// The bound, given q·c.
template <class T>
INLINE T boundOf(T product, const QueryTerms<T>& x, const CandidateTerms& y) {
  return (x.step * product + (x.error * y.length + x.length * y.error)) * y.weight + y.bias;
}

}  // namespace
