"""Turn the formulas in a folder of articles into MathML that a browser shows, on all cores.

python examples/pipeline.py examples/articles /tmp/displayed
"""

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import omega


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("target", type=Path)
    args = parser.parse_args()
    args.target.mkdir(parents=True, exist_ok=True)
    program = omega.Program.load("mathml/present")

    def convert(path: Path) -> tuple[omega.Diagnostic, ...]:
        try:
            result = program.rewrite(path.read_bytes(), name=str(path))
        except omega.Error as error:
            return error.diagnostics
        (args.target / path.name).write_bytes(result.output)
        return result.warnings

    # A run releases the GIL, so threads work side by side on the one program.
    with ThreadPoolExecutor() as pool:
        found = [each for some in pool.map(convert, sorted(args.source.glob("*.xml"))) for each in some]
    for diagnostic in found:
        print(diagnostic, file=sys.stderr)
    return int(any(diagnostic.is_error for diagnostic in found))


if __name__ == "__main__":
    sys.exit(main())
