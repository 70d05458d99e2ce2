#!/usr/bin/env python3
"""Show how omega's CPU time grows on each workload when the input grows tenfold."""

from harness import (
    argument_parser,
    measure,
    median,
    omega_run,
    scratch_folder,
    workload_input,
    workload_names,
)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--mb", type=float, default=50, help="the larger size in megabytes (default 50)")
    parser.add_argument("--runs", type=int, default=3, help="runs at each size (default 3)")
    args = parser.parse_args()
    sizes = args.mb / 10, args.mb
    print(f"{'CPU s':<10}{sizes[0]:>7g} MB{sizes[1]:>7g} MB{'ratio':>8}")
    with scratch_folder() as folder:
        for name in workload_names():
            commands = (omega_run(args.omega, name, workload_input(name, size, folder)) for size in sizes)
            small, large = (
                median([measure(command, folder / "omega.out") for _ in range(args.runs)]).cpu_s
                for command in commands
            )
            print(f"{name:<10}{small:10.3f}{large:10.3f}{large / small:8.1f}", flush=True)


if __name__ == "__main__":
    main()
