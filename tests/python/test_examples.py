"""The Python and Spark pipelines give what the command gives, and lose nothing."""

import gzip
import hashlib
import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from pyspark.sql import SparkSession

import omega

# Users have copies of these from version 0.1, which must go on working. Write a new example to show more.
RELEASED = {
    "pipeline.py": "50eb12e594952a5bff8ff5ef48e387fa00c97d04",
    "pipeline.rs": "c7fa410b82aa100ef6e07960f35f1eae053e0129",
}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def expected(repository, command, tmp_path_factory):
    target = tmp_path_factory.mktemp("expected")
    done = subprocess.run(
        [command, "run", "mathml/present", repository / "examples/articles", "--out-dir", target]
    )
    assert done.returncode == 2
    found = contents(target)
    assert sorted(found) == ["roots.xml", "speed.xml"]
    assert b"<mi>v</mi>" in found["speed.xml"]
    return found


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
        "spark.ui.enabled": "false",
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("spark"))
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        with SparkSession.builder.master("local[2]").config(map=settings).getOrCreate() as session:
            yield session


@pytest.fixture
def example(repository, monkeypatch):
    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        return runpy.run_path(str(repository / "examples" / name), run_name="__main__")

    return run


def test_the_released_pipelines_are_unedited(repository):
    assert {
        name: hashlib.sha1((repository / "examples" / name).read_bytes()).hexdigest() for name in RELEASED
    } == RELEASED


def test_python_pipeline(repository, expected, tmp_path):
    examples = repository / "examples"
    command = [sys.executable, examples / "pipeline.py", examples / "articles", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert contents(tmp_path) == expected
    assert done.returncode == 1
    assert done.stderr.startswith("error[ill-formed]")
    assert "unclosed.xml:3:" in done.stderr


def test_spark_gives_a_row_for_every_file(repository, expected, spark, example, tmp_path):
    source, target = tmp_path / "in", tmp_path / "out"
    articles = contents(repository / "examples/articles")
    good = [
        "a.xml",
        "_b.xml",
        ".c.xml",
        ".hidden/d.xml",
        "_tmp/e.xml",
        "f.nxml",
        "g.XML",
        "12:30.xml",
        "[h] %20*",
    ]
    files = dict.fromkeys(good, articles["speed.xml"]) | {
        "i.xml.gz": gzip.compress(articles["speed.xml"]),
        "odd.xml": b"<x:a/>",
        "empty.xml": b"",
        "unclosed.xml": articles["unclosed.xml"],
        "notes.txt": b"no XML",
    }
    for name, content in files.items():
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_bytes(content)
    (source / os.fsdecode(b"caf\xe9.xml")).write_bytes(articles["speed.xml"])
    (source / "dangling.xml").symlink_to("nowhere")

    job = example("spark_job.py", "mathml/present", source, target)
    results, failures = (
        spark.read.parquet(str(target / table)).collect() for table in ("articles", "failures")
    )
    assert len(results) + len(failures) == len(files) + 2
    results, failures = (
        {str(Path(row.path).relative_to(source)): row for row in rows} for rows in (results, failures)
    )
    assert results.pop("odd.xml").warnings[0].startswith("warning[tolerated]")
    assert {name: bytes(row.content) for name, row in results.items()} == dict.fromkeys(
        [*good, "i.xml.gz", "caf\\xe9.xml"], expected["speed.xml"]
    )
    assert {name: (row.code, row.line) for name, row in failures.items()} == {
        "empty.xml": ("ill-formed", 1),
        "unclosed.xml": ("ill-formed", 3),
        "notes.txt": ("ill-formed", 1),
        "dangling.xml": ("io", None),
    }

    from_url = job["rewrite"](spark, omega.Program("b -> ."), (source / ".hidden").as_uri())[0].collect()
    assert [bytes(row.content) for row in from_url] == [articles["speed.xml"]]


def test_spark_rewrites_a_column(spark, example, tmp_path):
    (tmp_path / "rules.om").write_text('once i -> warn("odd")\nonce u -> fail("no")\nphase\nb[?x] -> em[?x]')
    rows = enumerate(["<b>é</b>", "<p><i/></p>", "<p><i/>\n<u/></p>", "", None])
    spark.createDataFrame(rows, "id long, xml string").write.parquet(str(tmp_path / "in"))
    example("spark_column.py", tmp_path / "rules.om", tmp_path / "in", "xml", tmp_path / "out")
    rows = sorted(spark.read.parquet(str(tmp_path / "out")).collect())
    assert [
        (row.output, len(row.warnings), row.error and (row.error.code, row.error.line)) for row in rows
    ] == [
        ("<em>é</em>", 0, None),
        ("<p><i/></p>", 1, None),
        (None, 1, ("fail", 2)),
        (None, 0, ("ill-formed", 1)),
        (None, 0, None),
    ]
