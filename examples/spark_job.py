"""Rewrite a folder of articles on Spark, and collect the failures as rows.

    spark-submit examples/spark_job.py mathml/present examples/articles /tmp/displayed

The target gets two Parquet tables: `articles` (path, content) and `failures` (path, code, line,
column, message). The package omega-xml must be installed on every worker; the rule files need not be.
"""

import argparse
from collections.abc import Iterable, Iterator

from pyspark.sql import DataFrame, Row, SparkSession

import omega

SCHEMA = "path string, content binary, code string, line long, column long, message string"


def rewrite(spark: SparkSession, program: omega.Program, folder: str) -> tuple[DataFrame, DataFrame]:
    """The rewritten articles, and the failures."""

    # Spark pickles this function, and the program with it.
    def rewrite_partition(files: Iterable[Row]) -> Iterator[tuple[object, ...]]:
        for file in files:
            try:
                yield file.path, program.run(bytes(file.content)), None, None, None, None
            except omega.Error as error:
                yield file.path, None, error.code, error.line, error.column, error.message

    files = spark.read.format("binaryFile").load(folder, pathGlobFilter="*.xml", recursiveFileLookup=True)
    results = spark.createDataFrame(files.rdd.mapPartitions(rewrite_partition), SCHEMA).cache()
    return results.where("code is null").select("path", "content"), results.where("code is not null").drop(
        "content"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rules", help="a rule file, or a module of the standard library")
    parser.add_argument("source")
    parser.add_argument("target")
    args = parser.parse_args()
    spark = SparkSession.builder.appName("omega").getOrCreate()
    articles, failures = rewrite(spark, omega.Program.load(args.rules), args.source)
    articles.write.parquet(f"{args.target}/articles")
    failures.write.parquet(f"{args.target}/failures")
    failures.show(truncate=False)


if __name__ == "__main__":
    main()
