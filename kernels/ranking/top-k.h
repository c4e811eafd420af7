// Ranking dense vectors for many queries.
#pragma once

#include "../simd/multiply.h"
#include "top-k-search.h"

namespace {

// Many queries as a matrix product. Each query has one lane of a transposed panel, so candidates
// are read where they lie, and a tile of scores meets its thresholds in registers. A settled query
// gives its lane to the last live one.
//
// Its arguments are those of TopKSearch.
struct TopK : TopKSearch {
  // The lanes of one panel: the width of a tile.
  static constexpr size_t PANEL = TILE_VECTORS * LANES;
  static constexpr size_t MOST_QUERIES = 192;
  // With a very large k, a task takes fewer queries.
  static constexpr size_t MOST_KEYS = size_t(1) << 22;
  // Settled queries are looked for once a round.
  static constexpr size_t PLACES_PER_ROUND = 256;

  struct Lane {
    size_t query;
    float norm;
    Best best;
  };

  // The scores of TILE_ROWS candidates for the queries in some vectors' worth of lanes.
  template <size_t Vectors>
  struct Tile {
    float scores[TILE_ROWS][Vectors * LANES];
    // Bit r says that candidate r reaches that lane's threshold.
    uint32_t hits[Vectors * LANES];
  };

  size_t tasks;
  size_t queriesPerTask;
  // The first `live` lanes hold queries that have not settled.
  size_t live;
  Lane* lanes;
  Key* keys;
  float* panels;
  // One for each lane; infinite for an empty one.
  float* thresholds;

  TopK(Arguments& in, Scratch& scratch) : TopKSearch(in) {
    size_t keysPerQuery = Best::capacity(lists.k);
    queriesPerTask = greatest<size_t>(1, least(MOST_QUERIES, MOST_KEYS / keysPerQuery));
    tasks = divideUp(queries.rows, queriesPerTask);
    lanes = scratch.take<Lane>(queriesPerTask);
    keys = scratch.take<Key>(uint64_t(queriesPerTask) * keysPerQuery);
    panels = scratch.take<float>(MOST_QUERIES * rank);
    thresholds = scratch.take<float>(MOST_QUERIES);
  }

  bool run(size_t task) {
    seatAll(Range::of(task, queriesPerTask, queries.rows));
    for (size_t place = 0; live > 0; place += TILE_ROWS) {
      if (place % PLACES_PER_ROUND == 0 || place >= candidates) retireSettled(place);
      if (live > 0 && !visitCandidates(place)) return false;
    }
    return true;
  }

 private:
  // A lane's query runs down from here, PANEL floats apart.
  INLINE float* columnOf(size_t lane) const {
    return panels + roundDown(lane, PANEL) * rank + lane % PANEL;
  }

  // Copies a lane's query and threshold to where the tiles read them.
  void seat(size_t lane) {
    float* column = columnOf(lane);
    const float* x = queries[lanes[lane].query];
    for (size_t d = 0; d < rank; d++) column[d * PANEL] = x[d];
    thresholds[lane] = lanes[lane].best.threshold;
  }

  INLINE void seatAll(Range range) {
    live = range.end - range.first;
    clear(panels, MOST_QUERIES * rank);
    for (size_t lane = 0; lane < MOST_QUERIES; lane++) thresholds[lane] = INFINITE;
    for (size_t lane = 0; lane < live; lane++) {
      size_t query = range.first + lane;
      Key* ownKeys = keys + lane * Best::capacity(lists.k);
      lanes[lane] = {query, normOf(query), Best::over(ownKeys, lists.k)};
      seat(lane);
    }
  }

  // Writes out the lists that no candidate from `place` on can change.
  void retireSettled(size_t place) {
    for (size_t lane = live; lane-- > 0;) {
      Lane& seated = lanes[lane];
      if (place < candidates && !isSettled(seated.norm, place, seated.best)) continue;
      seated.best.writeTo(lists, seated.query);
      live--;
      seated = lanes[live];
      if (lane < live) seat(lane);
      thresholds[live] = INFINITE;
    }
  }

  // Offers TILE_ROWS candidates to every live query. False if an index is out of range.
  INLINE bool visitCandidates(size_t place) {
    const float* vectors[TILE_ROWS];
    if (!vectorsAt(place, TILE_ROWS, vectors)) return false;
    for (size_t firstLane = 0; firstLane < live; firstLane += PANEL) {
      size_t lanesLeft = live - firstLane;
      if (lanesLeft > 2 * LANES) visitTile<3>(vectors, place, firstLane);
      else if (lanesLeft > LANES) visitTile<2>(vectors, place, firstLane);
      else visitTile<1>(vectors, place, firstLane);
    }
    return true;
  }

  template <size_t Vectors>
  void visitTile(const float* const* vectors, size_t place, size_t firstLane) {
    Floats dots[TILE_ROWS][Vectors] = {};
    multiply(vectors, firstLane, dots);
    Tile<Vectors> tile;
    score(dots, place, firstLane, tile);
    keepHits(tile, place, firstLane);
  }

  // dots = x·y
  template <size_t Vectors>
  INLINE void multiply(const float* const* vectors, size_t firstLane,
                       Floats (&dots)[TILE_ROWS][Vectors]) const {
    const float* rows[TILE_ROWS];
    UNROLL
    for (size_t r = 0; r < TILE_ROWS; r++) rows[r] = vectors[r];
    auto candidate = [&](size_t r, size_t d) { return rows[r][d]; };
    accumulateTile<Vectors>(candidate, columnOf(firstLane), PANEL, rank, dots);
  }

  // score = scale·(x·y) + bias
  template <size_t Vectors>
  INLINE void score(const Floats (&dots)[TILE_ROWS][Vectors], size_t place, size_t firstLane,
                    Tile<Vectors>& tile) const {
    Vector<int32_t> hits[Vectors] = {};
    UNROLL
    for (size_t r = 0; r < TILE_ROWS; r++) {
      uint32_t index = indexAt(place + r);
      float scale = scaleOf(index);
      float bias = biasOf(index);
      int32_t bit = place + r < candidates ? 1 << r : 0;
      UNROLL
      for (size_t v = 0; v < Vectors; v++) {
        Floats scores = dots[r][v] * scale + bias;
        store(tile.scores[r] + v * LANES, scores);
        hits[v] |= (scores >= load(thresholds + firstLane + v * LANES)) & bit;
      }
    }
    UNROLL
    for (size_t v = 0; v < Vectors; v++) store(tile.hits + v * LANES, hits[v]);
  }

  // Hits are rare, so both loops go from one set bit to the next: n &= n − 1 clears the lowest.
  template <size_t Vectors>
  INLINE void keepHits(const Tile<Vectors>& tile, size_t place, size_t firstLane) {
    uint64_t lanesHit = 0;
    for (size_t i = 0; i < Vectors * LANES; i++) lanesHit |= uint64_t(tile.hits[i] != 0) << i;

    for (; lanesHit != 0; lanesHit &= lanesHit - 1) {
      size_t i = size_t(__builtin_ctzll(lanesHit));
      if (firstLane + i >= live) break;
      Lane& lane = lanes[firstLane + i];
      for (uint32_t hits = tile.hits[i]; hits != 0; hits &= hits - 1) {
        size_t r = size_t(__builtin_ctz(hits));
        uint32_t index = order[place + r];
        if (!excluded.contains(lane.query, index)) lane.best.add(tile.scores[r][i], index);
      }
      thresholds[firstLane + i] = lane.best.threshold;
    }
  }
};

}  // namespace
