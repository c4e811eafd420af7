// Ranking dense vectors for many queries.
#pragma once

#include "sample.h"
#include "screen.h"
#include "shortlist.h"

namespace {

// The lists of TopKSingly, bit for bit. A product of codes bounds every score, and only the vectors
// that may be among the best are read. A settled query gives its lane to the last live one.
//
// A long list would change thousands of times before its threshold is high. So a search starts from
// the guess of a Sample. The rare query that so ends short of k is searched again without one.
//
// Its arguments are those of TopKSearch, and then those of Sketched.
struct TopK : TopKSearch {
  // With a very large k, a task takes fewer queries.
  static constexpr size_t MOST_KEYS = size_t(1) << 22;
  // Settled queries are looked for once a round.
  static constexpr size_t VISITS_PER_ROUND = 256;
  // Scoring a hit takes as long as some tens of visits, so each is earned by this many.
  static constexpr size_t VISITS_PER_HIT = 64;
  // With at most this many candidates for each place, many queries hit the same ones. Hits are then
  // scored as they come, this many or more at a time, while their vectors are in the cache.
  static constexpr size_t MOST_CROWDED_CANDIDATES = 40;
  static constexpr size_t LEAST_RECENT_HITS = 12;

  struct Lane {
    Shortlist list;
    float norm;
    // The visit at which its waiting hits were last taken for the sake of settling.
    size_t takenAt;
  };

  size_t tasks;
  size_t queriesPerTask;
  Sketched sketched;
  Screen screen;
  // The first `live` lanes hold queries that have not settled.
  size_t live;
  Lane* lanes;
  Key* keys;
  // The present pass visits one candidate in this many.
  size_t gap;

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
    for (size_t lane = 0; lane < count; lane++) {
      lanes[lane].list.query = range.first + lane;
      lanes[lane].list.floor = Shortlist::NO_FLOOR;
    }
    screen.reset();
    if (!guessFloors(count)) return false;
    gap = 1;
    while (count > 0) {
      if (!search(count, placesFilled())) return false;
      count = writeComplete(count);
    }
    return true;
  }

 private:
  size_t placesFilled() const { return greatest<size_t>(1, least(lists.k, candidates)); }

  INLINE bool isSampling() const { return gap > 1; }
  INLINE size_t placeOf(size_t visit) const { return visit * gap + gap / 2; }

  // Gives the first lanes a floor, where that pays. False if an index is out of range.
  bool guessFloors(size_t count) {
    if (!Sample::pays(lists.k, candidates)) return true;
    const Sample sample = Sample::of(lists.k, candidates);
    gap = sample.gap;
    return search(count, sample.places);
  }

  // Moves the lanes whose lists fell short to the front, without their floors, and counts them.
  size_t writeComplete(size_t count) {
    size_t incomplete = 0;
    for (size_t lane = 0; lane < count; lane++) {
      Shortlist& list = lanes[lane].list;
      if (list.isComplete()) {
        lists.write(list.query, list.keys, list.scored);
      } else {
        list.floor = Shortlist::NO_FLOOR;
        lanes[incomplete++] = lanes[lane];
      }
    }
    return incomplete;
  }

  // One pass, for lists of k places above the floors of the first lanes, which it reorders. False
  // if an index is out of range.
  bool search(size_t count, size_t k) {
    for (live = 0; live < count; live++) {
      const Shortlist& last = lanes[live].list;
      Key* ownKeys = keys + live * Shortlist::capacity(placesFilled());
      lanes[live] = {Shortlist::over(ownKeys, last.query, k, last.floor), normOf(last.query), 0};
      seat(live);
    }
    for (size_t visit = 0; live > 0 && placeOf(visit) < candidates; visit += Screen::BLOCK) {
      if (visit % VISITS_PER_ROUND == 0) retireSettled(visit);
      if (!visitBlock(visit)) return false;
    }
    for (size_t lane = 0; lane < count; lane++) takeWaiting(lane);
    return true;
  }

  void seat(size_t lane) {
    const float errorShare = isSampling() ? Sample::errorShare(rank) : 1;
    screen.setQuery(lane, queries[lanes[lane].list.query], errorShare);
    screen.thresholds[lane] = lanes[lane].list.threshold();
  }

  // A sample needs no exact scores.
  void takeWaiting(size_t lane) {
    Shortlist& list = lanes[lane].list;
    if (isSampling()) list.trim(excluded);
    else list.score(*this);
    screen.thresholds[lane] = list.threshold();
  }

  INLINE bool isCrowded() const {
    return !isSampling() && candidates / MOST_CROWDED_CANDIDATES <= lists.k;
  }

  void takeRecent(size_t lane) {
    Shortlist& list = lanes[lane].list;
    if (list.waiting() < LEAST_RECENT_HITS) return;
    list.scoreRecent(*this);
    screen.thresholds[lane] = list.threshold();
  }

  // Taking the hits raises the threshold, so that a query settles sooner. But a long list would
  // read many vectors that later hits displace.
  INLINE bool isWorthTaking(const Lane& lane, size_t visit) const {
    const size_t waiting = lane.list.waiting();
    if (lane.list.k < Sample::LEAST_K && 2 * waiting > lane.list.k) return true;
    return waiting > 0 &&
           visit - lane.takenAt > VISITS_PER_HIT * greatest(waiting, lane.list.k / 2);
  }

  // Frees the lanes whose lists no candidate from this visit on can change.
  void retireSettled(size_t visit) {
    for (size_t lane = live; lane-- > 0;) {
      if (isCrowded()) {
        takeRecent(lane);
      } else if (isWorthTaking(lanes[lane], visit)) {
        takeWaiting(lane);
        lanes[lane].takenAt = visit;
      }
      if (!isSettled(lanes[lane].norm, placeOf(visit), screen.thresholds[lane])) continue;
      exchange(lanes[lane], lanes[--live]);
      if (lane < live) seat(lane);
    }
  }

  // Offers a block of candidates to every live query. False if an index is out of range.
  INLINE bool visitBlock(size_t firstVisit) {
    uint32_t indexes[Screen::BLOCK];
    size_t rows = 0;
    for (; rows < Screen::BLOCK; rows++) {
      const size_t place = placeOf(firstVisit + rows);
      if (place >= candidates) break;
      const uint32_t index = indexes[rows] = order[place];
      const uint32_t row = sketched.rows[place];
      if (index >= y.rows || row >= y.rows) return false;
      screen.setCandidate(rows, sketched.codes[row], sketched.termsAt(place, *this));
    }
    announceBlock(firstVisit + Screen::BLOCK);
    screen.forEachHit(rows, live, [&](size_t row, size_t lane, float bound) {
      lanes[lane].list.add(bound, indexes[row]);
      if (lanes[lane].list.isFull()) takeWaiting(lane);
    });
    return true;
  }

  INLINE void announceBlock(size_t firstVisit) {
    for (size_t at = 0; at < Screen::BLOCK; at++) {
      const uint32_t row = sketched.rows[least(placeOf(firstVisit + at), candidates - 1)];
      screen.upcoming[at] = sketched.codes[least<size_t>(row, y.rows - 1)];
    }
  }
};

}  // namespace
