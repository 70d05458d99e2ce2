#!/usr/bin/env python3
"""Time whole runs on a 5 kB document: a one-line rule against xmlstarlet, and mathml/present."""

import statistics
import subprocess
import time

from harness import (
    SPARSE_EDIT,
    BenchmarkError,
    Command,
    argument_parser,
    omega_run,
    scratch_folder,
    workload_input,
)


def milliseconds(command: Command) -> float:
    """Without the wrappers of `measure`, which would take as long as the program."""
    start = time.perf_counter()
    status = subprocess.call(command, stdout=subprocess.DEVNULL)
    if status:
        raise BenchmarkError(f"{command[0]} ended with status {status}")
    return (time.perf_counter() - start) * 1000


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--runs", type=int, default=200, help="runs of each command (default 200)")
    args = parser.parse_args()
    with scratch_folder() as folder:
        records, formulas = (workload_input(name, 0.005, folder) for name in ("sparse", "present"))
        commands: dict[str, Command] = {
            "omega, one rule": omega_run(args.omega, "sparse", records),
            "xmlstarlet, the same edit": ["xmlstarlet", "ed", "-P", *SPARSE_EDIT, records],
            "omega, mathml/present": [args.omega, "run", "mathml/present", formulas],
        }
        rounds = [[milliseconds(command) for command in commands.values()] for _ in range(args.runs)]
    print(f"5 kB from start to end, median of {args.runs}")
    for name, times in zip(commands, zip(*rounds, strict=True), strict=True):
        print(f"{name:<28}{statistics.median(times):7.2f} ms")


if __name__ == "__main__":
    main()
