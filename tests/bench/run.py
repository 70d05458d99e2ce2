#!/usr/bin/env python3
"""Run every benchmark in this folder. Exits with 1 if one fails."""

import subprocess
import sys
from pathlib import Path

from harness import argument_parser

# Each script, with the options that shrink it to a trial.
SCRIPTS = {
    "compare.py": ["--mb", "0.5", "--runs", "1"],
    "scaling.py": ["--mb", "0.5", "--runs", "1"],
    "growth.py": ["--samples"],
    "large.py": ["--mb", "2"],
    "stream.py": ["--mb", "0.5", "--large-mb", "2", "--runs", "1"],
    "startup.py": ["--runs", "3"],
    "many_files.py": ["--files", "50"],
    "containment.py": ["--runs", "1"],
    "python_lxml.py": ["--documents", "20", "--runs", "1"],
}


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("--trial", action="store_true", help="use tiny inputs, to see that everything runs")
    args = parser.parse_args()
    failed = []
    for script, trial in SCRIPTS.items():
        print(f"\n== {script}", flush=True)
        program = [] if script == "python_lxml.py" else [args.omega]
        command = [
            sys.executable,
            str(Path(__file__).with_name(script)),
            *program,
            *(trial if args.trial else []),
        ]
        if subprocess.call(command):
            failed.append(script)
    if failed:
        print(f"\nfailed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
