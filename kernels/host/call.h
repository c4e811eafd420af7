// Runs a job on native threads.
#pragma once

#include "paths.h"
#include "system.h"

namespace {

// Heavily regularised factors shrink into the denormal range, where x86 arithmetic is many times
// slower. While this object lives, its thread takes such numbers as zero.
struct FlushDenormals {
#ifdef __x86_64__
  static constexpr unsigned FLUSH_TO_ZERO = 0x8000;
  static constexpr unsigned DENORMALS_ARE_ZERO = 0x40;
  unsigned saved = __builtin_ia32_stmxcsr();

  FlushDenormals() { __builtin_ia32_ldmxcsr(saved | FLUSH_TO_ZERO | DENORMALS_ARE_ZERO); }
  ~FlushDenormals() { __builtin_ia32_ldmxcsr(saved); }
#endif
};

inline void fail(const Job& job, Status status) {
  __atomic_store_n(&job.control->status, status, __ATOMIC_RELAXED);
}

// What each thread of a call does.
struct Shift {
  const Job& job;
  const Path& path;
  size_t scratchBytes;

  void run() const {
    // A request for nothing may be answered with null.
    void* scratch = allocateLines(scratchBytes > 0 ? scratchBytes : CACHE_LINE_BYTES);
    if (!scratch) return fail(job, OUT_OF_MEMORY);
    [[maybe_unused]] FlushDenormals flush;
    path.work(&job, scratch);
    freeLines(scratch);
  }
};

// Runs a shift on this thread and on `helperCount` others. If the system has fewer to give, those
// that did start share the tasks.
inline void runWithHelpers(Shift shift, size_t helperCount) {
  auto* helpers = static_cast<Thread*>(calloc(helperCount, sizeof(Thread)));
  size_t started = 0;
  while (helpers && started < helperCount && startThread(helpers[started], shift)) started++;
  shift.run();
  for (size_t at = 0; at < started; at++) joinThread(helpers[at]);
  free(helpers);
}

// A job, the build that is to run it, and the most threads that it may use.
struct Call {
  Job job = {};
  const Path* path = nullptr;
  uint32_t threads = 1;

  // Returns once every thread has finished. A failure is left in the status of the job's control.
  void execute() const {
    double plan = path->plan(&job);
    if (plan == PLAN_REFUSED) return fail(job, BAD_ARGUMENTS);
    Shift shift = {job, *path, size_t(plan)};
    uint32_t tasks = uint32_t(job.control->taskCount);
    uint32_t wanted = tasks < threads ? tasks : threads;
    if (wanted > 1) runWithHelpers(shift, wanted - 1);
    else shift.run();
  }
};

}  // namespace
