"""What the benchmarks share: their workloads, their first argument, and measuring a process."""

import argparse
import os
import re
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import gen

WORKLOADS = Path(__file__).resolve().parent / "workloads"
# Linux counts the starting process's memory in a child's peak, which would put Python's
# size under every figure. GNU time is small enough not to matter.
GNU_TIME = shutil.which("time") if sys.platform == "linux" else None
# The `sparse` workload, as the arguments of `xmlstarlet ed`.
SPARSE_EDIT = ("-u", '//record[@status="recalled"]/@status', "-v", "withdrawn")

Command = Sequence[str | Path]


class BenchmarkError(Exception):
    """A program failed, or gave a wrong result."""


class Figures(NamedTuple):
    wall_s: float
    cpu_s: float
    rss_mb: float


def median(runs: Sequence[Figures]) -> Figures:
    return Figures(*(statistics.median(column) for column in zip(*runs, strict=True)))


def workload_names() -> list[str]:
    return sorted(rules.parent.name for rules in WORKLOADS.glob("*/rules.om"))


def workload_input(name: str, megabytes: float, folder: Path) -> Path:
    """Generate the kind of input that the workload's README names, unless the folder has it."""
    opening = re.match(r"Input: `(\w+)`", (WORKLOADS / name / "README.md").read_text("utf-8"))
    if not opening:
        raise BenchmarkError(f"the README of {name} does not start with Input: `KIND`")
    source = folder / f"{opening[1]}-{megabytes:g}.xml"
    if not source.exists():
        with source.open("wb") as out:
            gen.generate(opening[1], megabytes, out)
    return source


def omega_run(omega: str, name: str, *arguments: str | Path) -> Command:
    return [omega, "run", WORKLOADS / name / "rules.om", *arguments]


def program(name: str) -> str:
    found = shutil.which(name)
    if not found:
        raise argparse.ArgumentTypeError(f"cannot run {name}")
    return str(Path(found).absolute())


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("omega", type=program, help="the omega program")
    return parser


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder for one benchmark, which ends with a message if the benchmark fails."""
    with tempfile.TemporaryDirectory(prefix="omega-bench-") as folder:
        try:
            yield Path(folder)
        except (BenchmarkError, FileNotFoundError) as error:
            sys.exit(f"error: {error}")


def measure(command: Command, output: Path, timeout: float = 600) -> Figures:
    """Run the command once, with its standard output in a file."""
    errors, peak = output.with_suffix(".err"), output.with_suffix(".rss")
    if GNU_TIME:
        command = [GNU_TIME, "-f", "%M", "-o", peak, *command]
    with output.open("wb") as out, errors.open("wb") as err:
        start = time.perf_counter()
        child = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=out, stderr=err, start_new_session=True
        )
    timer = threading.Timer(timeout, os.killpg, (child.pid, signal.SIGKILL))
    timer.start()
    try:
        _, status, usage = os.wait4(child.pid, 0)
        wall = time.perf_counter() - start
    except KeyboardInterrupt:
        os.killpg(child.pid, signal.SIGKILL)
        raise
    finally:
        timer.cancel()
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode and wall >= timeout:
        raise BenchmarkError(f"stopped after {timeout:g} s")
    if child.returncode:
        message = " ".join(errors.read_text(errors="replace").split())[:300]
        raise BenchmarkError(f"exit status {child.returncode}: {message}")
    if GNU_TIME:
        rss = int(peak.read_text()) * 1024
    else:
        rss = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Figures(wall, usage.ru_utime + usage.ru_stime, rss / 1e6)
