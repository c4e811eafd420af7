#pragma once

#include "random.h"

namespace {

// One round of WARP (Weston, Bengio and Usunier) with Adagrad steps. For each liked item, draw other items until one
// scores within 1 of it, then push the two apart; the fewer draws that took, the larger the step.
//
// Users and items are each dealt at random into as many blocks as there are tasks. In round r, task t trains user block t against
// item block t + r, negatives included. No two tasks share a vector, so threads need no locks and change no result.
struct Warp {
  struct Pair {
    uint32_t user, item;
  };
  size_t rank, tasks, round, seed, turn, maxDraws, mostPairs;
  float rate, decay;
  Sparse liked;
  const uint32_t *userStarts, *usersByBlock, *itemStarts, *itemsByBlock;
  const uint8_t *blockOfItem, *isMovable;
  const float* stepSizes;
  Dense<float> x, xSquares, y, ySquares;
  float *biases, *biasSquares;
  Pair* pairs;

  // With no outputs for the items' accumulators, items stay as they are and are passed as inputs.
  Warp(Arguments& in, Scratch& scratch) {
    rank = in.rank();
    tasks = in.integer(1, 255);
    round = in.integer(0, 255);
    seed = in.integer(0, 0xffffffff);
    turn = in.integer(0, 0xffffffff);
    maxDraws = in.integer(1, 100000);
    rate = float(in.number());
    decay = float(in.number());
    bool movesItems = in.flag();
    liked = in.pattern();
    x = in.outputMatrix(rank);
    xSquares = in.outputMatrix(rank);
    ySquares = {};
    if (movesItems) {
      y = in.outputMatrix(rank);
      ySquares = in.outputMatrix(rank);
      biases = in.output<float>(y.rows);
      biasSquares = in.output<float>(y.rows);
      in.require(ySquares.rows == y.rows);
    } else {
      Dense<const float> fixed = in.matrix(rank);
      y = {const_cast<float*>(fixed.data), fixed.rows, fixed.stride};
      biases = const_cast<float*>(in.input<float>(y.rows));
    }
    in.require(x.rows == liked.rows && xSquares.rows == x.rows && y.rows > 0);
    userStarts = in.input<uint32_t>(tasks + 1);
    usersByBlock = in.input<uint32_t>(x.rows);
    itemStarts = in.input<uint32_t>(tasks + 1);
    // With one block these two may be left out.
    itemsByBlock = in.optional<uint32_t>(y.rows);
    blockOfItem = in.optional<uint8_t>(y.rows);
    in.require(tasks == 1 || (itemsByBlock && blockOfItem));
    isMovable = in.optional<uint8_t>(y.rows);
    stepSizes = in.input<float>(maxDraws);

    mostPairs = in.integer(0, liked.entries);
    for (size_t block = 0; in.ok() && block < tasks; block++) {
      in.require(userStarts[block] <= userStarts[block + 1] && userStarts[block + 1] <= x.rows);
      in.require(itemStarts[block] < itemStarts[block + 1] && itemStarts[block + 1] <= y.rows);
    }
    pairs = scratch.take<Pair>(mostPairs + 1);
  }

  bool run(size_t task) {
    const size_t block = (task + round) % tasks;
    Random random(seed, uint64_t(turn) << 16 | round << 8 | task);
    size_t count = 0;
    for (size_t place = userStarts[task]; place < userStarts[task + 1]; place++) {
      uint32_t user = usersByBlock[place];
      if (user >= x.rows || count + liked.length(user) > mostPairs || !liked.indexesBelow(y.rows, user, user + 1)) return false;
      for (size_t at = liked.offsets[user]; at < liked.offsets[user + 1]; at++) {
        pairs[count] = {user, liked.indexes[at]};
        count += !blockOfItem || blockOfItem[liked.indexes[at]] == block;
      }
    }
    for (size_t left = count; left > 1; left--) exchange(pairs[left - 1], pairs[random.below(uint32_t(left))]);

    for (size_t at = 0; at < count; at++) {
      if (at + 2 < count) prefetch(x[pairs[at + 2].user], x.stride), prefetch(y[pairs[at + 2].item], y.stride);
      if (!train(pairs[at], itemStarts[block], itemStarts[block + 1] - itemStarts[block], random)) return false;
    }
    return true;
  }

  INLINE bool train(Pair pair, uint32_t firstItem, uint32_t itemCount, Random& random) {
    const float* user = x[pair.user];
    float bar = dot(user, y[pair.item], x.stride) + biases[pair.item] - 1;
    for (size_t drawn = 0; drawn < maxDraws; drawn += 4) {
      uint32_t items[4];
      const float* vectors[4];
      for (int i = 0; i < 4; i++) {
        uint32_t place = firstItem + random.below(itemCount);
        items[i] = itemsByBlock ? itemsByBlock[place] : place;
        if (items[i] >= y.rows) return false;
        vectors[i] = y[items[i]];
      }
      float dots[4];
      dotEach<4>(vectors, user, x.stride, dots);
      for (size_t i = 0; i < 4 && drawn + i < maxDraws; i++) {
        if (!(dots[i] + biases[items[i]] > bar) || liked.contains(pair.user, items[i])) continue;
        separate(pair, items[i], stepSizes[drawn + i]);
        return true;
      }
    }
    return true;
  }

  // Accumulators hold Σ gradient², and Adagrad's starting value of 1 is added here.
  INLINE void ascend(float* values, float* squares, Floats gradient) const {
    Floats value = load(values), square = load(squares), step = gradient - decay * value;
    store(values, value + rate * step / squareRoot(1 + square));
    store(squares, square + step * step);
  }

  void separate(Pair pair, uint32_t other, float size) {
    bool movesLiked = ySquares.rows > 0 && (!isMovable || isMovable[pair.item]);
    bool movesOther = ySquares.rows > 0 && (!isMovable || isMovable[other]);
    for (size_t d = 0; d < x.stride; d += LANES) {
      Floats user = size * load(x[pair.user] + d), difference = load(y[pair.item] + d) - load(y[other] + d);
      if (movesLiked) ascend(y[pair.item] + d, ySquares[pair.item] + d, user);
      if (movesOther) ascend(y[other] + d, ySquares[other] + d, -user);
      ascend(x[pair.user] + d, xSquares[pair.user] + d, size * difference);
    }
    if (movesLiked) moveBias(pair.item, size);
    if (movesOther) moveBias(other, -size);
  }

  INLINE void moveBias(uint32_t item, float step) {
    biases[item] += rate * step / squareRoot(1 + biasSquares[item]);
    biasSquares[item] += step * step;
  }
};

}  // namespace
