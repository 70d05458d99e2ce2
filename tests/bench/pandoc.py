#!/usr/bin/env python3
"""Time mathml/latex and jats/html against pandoc 3, on the published formulas and articles.

Each tool takes all the formulas in one process, as one XHTML document, and each article in a
process of its own. Pandoc reads MathML only without prefixes, so both get it so.
"""

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path

from harness import BenchmarkError, Command, argument_parser, measure, program, scratch_folder

EACH_FORMULA = """\
output text
convert
/ -> {html/body/p/*:math as tex between `\\n`}
import "mathml/latex" as tex
"""
TARGET = 5


def write_formulas(cases: Path, page: Path) -> int:
    formulas = [json.loads(line)["input"] for line in cases.read_bytes().splitlines()]
    plain = (re.sub(r"(</?)\w+:", r"\1", formula) for formula in formulas)
    body = "".join(f"<p>{formula}</p>\n" for formula in plain)
    page.write_text(f"<html><body>\n{body}</body></html>\n", "utf-8")
    return len(formulas)


def cpu(commands: Sequence[Command], output: Path, runs: int) -> float:
    """The CPU seconds of all the commands, each by the median of its runs."""
    times = (sorted(measure(command, output).cpu_s for _ in range(runs)) for command in commands)
    return sum(each[runs // 2] for each in times)


def report(job: str, ours: float, theirs: float) -> bool:
    print(f"| {job} | {ours:.3f} | {theirs:.3f} | {theirs / ours:.1f} |")
    return theirs >= TARGET * ours


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("--pandoc", type=program, default="pandoc", help="the pandoc program")
    parser.add_argument(
        "--corpus", type=Path, default=os.environ.get("OMEGA_CORPUS"), help="or $OMEGA_CORPUS"
    )
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    if not args.corpus:
        parser.error("give --corpus, or set OMEGA_CORPUS")

    print("| Job | Omega, CPU s | pandoc, CPU s | Ratio |\n|---|--:|--:|--:|")
    with scratch_folder() as folder:
        page, rules, output = folder / "formulas.xhtml", folder / "each.om", folder / "output"
        count = write_formulas(args.corpus / "convert/latex.jsonl", page)
        rules.write_text(EACH_FORMULA, "utf-8")
        ours = cpu([[args.omega, "run", rules, page]], output, args.runs)
        if len(output.read_bytes().splitlines()) != count:
            raise BenchmarkError(f"mathml/latex did not give {count} lines")
        theirs = cpu([[args.pandoc, "-f", "html", "-t", "latex", page]], output, args.runs)
        formulas_met = report(f"`mathml/latex`, {count} formulas", ours, theirs)

        articles = sorted((args.corpus / "convert/jats").glob("*.xml"))
        ours = cpu([[args.omega, "run", "jats/html", article] for article in articles], output, args.runs)
        to_html = [args.pandoc, "-f", "jats", "-t", "html5", "-s", "--mathml"]
        theirs = cpu([[*to_html, article] for article in articles], output, args.runs)
        articles_met = report(f"`jats/html`, {len(articles)} articles", ours, theirs)
    return 0 if formulas_met and articles_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
