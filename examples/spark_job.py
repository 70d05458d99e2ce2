"""Rewrite a folder on Spark, so that every file in it ends as a result or as a failure.

    spark-submit examples/spark_job.py mathml/present examples/articles /tmp/displayed

The target gets two Parquet tables: `articles` (path, content, files, warnings) and `failures` (path, code,
line, column, message, warnings). The source is a folder that all workers see, or a URL that pyarrow can open,
such as s3://… or hdfs://…. The package omega-xml must be installed on every worker; the rules need not be.
"""

import argparse
import os
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from pyspark.sql import DataFrame, SparkSession

import omega

SCHEMA = """
    path string, content binary, files map<string, binary>,
    code string, line long, column long, message string, warnings array<string>
"""
FILES_PER_TASK = 1000


def rewrite(spark: SparkSession, program: omega.Program, folder: str) -> tuple[DataFrame, DataFrame]:
    """The rewritten articles, and the failures."""
    # Spark's own file sources pass over empty files and names that start with `_` or `.`, and fail on
    # a colon. So the driver lists the files, and the workers open them.
    if "://" in folder:
        from pyarrow import fs

        store, root = fs.FileSystem.from_uri(folder)
        listed = store.get_file_info(fs.FileSelector(root, recursive=True))
        paths = [entry.path for entry in listed if entry.type != fs.FileType.Directory]
    else:
        store, paths = None, [str(path) for path in files_under(Path(folder).absolute())]

    def opened(path: str) -> IO[bytes]:
        if store is not None:
            return store.open_input_stream(path, compression=None)  # type: ignore[no-any-return]
        if not Path(path).is_file():
            raise OSError("this is no plain file")
        return Path(path).open("rb")

    # Spark pickles this function, and the program with it.
    def row(path: str) -> tuple[object, ...]:
        # A table cannot hold a name that is not Unicode.
        name = os.fsencode(path).decode(errors="backslashreplace")
        try:
            with opened(path) as file:
                result = program.rewrite(file.read(), path=path)
        except omega.Error as error:
            warnings = [str(one) for one in error.diagnostics if not one.is_error]
            return name, None, None, error.code, error.line, error.column, error.message, warnings
        except OSError as error:
            return name, None, None, "io", None, None, error.strerror or str(error), []
        return name, result.output, result.files, None, None, None, None, list(map(str, result.warnings))

    tasks = max(spark.sparkContext.defaultParallelism, len(paths) // FILES_PER_TASK)
    rows = spark.createDataFrame(
        spark.sparkContext.parallelize(sorted(paths), tasks).map(row), SCHEMA
    ).cache()
    articles = rows.where("code is null").select("path", "content", "files", "warnings")
    return articles, rows.where("code is not null").drop("content", "files")


def files_under(folder: Path) -> Iterator[Path]:
    """A folder that cannot be listed stops the job. A link to a folder is given as if it were a file."""
    for path in folder.iterdir():
        if path.is_dir() and not path.is_symlink():
            yield from files_under(path)
        else:
            yield path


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
