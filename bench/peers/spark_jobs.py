"""The job of Spark's MLlib, in local mode."""

import numpy as np
from measuring import load_rows, peak_bytes, timed, write_factors

ROWS_PER_GROUP = 500_000
WARM_UP_ROWS = "user < 300 and item < 3000"
NATIVE_BLAS = "JNIBLAS"
SETTINGS = {
    "spark.driver.memory": "12g",
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
}


def start_spark(threads):
    from pyspark.sql import SparkSession

    builder = SparkSession.builder.master(f"local[{threads}]")
    for name, value in SETTINGS.items():
        builder = builder.config(name, value)
    spark = builder.getOrCreate()
    spark.sparkContext.setLogLevel("ERROR")
    return spark


def check_native_blas(spark):
    """Without it Spark takes over twice as long at rank 200, which would flatter us."""
    blas = spark._jvm.dev.ludovic.netlib.blas.BLAS.getInstance().getClass().getSimpleName()
    if blas != NATIVE_BLAS:
        raise SystemExit(f"Spark found only {blas}. Install OpenBLAS: on Debian, libopenblas0.")


def write_rows(folder, path):
    import pandas as pd

    users, items, values = load_rows(folder)
    frame = pd.DataFrame({"user": users, "item": items, "rating": values})
    frame.to_parquet(path, row_group_size=ROWS_PER_GROUP)


def read_vectors(path):
    import pandas as pd

    return np.stack(pd.read_parquet(path).sort_values("id")["features"])


def spark_fit(folder, out, options, threads):
    """Trains on rows that Spark has already cached."""
    from pyspark.ml.recommendation import ALS

    rows_path = f"{out}/rows.parquet"
    write_rows(folder, rows_path)
    spark = start_spark(threads)
    check_native_blas(spark)
    rows = spark.read.parquet(rows_path).repartition(threads).cache()
    rows.count()  # fills the cache

    als = ALS(rank=options["rank"], regParam=options["reg"], alpha=options.get("alpha", 1), seed=0)
    als.setImplicitPrefs(options.get("feedback") != "explicit")
    # One block per thread shuffles least.
    als.setNumBlocks(threads)
    # A small fit first, so that the timed one runs compiled code.
    als.setMaxIter(1).fit(rows.where(WARM_UP_ROWS))
    with timed("train"):
        model = als.setMaxIter(options["iterations"]).fit(rows)

    peak = peak_bytes(spark._jvm.java.lang.ProcessHandle.current().pid())
    saved = f"{out}/spark-model"
    model.save(saved)
    write_factors(out, read_vectors(f"{saved}/userFactors"), read_vectors(f"{saved}/itemFactors"))
    return {"peakBytes": peak}
