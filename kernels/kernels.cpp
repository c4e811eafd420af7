// The table of kernels. Compiled once per instruction set, with KERNEL_PATH naming its two entry
// points.
#include "algebra/eigen.h"
#include "algebra/gram.h"
#include "algebra/norms.h"
#include "algebra/random.h"
#include "algebra/regression.h"
#include "algebra/rotate.h"
#include "als/conjugate-gradient.h"
#include "als/exact.h"
#include "als/loss.h"
#include "als/pack-bytes.h"
#include "ease/local-solve.h"
#include "embedding/point-tree.h"
#include "embedding/tsne.h"
#include "host/table.h"
#include "ranker/boost.h"
#include "ranker/softmax.h"
#include "ranking/pair-scores.h"
#include "ranking/sparse-top-k.h"
#include "ranking/top-k-singly.h"
#include "ranking/top-k-sketched.h"
#include "ranking/top-k.h"
#include "sequence/successors.h"
#include "sparse/group.h"
#include "texts/numbering.h"
#include "warp/warp.h"

namespace {

constexpr Entry TABLE[] = {
    KERNEL(BinFeatures),
    KERNEL(BoostTrees),
    KERNEL(ConjugateGradient),
    KERNEL(ConjugateGradientBytes),
    KERNEL(CountKeys),
    KERNEL(DenseScores),
    KERNEL(Eigen),
    KERNEL(EntryLoss),
    KERNEL(Exact),
    KERNEL(ForestScores),
    KERNEL(Gram),
    KERNEL(GramShort),
    KERNEL(GramTotal),
    KERNEL(GroupByKey),
    KERNEL(LocalGram),
    KERNEL(LocalSolve),
    KERNEL(MoveTextSlots),
    KERNEL(Norms),
    KERNEL(NumberTexts),
    KERNEL(PackBytes),
    KERNEL(RandomRows),
    KERNEL(Regression),
    KERNEL(Rotate),
    KERNEL(RotateShort),
    KERNEL(RowScores),
    KERNEL(ScaleRows),
    KERNEL(Sketch),
    KERNEL(SoftmaxDerivatives),
    KERNEL(SparseScores),
    KERNEL(SparseTopK),
    KERNEL(Successors),
    KERNEL(TopK),
    KERNEL(TopKSingly),
    KERNEL(TopKSketched),
    KERNEL(TsneForces),
    KERNEL(TsneTree),
    KERNEL(Warp),
};

}  // namespace

// In two steps, so that KERNEL_PATH is expanded before it is joined.
#define JOIN(prefix, path) prefix##path
#define ENTRY_POINT(prefix, path) JOIN(prefix, path)

extern "C" double ENTRY_POINT(plan_, KERNEL_PATH)(const Job* job) {
  const Entry* entry = find(TABLE, job);
  return entry ? entry->plan(job) : PLAN_REFUSED;
}

extern "C" void ENTRY_POINT(work_, KERNEL_PATH)(const Job* job, void* scratch) {
  find(TABLE, job)->work(job, scratch);
}
