"""Asks a live Spark for its answers: judge.py QUESTIONS_JSON ANSWERS_JSON

The questions are a JSON object. In each, "ask" names a function here, and the other fields are
its arguments. The answers have the same keys as the questions.
"""

import json
import os
import sys

from pyspark.ml import Pipeline, Transformer
from pyspark.ml.evaluation import RegressionEvaluator
from pyspark.ml.feature import StringIndexer, StringIndexerModel
from pyspark.ml.recommendation import ALS, ALSModel
from pyspark.ml.tuning import CrossValidator, TrainValidationSplit
from pyspark.ml.util import DefaultParamsWritable
from pyspark.mllib.evaluation import RankingMetrics, RegressionMetrics
from pyspark.sql import SparkSession

SEED = 1
LIST_LENGTH = 10
ITERATIONS = {"before": 2, "after": 3}
SETTINGS = {
    "spark.ui.enabled": "false",
    "spark.sql.shuffle.partitions": "1",
    "spark.driver.host": "127.0.0.1",
}

os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
spark = SparkSession.builder.master("local[2]").config(map=SETTINGS).getOrCreate()
spark.sparkContext.setLogLevel("ERROR")


def id_of(index, labels):
    return labels[index] if labels else str(index)


def top_ten(model, user_labels, item_labels):
    """Each user's list of [item, score], under the original ids where there are labels."""
    lists = {}
    for user, found in model.recommendForAllUsers(LIST_LENGTH).collect():
        named = [[id_of(item, item_labels), score] for item, score in found]
        lists[id_of(user, user_labels)] = named
    return lists


def steps(data, out, params):
    """Saves two fits under one seed, the second one iteration longer."""
    rows = spark.read.csv(data, header=True, schema="user int, item int, rating float")
    for name, iterations in ITERATIONS.items():
        als = ALS(maxIter=iterations, seed=SEED, numUserBlocks=1, numItemBlocks=1, **params)
        als.fit(rows).save(f"{out}/{name}")


def named_rows(data):
    return spark.read.csv(data, header=True, schema="name string, title string, rating float")


def indexed(data, out):
    """Saves a model of text ids with its indexers, and returns its lists."""
    rows = named_rows(data)
    users = StringIndexer(inputCol="name", outputCol="user").fit(rows)
    items = StringIndexer(inputCol="title", outputCol="item").fit(rows)
    users.save(f"{out}/user-indexer")
    items.save(f"{out}/item-indexer")
    indexed_rows = items.transform(users.transform(rows))
    model = ALS(rank=4, maxIter=3, seed=SEED, numUserBlocks=2, numItemBlocks=2).fit(indexed_rows)
    model.save(f"{out}/model")
    return top_ten(model, users.labels, items.labels)


def small_als(**columns):
    blocks = {"numUserBlocks": 1, "numItemBlocks": 1}
    return ALS(rank=2, maxIter=1, seed=SEED, coldStartStrategy="drop", **blocks, **columns)


def search_of(estimator):
    """The arguments of a search that has one candidate."""
    evaluator = RegressionEvaluator(labelCol="rating")
    return {
        "estimator": estimator,
        "estimatorParamMaps": [{}],
        "evaluator": evaluator,
        "seed": SEED,
    }


def pipeline(data, out):
    """Saves a PipelineModel whose indexers are in no telling order, and returns its lists."""
    stages = [
        StringIndexer(inputCol="title", outputCol="b"),
        StringIndexer(inputCol="rating", outputCol="stars"),
        StringIndexer(inputCol="name", outputCol="a"),
        small_als(userCol="a", itemCol="b"),
    ]
    model = Pipeline(stages=stages).fit(named_rows(data))
    model.save(out)
    items, _, users, als = model.stages
    return top_ten(als, users.labels, items.labels)


def cross_validated(data, out):
    """The same for a CrossValidatorModel of a pipeline with one indexer for both sides."""
    both = StringIndexer(
        inputCols=["title", "name"], outputCols=["item", "user"], handleInvalid="skip"
    )
    search = CrossValidator(numFolds=2, **search_of(Pipeline(stages=[both, small_als()])))
    model = search.fit(named_rows(data))
    model.save(out)
    indexer, als = model.bestModel.stages
    item_labels, user_labels = indexer.labelsArray
    return top_ten(als, user_labels, item_labels)


class Unchanged(Transformer, DefaultParamsWritable):
    """With a stage in Python, PySpark saves a pipeline itself, under its own names of classes."""

    def _transform(self, rows):
        return rows


def nested(data, out):
    """The same for a pipeline that holds another and a search. One row has no user."""
    rows = named_rows(data)
    nameless = rows.limit(1).selectExpr("CAST(NULL AS STRING) AS name", "title", "rating")
    indexers = [
        StringIndexer(inputCol="name", outputCol="user", handleInvalid="keep"),
        StringIndexer(inputCol="title", outputCol="item"),
    ]
    search = TrainValidationSplit(**search_of(small_als()))
    stages = [Unchanged(), Pipeline(stages=indexers), search]
    model = Pipeline(stages=stages).fit(rows.union(nameless))
    model.save(out)
    _, inner, tuned = model.stages
    users, items = inner.stages
    lists = top_ten(tuned.bestModel, [*users.labels, None], items.labels)
    del lists[None]
    return lists


def labels_in(folder):
    return StringIndexerModel.load(folder).labels if os.path.exists(folder) else None


def load(path):
    """The lists of a model that we exported."""
    model = ALSModel.load(path)
    return top_ten(model, labels_in(f"{path}/userIndexer"), labels_in(f"{path}/itemIndexer"))


def floats(values):
    return [float(value) for value in values]


def rdd_of(rows, schema):
    return spark.createDataFrame(rows, schema).coalesce(1).cache().rdd.map(tuple)


def graded_metrics(lists):
    """PySpark's wrapper drops the relevance values, so this calls the Scala class."""
    rows = [[ranked, relevant, floats(values)] for ranked, relevant, values in lists]
    frame = spark.createDataFrame(rows, "_1 array<int>, _2 array<int>, _3 array<double>")._jdf
    jvm = spark._jvm
    implicits = spark._jsparkSession.implicits()
    integers = implicits.newIntArrayEncoder()
    doubles = implicits.newDoubleArrayEncoder()
    encoder = jvm.org.apache.spark.sql.Encoders.tuple(integers, integers, doubles)
    # "as" is a keyword in Python.
    triples = getattr(frame, "as")(encoder).rdd()
    item_type = jvm.scala.reflect.ClassTag.Int()
    return jvm.org.apache.spark.mllib.evaluation.RankingMetrics(triples, item_type)


def metrics(lists, pairs, ks):
    """Every metric at each cut-off.

    `lists` are [ranked, relevant by falling value, those values]; `pairs` are [prediction, rating].
    """
    errors = RegressionMetrics(rdd_of([floats(pair) for pair in pairs], "a double, b double"))
    graded = graded_metrics(lists)
    answers = []
    for k in ks:
        cut_lists = [[ranked[:k], relevant] for ranked, relevant, _ in lists]
        plain = RankingMetrics(rdd_of(cut_lists, "a array<int>, b array<int>"))
        answers.append(
            {
                "map": plain.meanAveragePrecision,
                "mapAtK": plain.meanAveragePrecisionAt(k),
                "precision": plain.precisionAt(k),
                "recall": plain.recallAt(k),
                "ndcg": plain.ndcgAt(k),
                "gradedNdcg": graded.ndcgAt(k),
                "rmse": errors.rootMeanSquaredError,
                "mae": errors.meanAbsoluteError,
                "r2": errors.r2,
            }
        )
    return answers


ANSWERERS = {
    function.__name__: function
    for function in [steps, indexed, pipeline, cross_validated, nested, load, metrics]
}


def answer(ask, **arguments):
    return ANSWERERS[ask](**arguments)


def main(questions_path, answers_path):
    with open(questions_path) as file:
        questions = json.load(file)
    answers = {name: answer(**question) for name, question in questions.items()}
    with open(answers_path, "w") as file:
        json.dump(answers, file)


if __name__ == "__main__":
    main(*sys.argv[1:])
