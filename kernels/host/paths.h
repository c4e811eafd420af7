// The builds of the kernels that are linked into the addon, one for each instruction set.
#pragma once

#include <string.h>

#include "job.h"

#ifdef __x86_64__
#include "processor.h"
#endif

extern "C" {
PlanFunction plan_baseline;
WorkFunction work_baseline;
PlanFunction plan_avx2;
WorkFunction work_avx2;
PlanFunction plan_avx512;
WorkFunction work_avx512;
PlanFunction plan_vnni;
WorkFunction work_vnni;
}

namespace {

// The instructions that a build needs. Each level includes those below it.
enum Level : int32_t { UNKNOWN, BASELINE, AVX2, AVX512, VNNI };

// One build, under the name that UNDERTONE_KERNELS gives it.
struct Path {
  const char* name;
  Level needs;
  PlanFunction* plan;
  WorkFunction* work;
};

// Fastest first. VNNI changes no result, so it has no name of its own.
constexpr Path PATHS[] = {
#ifdef __x86_64__
#ifndef WITHOUT_VNNI
    {"avx512", VNNI, plan_vnni, work_vnni},
#endif
    {"avx512", AVX512, plan_avx512, work_avx512},
    {"avx2", AVX2, plan_avx2, work_avx2},
#endif
    {"baseline", BASELINE, plan_baseline, work_baseline},
};

inline Level detectLevel() {
#ifdef __x86_64__
  if (hasAvx512()) return hasVnni() ? VNNI : AVX512;
  if (hasAvx2()) return AVX2;
#endif
  return BASELINE;
}

// Kept, since in a virtual machine each question to the processor takes microseconds.
inline Level levelOfProcessor() {
  static int32_t known = UNKNOWN;
  int32_t level = __atomic_load_n(&known, __ATOMIC_RELAXED);
  if (level == UNKNOWN) {
    level = detectLevel();
    __atomic_store_n(&known, level, __ATOMIC_RELAXED);
  }
  return Level(level);
}

// The fastest build of that name that this processor can run, or null.
inline const Path* pathNamed(const char* name) {
  for (const Path& path : PATHS) {
    if (path.needs <= levelOfProcessor() && strcmp(name, path.name) == 0) return &path;
  }
  return nullptr;
}

}  // namespace
