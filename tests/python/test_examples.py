"""The Python and Spark pipelines give what the command line gives."""

import runpy
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import pytest
from pyspark.sql import SparkSession


def contents(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def expected(repository: Path, command: Path, tmp_path_factory: pytest.TempPathFactory) -> dict[str, bytes]:
    target = tmp_path_factory.mktemp("expected")
    done = subprocess.run(
        [command, "run", "mathml/present", repository / "examples/articles", "--out-dir", target]
    )
    assert done.returncode == 2
    found = contents(target)
    assert sorted(found) == ["roots.xml", "speed.xml"]
    assert b"<mi>v</mi>" in found["speed.xml"]
    return found


@pytest.fixture
def spark(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> Iterator[SparkSession]:
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    monkeypatch.setenv("PYSPARK_PYTHON", sys.executable)
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
    }
    session = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
    yield session
    session.stop()


def test_python_pipeline(repository: Path, expected: dict[str, bytes], tmp_path: Path) -> None:
    examples = repository / "examples"
    command = [sys.executable, examples / "pipeline.py", examples / "articles", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert contents(tmp_path) == expected
    assert done.returncode == 1
    assert done.stderr.startswith("error[ill-formed]")
    assert "unclosed.xml:3:" in done.stderr


def test_spark_job(
    repository: Path,
    expected: dict[str, bytes],
    spark: SparkSession,
    monkeypatch: pytest.MonkeyPatch,
    tmp_path: Path,
) -> None:
    examples, target = repository / "examples", tmp_path / "out"
    monkeypatch.setattr(sys, "argv", ["", "mathml/present", str(examples / "articles"), str(target)])
    runpy.run_path(str(examples / "spark_job.py"), run_name="__main__")
    articles, failures = (
        spark.read.parquet(str(target / table)).collect() for table in ("articles", "failures")
    )
    assert {Path(row.path).name: bytes(row.content) for row in articles} == expected
    assert [(Path(row.path).name, row.code, row.line) for row in failures] == [
        ("unclosed.xml", "ill-formed", 3)
    ]
