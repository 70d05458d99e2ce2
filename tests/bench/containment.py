#!/usr/bin/env python3
"""Time `omega contains` from start to end on each pair of tests/containment/pairs.jsonl."""

import json
import statistics
import subprocess
import time
from pathlib import Path

from harness import BenchmarkError, argument_parser

PAIRS = Path(__file__).resolve().parent.parent / "containment" / "pairs.jsonl"


def milliseconds(omega: str, first: str, second: str, contained: bool) -> float:
    start = time.perf_counter()
    status = subprocess.call([omega, "contains", first, second], stdout=subprocess.DEVNULL)
    elapsed = time.perf_counter() - start
    if status != (0 if contained else 1):
        raise BenchmarkError(f"`{first}` in `{second}` ended with status {status}")
    return elapsed * 1000


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--runs", type=int, default=5, help="runs of each pair (default 5)")
    args = parser.parse_args()
    times = []
    for pair in map(json.loads, PAIRS.read_text(encoding="utf-8").splitlines()):
        runs = [milliseconds(args.omega, pair["p"], pair["q"], pair["contained"]) for _ in range(args.runs)]
        times.append((statistics.median(runs), pair["id"]))
    times.sort()
    print(f"{len(times)} pairs from start to end, each the median of {args.runs}, all decided rightly")
    print(f"median  {statistics.median(each for each, _ in times):7.2f} ms")
    print(f"90%     {times[len(times) * 9 // 10][0]:7.2f} ms")
    print(f"slowest {times[-1][0]:7.2f} ms  {times[-1][1]}")


if __name__ == "__main__":
    main()
