"""Rewrite a column of XML strings on Spark, with the warnings and the error as further columns.

    spark-submit examples/spark_column.py mathml/present formulas.parquet xml displayed.parquet

Every row stays, and gains `output`, `warnings` and `error` (code, line, column, message). A null gives no
output and no error. The package omega-xml must be installed on every worker.
"""

import argparse

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.functions import udf

import omega

RESULT = """
    output string, warnings array<string>, error struct<code string, line long, column long, message string>
"""


def rewrite_column(frame: DataFrame, program: omega.Program, column: str) -> DataFrame:
    """The frame with the three new columns."""

    # Spark pickles this function, and the program with it.
    def rewrite(document: str | None) -> tuple[object, ...]:
        if document is None:
            return None, [], None
        try:
            result = program.rewrite(document)
        except omega.Error as error:
            warnings = [str(one) for one in error.diagnostics if not one.is_error]
            return None, warnings, (error.code, error.line, error.column, error.message)
        if result.files:
            return None, [], ("usage", None, None, "the rules made further files, which have no column")
        return result.output, [str(warning) for warning in result.warnings], None

    # Without this mark, Spark may call the function again for each field that is read.
    rewritten = udf(rewrite, RESULT, useArrow=False).asNondeterministic()
    return frame.select("*", rewritten(frame[column]).alias("_omega")).select("*", "_omega.*").drop("_omega")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rules", help="a rule file, or a module of the standard library")
    parser.add_argument("source", help="a Parquet table")
    parser.add_argument("column")
    parser.add_argument("target")
    args = parser.parse_args()
    frame = SparkSession.builder.appName("omega").getOrCreate().read.parquet(args.source)
    rewrite_column(frame, omega.Program.load(args.rules), args.column).write.parquet(args.target)


if __name__ == "__main__":
    main()
