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

// One build, under the name that UNDERTONE_KERNELS gives it.
struct Path {
  const char* name;
  PlanFunction* plan;
  WorkFunction* work;
};

#ifdef __x86_64__
// VNNI changes no result, so it has no name of its own.
inline Path avx512Path() {
#ifndef WITHOUT_VNNI
  if (hasVnni()) return {"avx512", plan_vnni, work_vnni};
#endif
  return {"avx512", plan_avx512, work_avx512};
}
#endif

// The builds that this processor can run, fastest first.
class SupportedPaths {
 public:
  SupportedPaths() {
#ifdef __x86_64__
    if (hasAvx512()) paths[count++] = avx512Path();
    if (hasAvx2()) paths[count++] = {"avx2", plan_avx2, work_avx2};
#endif
    paths[count++] = {"baseline", plan_baseline, work_baseline};
  }

  const Path* begin() const { return paths; }
  const Path* end() const { return paths + count; }

  // Null unless there is a build of that name.
  const Path* named(const char* name) const {
    for (const Path& path : *this) {
      if (strcmp(name, path.name) == 0) return &path;
    }
    return nullptr;
  }

 private:
  static constexpr size_t MOST_PATHS = 3;
  Path paths[MOST_PATHS] = {};
  size_t count = 0;
};

// Found once, as the addon is loaded: in a virtual machine, each question takes microseconds.
const SupportedPaths SUPPORTED_PATHS;

}  // namespace
