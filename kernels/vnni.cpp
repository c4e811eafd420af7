// The AVX-512 path on processors that multiply and add 16-bit pairs in one instruction. No result
// changes by a bit.
#include "algebra/gram.h"
#include "algebra/rotate.h"
#include "als/conjugate-gradient.h"
#include "host/table.h"
#include "ranking/top-k.h"

namespace {

constexpr Entry TABLE[] = {
    KERNEL(ConjugateGradientBytes),
    KERNEL(GramShort),
    KERNEL(RotateShort),
    KERNEL(TopK),
};

}  // namespace

// Every other kernel comes from the plain AVX-512 build.
extern "C" PlanFunction plan_avx512;
extern "C" WorkFunction work_avx512;

extern "C" double plan_vnni(const Job* job) {
  const Entry* entry = find(TABLE, job);
  return entry ? entry->plan(job) : plan_avx512(job);
}

extern "C" void work_vnni(const Job* job, void* scratch) {
  const Entry* entry = find(TABLE, job);
  if (entry) entry->work(job, scratch);
  else work_avx512(job, scratch);
}
