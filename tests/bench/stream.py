#!/usr/bin/env python3
"""Measure `omega query --stream`: its speed against xmllint, and its peak memory on a very large document."""

import html
from pathlib import Path

from harness import BenchmarkError, argument_parser, measure, median, scratch_folder, workload_input

QUERIES = (
    "//tag[. = 'in']/ancestor::record/@id",
    "//price/preceding-sibling::name",
    "/catalogue/record[last()]/name",
)


def results(output: Path) -> list[str]:
    """One for each line; xmllint puts a space before an attribute, and respells references."""
    return [html.unescape(line.strip()) for line in output.read_text("utf-8").splitlines()]


def compare(omega: str, source: Path, runs: int, patience: float) -> None:
    ours, theirs = source.with_name("omega.out"), source.with_name("xmllint.out")
    for query in QUERIES:
        own = median([measure([omega, "query", "--stream", query, source], ours) for _ in range(runs)])
        print(f"{query}\n  omega   {own.cpu_s:7.2f} s CPU {own.rss_mb:6.0f} MB", flush=True)
        try:
            peer = median(
                [measure(["xmllint", "--xpath", query, source], theirs, patience) for _ in range(runs)]
            )
        except BenchmarkError as error:
            if not str(error).startswith("stopped"):
                raise
            print(f"  xmllint {error}")
            continue
        if results(ours) != results(theirs):
            raise BenchmarkError(f"the answers to {query} differ")
        ratio = peer.cpu_s / max(own.cpu_s, 0.001)
        print(f"  xmllint {peer.cpu_s:7.2f} s CPU {peer.rss_mb:6.0f} MB, {ratio:.1f} times as long")


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--mb", type=float, default=50, help="size for the comparison (default 50)")
    parser.add_argument("--large-mb", type=float, default=1000, help="size for peak memory (default 1000)")
    parser.add_argument("--runs", type=int, default=5, help="runs to take the median of (default 5)")
    parser.add_argument("--patience", type=float, default=60, help="seconds to give xmllint (default 60)")
    args = parser.parse_args()
    with scratch_folder() as folder:
        print(f"records, {args.mb:g} MB")
        compare(args.omega, workload_input("dense", args.mb, folder), args.runs, args.patience)
        print(f"\nrecords, {args.large_mb:g} MB")
        source = workload_input("dense", args.large_mb, folder)
        for query in QUERIES:
            _, cpu, rss = measure([args.omega, "query", "--stream", query, source], folder / "large.out")
            print(f"{cpu:7.2f} s CPU {rss:6.0f} MB  {query}", flush=True)


if __name__ == "__main__":
    main()
