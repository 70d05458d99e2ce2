#!/usr/bin/env python3
"""Time omega and the installed peers on the workloads, and check that they agree.

Exits with 1 if a program fails or two outputs differ.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from canonical import digest, first_difference
from harness import (
    WORKLOADS,
    BenchmarkError,
    Command,
    Figures,
    argument_parser,
    measure,
    median,
    omega_run,
    scratch_folder,
    workload_input,
    workload_names,
)

SAXON_JAR = Path(os.environ.get("SAXON_JAR", "/usr/share/java/Saxon-HE.jar"))
PUGIXML_JOBS = WORKLOADS.parent / "pugixml/jobs.cpp"
PEERS = ("pugixml", "xsltproc", "saxon")


@dataclass
class Contestant:
    """One program on one workload."""

    name: str
    command: Command
    output: Path
    runs: list[Figures] = field(default_factory=list)
    error: str | None = None

    def ratios(self, base: "Contestant") -> Figures | None:
        if self.error or base.error:
            return None
        pairs = zip(median(self.runs), median(base.runs), strict=True)
        return Figures(*(own / other for own, other in pairs))


def build_pugixml(folder: Path) -> Path | None:
    """The single-purpose C++ peer, or None where it cannot be built."""
    program = folder / "jobs"
    command: Command = ["g++", "-O2", "-std=c++17", PUGIXML_JOBS, "-lpugixml", "-o", program]
    if shutil.which("g++") and subprocess.run(command, capture_output=True, check=False).returncode == 0:
        return program
    return None


def contestants(omega: str, workload: str, source: Path, pugixml: Path | None) -> list[Contestant]:
    """Omega first, then the peers that are installed."""
    commands = {"omega": omega_run(omega, workload, source)}
    sheet = WORKLOADS / workload / "peer.xsl"
    if sheet.exists() and shutil.which("xsltproc"):
        commands["xsltproc"] = ["xsltproc", "--nonet", sheet, source]
    if sheet.exists() and shutil.which("java") and SAXON_JAR.exists():
        main_class = "net.sf.saxon.Transform"
        commands["saxon"] = ["java", "-cp", SAXON_JAR, main_class, f"-s:{source}", f"-xsl:{sheet}"]
    if pugixml and f'"{workload}"' in PUGIXML_JOBS.read_text("utf-8"):
        commands["pugixml"] = [pugixml, workload, source]
    return [Contestant(name, command, source.with_name(f"{name}.out")) for name, command in commands.items()]


def working(programs: Iterable[Contestant]) -> list[Contestant]:
    return [program for program in programs if not program.error]


def race(programs: list[Contestant], runs: int, timeout: float) -> None:
    for _ in range(runs):
        for program in working(programs):
            try:
                program.runs.append(measure(program.command, program.output, timeout))
            except BenchmarkError as error:
                program.error = str(error)


def check_outputs(programs: list[Contestant]) -> str:
    """Compare each output with that of the first peer that worked."""
    reference: tuple[Contestant, str] | None = None
    for program in working([*programs[1:], programs[0]]):
        try:
            found = digest(program.output)
        except BenchmarkError as error:
            program.error = str(error)
            continue
        reference = reference or (program, found)
        if found != reference[1]:
            where = first_difference(program.output, reference[0].output)
            program.error = f"differs from {reference[0].name}: {where}"
    if len(working(programs)) < len(programs):
        return "failed"
    return "agree" if len(programs) > 1 else "unchecked"


def print_row(workload: str, program: str, cells: Iterable[str], note: str) -> None:
    print(f"{workload:<10}{program:<10}{''.join(f'{cell:>9}' for cell in cells)}  {note}", flush=True)


def print_rows(workload: str, programs: list[Contestant], check: str) -> None:
    for program in programs:
        cells = ["-"] * 6
        if program.runs:
            figures = median(program.runs)
            cells[:3] = f"{figures.wall_s:.3f}", f"{figures.cpu_s:.3f}", f"{figures.rss_mb:.0f}"
        if ratios := program.ratios(programs[0]):
            cells[3:] = (f"{ratio:.2f}" for ratio in ratios)
        print_row(workload, program.name, cells, program.error or ("" if check == "failed" else check))


def print_markdown_head() -> None:
    print("| Workload | Wall s | CPU s | Peak MB | pugixml | Its MB | xsltproc | Its MB | Saxon |")
    print("|---|" + "--:|" * 8)


def print_markdown(workload: str, programs: list[Contestant], check: str) -> None:
    """A row of the table in the manual: omega's figures, and how many times as fast it is as each peer."""
    omega, peers = programs[0], {program.name: program for program in programs[1:]}
    if check == "failed":
        print_rows(workload, programs, check)
        return
    own = median(omega.runs)
    cells = [f"`{workload}`", f"{own.wall_s:.2f}", f"{own.cpu_s:.2f}", f"{own.rss_mb:,.0f}"]
    for name in PEERS:
        figures = median(peers[name].runs) if name in peers else None
        cells.append(f"{figures.wall_s / own.wall_s:.1f}" if figures else "")
        if name != "saxon":
            cells.append(f"{figures.rss_mb:,.0f}" if figures else "")
    print(f"| {' | '.join(cells)} |", flush=True)


def as_json(program: Contestant, base: Contestant) -> dict[str, object]:
    ratios = program.ratios(base)
    return {
        "runs": [run._asdict() for run in program.runs],
        **(median(program.runs)._asdict() if program.runs else {}),
        "ratio": ratios._asdict() if ratios else None,
        "error": program.error,
    }


def parse_arguments() -> argparse.Namespace:
    parser = argument_parser(__doc__)
    add = parser.add_argument
    add("--mb", type=float, default=50, help="size of each input in megabytes (default 50)")
    add("--only", action="append", choices=workload_names(), help="run this workload only; may be repeated")
    add("--runs", type=int, default=3, help="runs of each program; medians are shown (default 3)")
    add("--timeout", type=float, default=600, help="seconds allowed for one run (default 600)")
    add("--without", action="append", default=[], choices=PEERS, help="leave out this peer; may be repeated")
    add("--markdown", action="store_true", help="print the table as the manual has it")
    add("--json", action="store_true", help="print JSON instead of a table")
    args = parser.parse_args()
    if min(args.mb, args.runs, args.timeout) <= 0:
        parser.error("--mb, --runs and --timeout must be above zero")
    return args


def main() -> int:
    args = parse_arguments()
    if args.markdown:
        print_markdown_head()
    elif not args.json:
        heads = ("wall s", "CPU s", "RSS MB", "x wall", "x CPU", "x RSS")
        print_row("workload", "program", heads, "outputs")
    reports = []
    with scratch_folder() as folder:
        pugixml = build_pugixml(folder)
        for name in args.only or workload_names():
            source = workload_input(name, args.mb, folder)
            programs = contestants(args.omega, name, source, pugixml)
            programs = [program for program in programs if program.name not in args.without]
            race(programs, args.runs, args.timeout)
            check = check_outputs(programs)
            results = {program.name: as_json(program, programs[0]) for program in programs}
            size = source.stat().st_size
            reports.append({"workload": name, "input_bytes": size, "check": check, "programs": results})
            if not args.json:
                (print_markdown if args.markdown else print_rows)(name, programs, check)
    if args.json:
        print(json.dumps({"mb": args.mb, "runs": args.runs, "workloads": reports}, indent=2))
    return int(any(report["check"] == "failed" for report in reports))


if __name__ == "__main__":
    sys.exit(main())
