#!/usr/bin/env python3
"""Rewrite many small files in place, with one call of omega and with a shell loop over xmlstarlet."""

import os
from pathlib import Path

import gen
from canonical import digest
from harness import BenchmarkError, argument_parser, measure, scratch_folder

# Every file has a description, so every file is rewritten.
RULE = "description[?d] -> summary[?d]"
LOOP = 'for f in "$0"/*/*.xml; do xmlstarlet ed -P -L -r //description -v summary "$f" || exit; done'


def write_tree(root: Path, documents: list[bytes]) -> list[Path]:
    paths = [root / f"{number // 100}" / f"{number}.xml" for number in range(len(documents))]
    for path, document in zip(paths, documents, strict=True):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(document)
    os.sync()
    return paths


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--files", type=int, default=10_000, help="how many files (default 10,000)")
    args = parser.parse_args()
    documents = gen.documents("records", args.files, 2000)
    with scratch_folder() as folder:
        ours = write_tree(folder / "omega", documents)
        omega = measure([args.omega, "run", "-e", RULE, "-i", folder / "omega"], folder / "omega.out")
        theirs = write_tree(folder / "loop", documents)
        loop = measure(["sh", "-c", LOOP, folder / "loop"], folder / "loop.out")
        for own, other in zip(ours, theirs, strict=True):
            if digest(own) != digest(other):
                raise BenchmarkError(f"the results differ for {own.name}")
    print(f"{args.files} files of 2 kB in place")
    print(f"omega            {omega.wall_s:8.3f} s wall {omega.cpu_s:8.3f} s CPU")
    print(f"xmlstarlet loop  {loop.wall_s:8.3f} s wall {loop.cpu_s:8.3f} s CPU")
    print(f"omega is {loop.wall_s / omega.wall_s:.1f} times as fast")


if __name__ == "__main__":
    main()
