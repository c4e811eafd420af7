// Measures what this machine can do at best, on two threads: multiply-adds of floats and of 16-bit
// integers, and fetching rows at random. Prints the three rates as JSON, for limits.js.
#include <sys/mman.h>

#include <chrono>
#include <cstdio>
#include <random>
#include <thread>
#include <vector>

#include "../kernels/simd/multiply.h"

#ifdef __x86_64__
#define VECTOR_REGISTER "v"
#else
#define VECTOR_REGISTER "w"
#endif

constexpr size_t THREADS = 2;
constexpr int ROUNDS = 5;

// Read and written so that the compiler can neither foresee the inputs nor drop the results.
volatile float sink = 1;

// The shortest time, in seconds, that `work(thread)` takes on all threads at once.
template <class Work>
double bestTime(Work work) {
  using Clock = std::chrono::steady_clock;
  double best = INFINITE;
  for (int round = 0; round < ROUNDS; round++) {
    Clock::time_point start = Clock::now();
    std::vector<std::thread> others;
    for (size_t thread = 1; thread < THREADS; thread++) others.emplace_back(work, thread);
    work(0);
    for (std::thread& other : others) other.join();
    std::chrono::duration<double> elapsed = Clock::now() - start;
    best = least(best, elapsed.count());
  }
  return best;
}

// Multiplications and additions a second, counting each lane of T as one of each.
template <class T>
double arithmeticRate() {
  constexpr size_t STEPS = 30'000'000;
  // Independent sums, enough to hide the latency of a multiply-add.
  constexpr size_t CHAINS = 12;
  constexpr double OPERATIONS_PER_LANE = 2;
  double seconds = bestTime([](size_t) {
    Vector<T> factor = Vector<T>{} + T(sink);
    Vector<T> chains[CHAINS];
    for (size_t chain = 0; chain < CHAINS; chain++) chains[chain] = Vector<T>{} + T(chain);
    for (size_t step = 0; step < STEPS; step++) {
#pragma GCC unroll 16
      for (Vector<T>& chain : chains) {
        __asm__ volatile("" : "+" VECTOR_REGISTER(factor));  // or the product would be taken once
        chain = multiplyAdd(chain, factor, factor);
      }
    }
    for (Vector<T> chain : chains) sink = chain[0] > 0;
  });
  return THREADS * OPERATIONS_PER_LANE * LANES * CHAINS * STEPS / seconds;
}

// On huge pages, like the addon's matrices, and touched so that the pages exist.
float* allocateFloats(size_t count) {
  size_t bytes = count * sizeof(float);
  void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  madvise(memory, bytes, MADV_HUGEPAGE);
  float* floats = static_cast<float*>(memory);
  clear(floats, count);
  return floats;
}

// Bytes a second, from rows picked at random.
double gatherRate() {
  // A million rows of 256 bytes: the copy in bytes at rank 200.
  constexpr size_t ROWS = 1'000'000;
  constexpr size_t STRIDE = 64;
  constexpr size_t FETCHES_PER_THREAD = 2'000'000;
  constexpr size_t ROWS_AHEAD = 32;
  constexpr unsigned SEED = 1;

  const float* rows = allocateFloats(ROWS * STRIDE);
  std::vector<uint32_t> order(THREADS * FETCHES_PER_THREAD + ROWS_AHEAD);
  std::mt19937 random(SEED);
  for (uint32_t& row : order) row = uint32_t(random() % ROWS);

  double seconds = bestTime([&](size_t thread) {
    const size_t first = thread * FETCHES_PER_THREAD;
    Floats total = {};
    for (size_t at = first; at < first + FETCHES_PER_THREAD; at++) {
      prefetch(rows + order[at + ROWS_AHEAD] * STRIDE, STRIDE);
      const float* row = rows + order[at] * STRIDE;
      for (size_t d = 0; d < STRIDE; d += LANES) total += load(row + d);
    }
    sink = sum(total);
  });
  return THREADS * FETCHES_PER_THREAD * STRIDE * sizeof(float) / seconds;
}

int main() {
  constexpr double SHORTS_PER_LANE = sizeof(Pair) / sizeof(int16_t);
  double floats = arithmeticRate<float>();
  double shorts = SHORTS_PER_LANE * arithmeticRate<Pair>();
  double gathered = gatherRate();
  std::printf("{\"floats\": %g, \"shorts\": %g, \"gatheredBytesPerSecond\": %g}\n", floats, shorts,
              gathered);
}
