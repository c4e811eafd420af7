// Ranking dense vectors for many queries.
#pragma once

#include "screen.h"
#include "shortlist.h"

namespace {

// The lists of TopKSingly, bit for bit. A product of codes bounds every score, and only the vectors
// that may be among the best are read. A settled query gives its lane to the last live one.
//
// A long list would change thousands of times before its threshold is high. So a sample of the
// candidates goes first, for a shorter list, whose last score is nearly always below the k-th best
// of all. The others have to beat that. The rare query that so ends short of k is searched again.
//
// Its arguments are those of TopKSearch, and then those of Sketched.
struct TopK : TopKSearch {
  // With a very large k, a task takes fewer queries.
  static constexpr size_t MOST_KEYS = size_t(1) << 22;
  // Settled queries are looked for once a round.
  static constexpr size_t VISITS_PER_ROUND = 256;
  // The sample is one candidate in this many.
  static constexpr size_t SAMPLE_GAP = 16;
  // It pays from this k on, and with this many candidates for each place.
  static constexpr size_t LEAST_SAMPLED_K = 64;
  static constexpr size_t LEAST_CANDIDATES_PER_PLACE = 4;
  // Its list exceeds its share of k by so many standard deviations. About 1 in 1,000 falls short.
  static constexpr float SAMPLE_DEVIATIONS = 3.5f;
  // A query is nearly settled if it would be with this share of its norm.
  static constexpr float NEARLY = 0.85f;

  // The candidates that one pass visits.
  enum class Pass { ALL, SAMPLE, REST };

  struct Lane {
    Shortlist list;
    float norm;
  };

  size_t tasks;
  size_t queriesPerTask;
  Sketched sketched;
  Screen screen;
  // The first `live` lanes hold queries that have not settled.
  size_t live;
  Lane* lanes;
  Key* keys;

  TopK(Arguments& in, Scratch& scratch) : TopKSearch(in), sketched(in, *this) {
    size_t keysPerQuery = Shortlist::capacity(placesFilled());
    queriesPerTask = greatest<size_t>(1, least(Screen::MOST_QUERIES, MOST_KEYS / keysPerQuery));
    tasks = divideUp(queries.rows, queriesPerTask);
    screen = Screen(scratch, rank);
    lanes = scratch.take<Lane>(queriesPerTask);
    keys = scratch.take<Key>(uint64_t(queriesPerTask) * keysPerQuery);
  }

  bool run(size_t task) {
    const Range range = Range::of(task, queriesPerTask, queries.rows);
    size_t count = range.end - range.first;
    for (size_t lane = 0; lane < count; lane++) lanes[lane].list.query = range.first + lane;
    screen.reset();

    if (lists.k >= LEAST_SAMPLED_K && candidates / LEAST_CANDIDATES_PER_PLACE >= lists.k) {
      start(count, placesOfSample());
      if (!search(Pass::SAMPLE, count)) return false;
      for (size_t lane = 0; lane < count; lane++) lanes[lane].list.k = lists.k;
      if (!search(Pass::REST, count)) return false;
      count = writeComplete(count);
    }
    start(count, placesFilled());
    if (!search(Pass::ALL, count)) return false;
    writeComplete(count);
    return true;
  }

 private:
  size_t placesFilled() const { return greatest<size_t>(1, least(lists.k, candidates)); }

  size_t placesOfSample() const {
    const float share = float(lists.k) / SAMPLE_GAP;
    return size_t(share + SAMPLE_DEVIATIONS * squareRoot(share)) + 1;
  }

  // The place of a pass's n-th candidate.
  static INLINE size_t placeOf(Pass pass, size_t visit) {
    if (pass == Pass::ALL) return visit;
    if (pass == Pass::SAMPLE) return visit * SAMPLE_GAP + SAMPLE_GAP - 1;
    return visit + visit / (SAMPLE_GAP - 1);
  }

  // Gives the queries of the first lanes an empty list of k places.
  void start(size_t count, size_t k) {
    for (size_t lane = 0; lane < count; lane++) {
      const size_t query = lanes[lane].list.query;
      Key* ownKeys = keys + lane * Shortlist::capacity(placesFilled());
      lanes[lane] = {Shortlist::over(ownKeys, query, k), normOf(query)};
    }
  }

  // Moves the lanes whose lists fell short to the front, and counts them.
  size_t writeComplete(size_t count) {
    size_t incomplete = 0;
    for (size_t lane = 0; lane < count; lane++) {
      const Shortlist& list = lanes[lane].list;
      if (list.isComplete()) lists.write(list.query, list.keys, list.scored);
      else lanes[incomplete++] = lanes[lane];
    }
    return incomplete;
  }

  // Runs a pass for the first lanes, which it reorders. False if an index is out of range.
  bool search(Pass pass, size_t count) {
    live = count;
    for (size_t lane = 0; lane < live; lane++) seat(lane);
    for (size_t visit = 0; live > 0 && placeOf(pass, visit) < candidates; visit += Screen::BLOCK) {
      if (visit % VISITS_PER_ROUND == 0) retireSettled(placeOf(pass, visit));
      if (!visitBlock(pass, visit)) return false;
    }
    for (size_t lane = 0; lane < count; lane++) lanes[lane].list.score(*this);
    return true;
  }

  void seat(size_t lane) {
    screen.setQuery(lane, queries[lanes[lane].list.query]);
    screen.thresholds[lane] = lanes[lane].list.threshold();
  }

  void scoreWaiting(size_t lane) {
    lanes[lane].list.score(*this);
    screen.thresholds[lane] = lanes[lane].list.threshold();
  }

  // Frees the lanes whose lists no candidate from `place` on can change.
  void retireSettled(size_t place) {
    for (size_t lane = live; lane-- > 0;) {
      const Shortlist& list = lanes[lane].list;
      const float norm = lanes[lane].norm;
      // Scoring raises the threshold. A long list waits until that may end its search.
      if (2 * list.waiting() > list.k) {
        bool isShort = lists.k < LEAST_SAMPLED_K;
        if (isShort || isSettled(NEARLY * norm, place, list.threshold())) scoreWaiting(lane);
      }
      if (!isSettled(norm, place, screen.thresholds[lane])) continue;
      exchange(lanes[lane], lanes[--live]);
      if (lane < live) seat(lane);
    }
  }

  // Offers a block of candidates to every live query. False if an index is out of range.
  INLINE bool visitBlock(Pass pass, size_t firstVisit) {
    uint32_t indexes[Screen::BLOCK];
    size_t rows = 0;
    for (; rows < Screen::BLOCK; rows++) {
      const size_t place = placeOf(pass, firstVisit + rows);
      if (place >= candidates) break;
      const uint32_t index = indexes[rows] = order[place];
      const uint32_t row = sketched.rows[place];
      if (index >= y.rows || row >= y.rows) return false;
      screen.setCandidate(rows, sketched.codes[row], sketched.termsAt(place, *this));
    }
    prefetchBlock(pass, firstVisit + Screen::BLOCK);
    screen.forEachHit(rows, live, [&](size_t row, size_t lane, float bound) {
      lanes[lane].list.add(bound, indexes[row]);
      if (lanes[lane].list.isFull()) scoreWaiting(lane);
    });
    return true;
  }

  INLINE void prefetchBlock(Pass pass, size_t firstVisit) const {
    for (size_t visit = firstVisit; visit < firstVisit + Screen::BLOCK; visit++) {
      const uint32_t row = sketched.rows[least(placeOf(pass, visit), candidates - 1)];
      if (row < y.rows) prefetch(sketched.codes[row], sketched.codes.stride);
    }
  }
};

}  // namespace
