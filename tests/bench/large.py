#!/usr/bin/env python3
"""Measure the peak memory of the dense workload on a very large document, from a file and a pipe."""

import filecmp

from harness import BenchmarkError, argument_parser, measure, omega_run, scratch_folder, workload_input


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--mb", type=float, default=1000, help="size in megabytes (default 1000)")
    args = parser.parse_args()
    print(f"dense on {args.mb:g} MB")
    with scratch_folder() as folder:
        source = workload_input("dense", args.mb, folder)
        commands = {
            "file": omega_run(args.omega, "dense", source),
            "pipe": ["sh", "-c", 'cat "$0" | "$@"', source, *omega_run(args.omega, "dense")],
        }
        for name, command in commands.items():
            wall, cpu, rss = measure(command, folder / f"{name}.out")
            print(f"from a {name} {wall:8.2f} s wall {cpu:8.2f} s CPU {rss:6.0f} MB", flush=True)
        if not filecmp.cmp(folder / "file.out", folder / "pipe.out", shallow=False):
            raise BenchmarkError("the two outputs differ")


if __name__ == "__main__":
    main()
