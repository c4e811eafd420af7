// The table of kernels. Compiled once per instruction set, with KERNEL_PATH naming its two entry points.
//
// A kernel is a struct whose constructor reads its arguments and takes its scratch, with a count of `tasks` and a
// `run(task)` that returns false on a bad index. Tasks must not depend on each other or on the number of threads.
#include "conjugate-gradient.h"
#include "eigen.h"
#include "exact.h"
#include "gram.h"
#include "loss.h"
#include "norms.h"
#include "random.h"
#include "regression.h"
#include "rotate.h"
#include "sparse-top-k.h"
#include "top-k.h"
#include "tsne.h"
#include "warp.h"

namespace {

template <class Kernel>
double plan(const Job* job) {
  Arguments arguments(*job);
  Scratch scratch(nullptr);
  Kernel kernel(arguments, scratch);
  if (!arguments.ok() || !arguments.allRead() || kernel.tasks > MAX_COUNT / 2) return -1;
  job->control->taskCount = int32_t(kernel.tasks);
  return double(scratch.bytes());
}

template <class Kernel>
void work(const Job* job, void* memory) {
  Arguments arguments(*job);
  Scratch scratch(memory);
  Kernel kernel(arguments, scratch);
  Control* control = job->control;
  while (__atomic_load_n(&control->status, __ATOMIC_RELAXED) == RUNNING) {
    size_t task = size_t(__atomic_fetch_add(&control->nextTask, 1, __ATOMIC_RELAXED));
    if (task >= kernel.tasks) return;
    if (!arguments.ok() || !kernel.run(task)) __atomic_store_n(&control->status, BAD_ARGUMENTS, __ATOMIC_RELAXED);
    __atomic_fetch_add(&control->tasksDone, 1, __ATOMIC_RELEASE);
  }
}

struct Entry {
  const char* name;
  PlanFunction* plan;
  WorkFunction* work;
};

#define KERNEL(Name) {#Name, plan<Name>, work<Name>}
constexpr Entry TABLE[] = {
    KERNEL(ConjugateGradient),
    KERNEL(ConjugateGradientHalf),
    KERNEL(Eigen),
    KERNEL(EntryLoss),
    KERNEL(Exact),
    KERNEL(Gram),
    KERNEL(Norms),
    KERNEL(RandomRows),
    KERNEL(Regression),
    KERNEL(Rotate),
    KERNEL(SparseTopK),
    KERNEL(TopK),
    KERNEL(TopKSingly),
    KERNEL(TsneForces),
    KERNEL(TsneTree),
    KERNEL(Warp),
};

const Entry* find(const Job* job) {
  for (const Entry& entry : TABLE) {
    size_t at = 0;
    while (entry.name[at] != 0 && entry.name[at] == job->kernel[at]) at++;
    if (entry.name[at] == job->kernel[at]) return &entry;
  }
  return nullptr;
}

}  // namespace

#define JOIN(prefix, path) prefix##path
#define ENTRY_POINT(prefix, path) JOIN(prefix, path)

extern "C" double ENTRY_POINT(plan_, KERNEL_PATH)(const Job* job) {
  const Entry* entry = find(job);
  return entry ? entry->plan(job) : -1;
}

extern "C" void ENTRY_POINT(work_, KERNEL_PATH)(const Job* job, void* scratch) { find(job)->work(job, scratch); }
