"""One measurement of another program, in a process of its own: peers.py JOB OPTIONS_JSON"""

import json
import os
import sys
import time
from pathlib import Path

import numpy as np
from implicit_jobs import implicit_fit, implicit_pipeline, implicit_top_k, implicit_write_lists
from measuring import load_matrix, load_rows, peak_bytes, read_factors, stages, timed, write_factors
from spark_jobs import spark_fit

# Undertone's defaults.
DAMPING = 5
PERPLEXITY = 30


def lenskit_data(folder):
    import pandas as pd
    from lenskit.data import from_interactions_df

    users, items, values = load_rows(folder)
    frame = pd.DataFrame({"user_id": users, "item_id": items, "rating": values})
    data = from_interactions_df(frame)
    # Builds the matrix before the clock starts.
    data.interactions().matrix().scipy("rating")
    return data


def lenskit_fit(folder, out, options, threads):
    """Exact ALS: with biases for ratings, and implicit otherwise."""
    os.environ.update(LK_NUM_THREADS=str(threads), LK_NUM_BACKEND_THREADS="1")
    from lenskit.als import BiasedMFScorer, ImplicitMFScorer
    from lenskit.training import TrainingOptions

    data = lenskit_data(folder)
    common = {"embedding_size": options["rank"], "regularization": options["reg"]}
    is_explicit = options.get("feedback") == "explicit"
    if is_explicit:
        model = BiasedMFScorer(**common, damping=DAMPING)
    else:
        model = ImplicitMFScorer(**common, weight=options["alpha"], use_ratings=True)

    iterations = []
    with timed("train"):
        trainer = model.create_trainer(data, TrainingOptions(rng=0))
        for _ in range(options["iterations"]):
            start = time.perf_counter()
            trainer.train_epoch()
            iterations.append(time.perf_counter() - start)
        trainer.finalize()

    biases = {}
    if is_explicit:
        biases["user_offsets"] = model.bias.global_bias + model.bias.user_biases
        biases["item_biases"] = model.bias.item_biases
    write_factors(out, model.user_embeddings, model.item_embeddings, **biases)
    return {"iterations": iterations}


def lightfm_fit(folder, out, options, threads):
    """WARP, with every value taken as 1."""
    from lightfm import LightFM

    matrix = load_matrix(folder).tocoo()
    matrix.data[:] = 1
    model = LightFM(loss="warp", no_components=options["rank"], random_state=options.get("seed", 0))
    with timed("train"):
        model.fit(matrix, epochs=options["epochs"], num_threads=threads)
    biases = {"user_offsets": model.user_biases, "item_biases": model.item_biases}
    write_factors(out, model.user_embeddings, model.item_embeddings, **biases)
    return {}


def open_tsne(factors, rows, count, out, threads):
    """Lays item vectors out in a plane."""
    from openTSNE import TSNE

    vectors = read_factors(factors, "items", rows)[:count]
    with timed("embed"):
        tsne = TSNE(perplexity=PERPLEXITY, metric="cosine", n_jobs=threads, random_state=0)
        points = tsne.fit(vectors)
    np.asarray(points, "f4").tofile(Path(out) / "points.f32")
    return {}


JOBS = {
    "implicit_fit": implicit_fit,
    "implicit_pipeline": implicit_pipeline,
    "implicit_top_k": implicit_top_k,
    "implicit_write_lists": implicit_write_lists,
    "lenskit_fit": lenskit_fit,
    "lightfm_fit": lightfm_fit,
    "open_tsne": open_tsne,
    "spark_fit": spark_fit,
}

if __name__ == "__main__":
    job, request = sys.argv[1:]
    measured = JOBS[job](**json.loads(request))
    print(json.dumps({"stages": stages, "peakBytes": peak_bytes(), **measured}))
