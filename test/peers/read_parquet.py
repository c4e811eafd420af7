"""Prints the rows of a Parquet file as JSON: read_parquet.py pyarrow|spark FILE"""

import json
import sys
from datetime import datetime


def by_pyarrow(path):
    import pyarrow.parquet as pq

    return pq.read_table(path).to_pylist()


def by_spark(path):
    from pyspark.sql import SparkSession

    builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
    return [row.asDict() for row in builder.getOrCreate().read.parquet(path).collect()]


READERS = {"pyarrow": by_pyarrow, "spark": by_spark}

if __name__ == "__main__":
    reader, path = sys.argv[1:]
    print(json.dumps(READERS[reader](path), default=datetime.isoformat))
