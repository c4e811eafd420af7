// Threads and memory, from the system itself. The addon does without the C++ library, which every
// prebuilt one would have to carry, and which takes longer to cross-compile than all the kernels.
#pragma once

#include <stdlib.h>

#include "job.h"

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <malloc.h>
#include <windows.h>
#else
#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>
#endif

// Each system defines the same:
//   startThread(thread, work)   calls work.run() on a new thread; false if there is none to be had
//   joinThread(thread)          waits for its end
//   allocateLines(bytes)        memory that starts on a cache line, or null; freeLines releases it
//   mapPages(bytes)             zeroed memory that starts on a page, or null; and unmapPages
namespace {

// The default differs by system, down to musl's 128 KB. Only what is touched takes memory.
constexpr size_t STACK_BYTES = 4 << 20;

#ifdef _WIN32

using Thread = HANDLE;

template <class Work>
bool startThread(Thread& thread, Work& work) {
  auto enter = [](void* given) -> DWORD {
    static_cast<Work*>(given)->run();
    return 0;
  };
  constexpr DWORD FLAGS = STACK_SIZE_PARAM_IS_A_RESERVATION;
  thread = CreateThread(nullptr, STACK_BYTES, enter, &work, FLAGS, nullptr);
  return thread != nullptr;
}

inline void joinThread(Thread thread) {
  WaitForSingleObject(thread, INFINITE);
  CloseHandle(thread);
}

inline void* allocateLines(size_t bytes) { return _aligned_malloc(bytes, CACHE_LINE_BYTES); }
inline void freeLines(void* memory) { _aligned_free(memory); }

inline void* mapPages(size_t bytes) {
  return VirtualAlloc(nullptr, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
}

inline void unmapPages(void* pages, size_t) { VirtualFree(pages, 0, MEM_RELEASE); }

#else

using Thread = pthread_t;

// Linux often queues a new thread behind its maker while another processor idles, and takes 10 ms
// or more to notice. That is as long as a kernel runs on a million rows. The thread is not pinned.
inline void moveOffThisProcessor([[maybe_unused]] Thread thread) {
#ifdef __linux__
  cpu_set_t allowed;
  const int here = sched_getcpu();
  if (here < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t others = allowed;
  CPU_CLR(here, &others);
  if (pthread_setaffinity_np(thread, sizeof others, &others) != 0) return;
  pthread_setaffinity_np(thread, sizeof allowed, &allowed);
#endif
}

template <class Work>
bool startThread(Thread& thread, Work& work) {
  auto enter = [](void* given) -> void* {
    static_cast<Work*>(given)->run();
    return nullptr;
  };
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return false;
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  bool hasStarted = pthread_create(&thread, &attributes, enter, &work) == 0;
  pthread_attr_destroy(&attributes);
  if (hasStarted) moveOffThisProcessor(thread);
  return hasStarted;
}

inline void joinThread(Thread thread) { pthread_join(thread, nullptr); }

inline void* allocateLines(size_t bytes) {
  void* memory;
  return posix_memalign(&memory, CACHE_LINE_BYTES, bytes) == 0 ? memory : nullptr;
}

inline void freeLines(void* memory) { free(memory); }

inline void* mapPages(size_t bytes) {
  void* pages = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED) return nullptr;
#ifdef MADV_HUGEPAGE
  // Huge pages spare random gathers most TLB misses.
  madvise(pages, bytes, MADV_HUGEPAGE);
#endif
  return pages;
}

inline void unmapPages(void* pages, size_t bytes) { munmap(pages, bytes); }

#endif

}  // namespace
