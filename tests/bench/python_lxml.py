#!/usr/bin/env python3
"""Time the Python package against lxml's XSLT on many small documents, bytes to bytes.

Needs the packages omega-xml and lxml in the Python that runs it.
"""

import argparse
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from lxml import etree

import gen
import omega
from canonical import digest
from harness import WORKLOADS, BenchmarkError, scratch_folder

Rewrite = Callable[[bytes], bytes]


def with_omega(workload: Path) -> Rewrite:
    return omega.Program.load(workload / "rules.om").run


def with_lxml(workload: Path) -> Rewrite:
    transform = etree.XSLT(etree.parse(str(workload / "peer.xsl")))
    return lambda document: bytes(memoryview(transform(etree.fromstring(document))))  # type: ignore[arg-type]


def seconds(make: Callable[[Path], Rewrite], workload: Path, documents: list[bytes], threads: int) -> float:
    """Each thread compiles the job for itself, as lxml prefers, and takes an equal share."""

    def work(share: int) -> None:
        rewrite = make(workload)
        for document in documents[share::threads]:
            rewrite(document)

    start = time.perf_counter()
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, range(threads)))
    return time.perf_counter() - start


def check_agreement(workload: Path, documents: list[bytes]) -> None:
    ours, theirs = with_omega(workload), with_lxml(workload)
    with scratch_folder() as folder:
        for number, document in enumerate(documents):
            (folder / "omega.xml").write_bytes(ours(document))
            (folder / "lxml.xml").write_bytes(theirs(document))
            if digest(folder / "omega.xml") != digest(folder / "lxml.xml"):
                raise BenchmarkError(f"the results differ for document {number}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--documents", type=int, default=10_000, help="how many (default 10,000)")
    parser.add_argument("--runs", type=int, default=3, help="runs of each; the best is shown (default 3)")
    args = parser.parse_args()
    print(f"{args.documents} documents of 5 kB")
    print(f"{'workload':<10}{'threads':>8}{'omega s':>9}{'lxml s':>9}{'ratio':>7}")
    for name, kind in (("sparse", "records"), ("dense", "records"), ("simplify", "math")):
        workload, documents = WORKLOADS / name, gen.documents(kind, args.documents, 5000)
        check_agreement(workload, documents[:500])
        for threads in (1, 2):
            ours, theirs = (
                min(seconds(make, workload, documents, threads) for _ in range(args.runs))
                for make in (with_omega, with_lxml)
            )
            print(f"{name:<10}{threads:>8}{ours:9.3f}{theirs:9.3f}{theirs / ours:7.1f}", flush=True)


if __name__ == "__main__":
    main()
