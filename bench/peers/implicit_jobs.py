"""The jobs of implicit. Each imports only what it uses, since imports count as memory."""

from pathlib import Path

import numpy as np
from measuring import load_matrix, load_seen, peak_bytes, read_factors, timed, write_factors
from scipy import sparse

LIST_LENGTH = 500
# pyarrow's default.
ROWS_PER_GROUP = 1 << 20


def fit(matrix, options, threads):
    """Gives the model and the seconds of each iteration. The matrix becomes confidences."""
    from implicit.cpu.als import AlternatingLeastSquares

    # implicit takes the confidence itself, with no 1 added.
    matrix.data = 1 + options["alpha"] * matrix.data
    model = AlternatingLeastSquares(
        factors=options["rank"],
        regularization=options["reg"],
        iterations=options["iterations"],
        use_cg=options.get("solver") != "exact",
        num_threads=threads,
        random_state=0,
    )
    iterations = []

    def record(_iteration, seconds, _loss):
        iterations.append(seconds)

    with timed("train"):
        model.fit(matrix, show_progress=False, callback=record)
    return model, iterations


def recommend(model, matrix, users, k, threads):
    """Gives the lists and their scores."""
    from threadpoolctl import threadpool_limits

    # Ranking is one large matrix product, which is faster with BLAS on every thread.
    with threadpool_limits(threads, "blas"):
        return model.recommend(users, matrix[users], N=k)


def read_matrix(path):
    """A Parquet file as users × items, with the ids of both sides."""
    import pandas as pd

    # As categories, which is three times as fast as a string for each row.
    frame = pd.read_parquet(path, read_dictionary=["user", "item"])
    users = frame["user"].cat
    items = frame["item"].cat
    matrix = sparse.csr_matrix((frame["value"].to_numpy("f4"), (users.codes, items.codes)))
    return matrix, users.categories, items.categories


def read_relevant(path, user_ids, item_ids):
    """The list of each test user's items, all by index."""
    import pandas as pd

    frame = pd.read_parquet(path)
    items = pd.Series(item_ids.get_indexer(frame["item"]))
    return items.groupby(user_ids.get_indexer(frame["user"])).agg(list)


def average_precision(ranked, relevant):
    places = np.flatnonzero(np.isin(ranked, relevant)) + 1
    hits_so_far = np.arange(1, len(places) + 1)
    return (hits_so_far / places).sum() / min(len(relevant), LIST_LENGTH)


def implicit_fit(folder, out, options, threads):
    """Trains on rows that are already in memory."""
    model, iterations = fit(load_matrix(folder), options, threads)
    write_factors(out, model.user_factors, model.item_factors)
    return {"iterations": iterations}


def implicit_pipeline(train, test, out, options, threads):
    """From a file to mapAtK."""
    import pandas  # noqa: F401 (loaded before the clock starts)
    import pyarrow as pa

    pa.set_cpu_count(threads)
    with timed("read"):
        matrix, user_ids, item_ids = read_matrix(train)
    model, iterations = fit(matrix, options, threads)
    with timed("evaluate"):
        relevant = read_relevant(test, user_ids, item_ids)
        lists, _scores = recommend(model, matrix, relevant.index.to_numpy(), LIST_LENGTH, threads)
        precisions = [average_precision(ranked, items) for ranked, items in zip(lists, relevant)]
    peak = peak_bytes()
    # The judge numbers the ids in sorted order.
    users = model.user_factors[user_ids.argsort()]
    write_factors(out, users, model.item_factors[item_ids.argsort()])
    return {"iterations": iterations, "mapAtK": float(np.mean(precisions)), "peakBytes": peak}


def load_listed(inputs, users, items, threads):
    """A model with the vectors that Undertone gets too, and what its users have seen."""
    from implicit.cpu.als import AlternatingLeastSquares

    model = AlternatingLeastSquares(num_threads=threads)
    model.user_factors = read_factors(inputs, "users", users)
    model.item_factors = read_factors(inputs, "items", items)
    return model, load_seen(inputs, users, items)


def implicit_top_k(inputs, users, items, out, k, threads):
    """Ranks for all the users that it is given."""
    model, seen = load_listed(inputs, users, items, threads)
    with timed("rank"):
        lists, _scores = recommend(model, seen, np.arange(users), k, threads)
    lists.astype("i4").tofile(Path(out) / "lists.i32")
    return {}


def load_ids(folder, side):
    """The ids of one side, "user" or "item", as an Arrow array."""
    import pyarrow as pa

    offsets = np.fromfile(Path(folder) / f"{side}-ids.u32", "i4")
    text = np.fromfile(Path(folder) / f"{side}-ids.u8", "u1")
    return pa.StringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(text))


def implicit_write_lists(inputs, users, items, folder, out, k, threads):
    """Writes what Undertone writes, uncompressed, a row group at a time, with no Python strings."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    model, seen = load_listed(inputs, users, items, threads)
    user_ids = load_ids(folder, "user")
    item_ids = load_ids(folder, "item")
    types = {"user": pa.string(), "item": pa.string(), "rank": pa.int32(), "score": pa.float32()}
    schema = pa.schema(types)
    batch_size = ROWS_PER_GROUP // k
    path = Path(out) / "lists.parquet"
    encoding = {"compression": "none", "use_dictionary": ["user", "item", "rank"]}
    with timed("rank and write"), pq.ParquetWriter(path, schema, **encoding) as writer:
        for first in range(0, users, batch_size):
            batch = np.arange(first, min(users, first + batch_size))
            lists, scores = recommend(model, seen, batch, k, threads)
            columns = [
                user_ids.take(np.repeat(batch, k)),
                item_ids.take(lists.ravel()),
                np.tile(np.arange(1, k + 1, dtype="i4"), len(batch)),
                scores.ravel(),
            ]
            writer.write_table(pa.table(columns, schema=schema))
    return {}
