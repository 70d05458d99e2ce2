#!/usr/bin/env python3
"""Measure the peak memory of the Python package on a very large document that a file object gives.

Needs the package omega-xml in the Python that runs it. Fails if a job takes more than 100 MB.
"""

import argparse
import sys

from harness import WORKLOADS, BenchmarkError, measure, scratch_folder, workload_input

MOST_MB = 100
# The object has nothing but `read`, so that the file behind it cannot be used.
PRELUDE = """
import sys, types, omega
source = types.SimpleNamespace(read=open(sys.argv[1], "rb").read)
"""
JOBS = {
    "rewrite": "assert omega.Program.load(sys.argv[2]).rewrite(source, output=sys.stdout.buffer).changed",
    "records": "assert sum(1 for _ in omega.records(source, '//record', ['@id', '@status'])) > 0",
    "stream": "assert next(omega.stream(source, 'count(//record)')) > 0",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mb", type=float, default=1000, help="size in megabytes (default 1000)")
    args = parser.parse_args()
    print(f"{args.mb:g} MB from a file object")
    with scratch_folder() as folder:
        source, rules = workload_input("dense", args.mb, folder), WORKLOADS / "dense" / "rules.om"
        for name, job in JOBS.items():
            wall, cpu, rss = measure([sys.executable, "-c", PRELUDE + job, source, rules], folder / "out")
            print(f"{name:<8} {wall:8.2f} s wall {cpu:8.2f} s CPU {rss:6.0f} MB", flush=True)
            if rss > MOST_MB:
                raise BenchmarkError(f"{name} took more than {MOST_MB} MB")


if __name__ == "__main__":
    main()
