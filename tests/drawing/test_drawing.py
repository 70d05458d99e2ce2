"""What Chromium draws for the results of mathml/core and mathml/present, judged by the places of its boxes.

Needs `chromium` on the PATH (or $CHROMIUM), a math font such as Latin Modern Math, and the program:
$OMEGA, or else target/debug/omega. All formulas are measured in one page, which has no style sheet.
"""

import html
import json
import os
import re
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import pytest

OMEGA = os.environ.get("OMEGA", str(Path(__file__).parents[2] / "target/debug/omega"))
EM = 60  # pixels; large, so that rounding does not matter
THIN = EM / 8
MEASURE = """
const measure = (element) => {
  const { left, right, top, bottom } = element.getBoundingClientRect();
  const style = getComputedStyle(element);
  const borders = ["left", "right", "top", "bottom"].filter(
    (side) => parseFloat(style.getPropertyValue(`border-${side}-width`)) > 0);
  return {
    name: element.localName, text: element.textContent, left, right, top, bottom, borders,
    has_strokes: style.backgroundImage !== "none", weight: Number(style.fontWeight),
    size: parseFloat(style.fontSize),
  };
};
const formulas = [...document.querySelectorAll("div > math")];
const boxes = formulas.map((math) => [...math.querySelectorAll("*")].map(measure));
document.body.textContent = JSON.stringify(boxes);
"""


@dataclass
class Box:
    name: str
    text: str
    left: float
    right: float
    top: float
    bottom: float
    borders: list[str]
    has_strokes: bool
    weight: int
    size: float


@dataclass
class Drawing:
    boxes: list[Box]

    def tokens(self) -> list[Box]:
        is_token = {"mi", "mn", "mo", "mtext"}.__contains__
        return [box for box in self.boxes if is_token(box.name) and box.text.strip("\u2061\u2062")]

    def __getitem__(self, text: str) -> Box:
        [box] = [box for box in self.tokens() if box.text == text]
        return box

    def gap(self, before: str, after: str) -> float:
        return self[after].left - self[before].right

    def is_above(self, upper: str, lower: str) -> bool:
        return self[upper].bottom <= self[lower].top

    def lines(self, side: str) -> list[Box]:
        return [box for box in self.boxes if side in box.borders]

    def has_bar_over(self, first: str, last: str) -> bool:
        start, end = self[first], self[last]
        return any(
            bar.left <= start.left and end.right <= bar.right and bar.top < start.top
            for bar in self.lines("top")
        )

    def overprints(self) -> list[tuple[str, str]]:
        """Kerning lets the boxes of neighbours overlap a little."""
        return [
            (a.text, b.text)
            for a, b in combinations(self.tokens(), 2)
            if min(a.right, b.right) - max(a.left, b.left) > THIN
            and min(a.bottom, b.bottom) - max(a.top, b.top) > THIN
        ]


def near(a: float, b: float) -> bool:
    return abs(a - b) <= 1.5


def table(attributes: str, *rows: str) -> str:
    cells = ("".join(f"<mtd><mn>{cell}</mn></mtd>" for cell in row.split()) for row in rows)
    return f"<mtable {attributes}>{''.join(f'<mtr>{row}</mtr>' for row in cells)}</mtable>"


def enclosed(notation: str) -> str:
    return f'<menclose notation="{notation}"><mi>a</mi><mi>b</mi></menclose>'


def has_augmenting_bar(d: Drawing) -> bool:
    bars = d.lines("left")
    is_between = all(d["22"].right < bar.left < d["3"].left for bar in bars)
    return len(bars) == 2 and is_between and near(bars[0].bottom, bars[1].top)


Check = Callable[[Drawing], object]
SIDES = {
    "box": "left right top bottom",
    "roundedbox": "left right top bottom",
    "circle": "left right top bottom",
    "actuarial": "right top",
    "madruwb": "right bottom",
    "longdiv": "top",
    "phasorangle": "bottom",
    **{side: side for side in ["left", "right", "top", "bottom"]},
}
STROKES = ["updiagonalstrike", "downdiagonalstrike", "verticalstrike", "horizontalstrike", "northeastarrow"]


def has_sides(sides: str) -> Check:
    return lambda d: any(box.borders == sides.split() and box.left <= d["a"].left for box in d.boxes)


# Chromium draws each of these wrongly as it stands, and rightly after mathml/core.
OLD: dict[str, tuple[str, Check]] = {
    "added width": (
        '<mpadded width="+0.1em"><mi>W</mi></mpadded><mi>y</mi>',
        lambda d: near(d.gap("W", "y"), EM / 10),
    ),
    "taken width": (
        '<mpadded width="-0.1em"><mi>W</mi></mpadded><mi>y</mi>',
        lambda d: near(d.gap("W", "y"), -EM / 10),
    ),
    "added depth": (
        '<mfrac><mpadded depth="+1em" height="+0.1em"><mn>1</mn></mpadded><mn>2</mn></mfrac>',
        lambda d: d["2"].top - d["1"].bottom > EM * 0.7 and d.boxes[1].top < d["1"].top,
    ),
    "measured shift": (
        '<mpadded width="0" lspace="-1width"><mi>W</mi></mpadded><mi>M</mi>',
        lambda d: d.gap("W", "M") >= -1,
    ),
    "bare point": ('<mi>a</mi><mspace width="1.em"/><mi>b</mi>', lambda d: near(d.gap("a", "b"), EM)),
    "aligned columns": (
        table('columnalign="right left"', "1 2", "1000 2000"),
        lambda d: near(d["1"].right, d["1000"].right) and near(d["2"].left, d["2000"].left),
    ),
    "inherited alignment": (
        f'<mstyle columnalign="right">{table("", "1", "1000")}</mstyle>',
        lambda d: near(d["1"].right, d["1000"].right),
    ),
    "column spacing": (
        table('columnspacing="2em 0.2em"', "1 2 3"),
        lambda d: near(d.gap("1", "2"), 2 * EM) and near(d.gap("2", "3"), EM / 5),
    ),
    "row spacing": (table('rowspacing="2em"', "1", "2"), lambda d: d["2"].top - d["1"].bottom >= 2 * EM - 1),
    "augmented matrix": (table('columnlines="none solid"', "1 2 3", "11 22"), has_augmenting_bar),
    "row lines": (
        table('rowlines="solid none"', "1", "2", "3"),
        lambda d: [d["1"].bottom < line.top < d["2"].top for line in d.lines("top")] == [True],
    ),
    "frame": (
        table('frame="dashed"', "1 2"),
        lambda d: d.has_bar_over("1", "2") and len(d.boxes[0].borders) == 4,
    ),
    "long bar": (
        "<mover><mrow><mi>A</mi><mo>∪</mo><mi>B</mi></mrow><mo>¯</mo></mover>",
        lambda d: d.has_bar_over("A", "B"),
    ),
    "function": ("<mi>sin</mi><mo>\u2061</mo><mi>x</mi>", lambda d: d.gap("sin", "x") > THIN),
    "function with a script": (
        "<msup><mrow><mi>sin</mi><mo>\u2061</mo></mrow><mn>2</mn></msup><mi>x</mi>",
        lambda d: d.gap("2", "x") > THIN,
    ),
    "padded bracket": (
        "<mo> ( </mo><mfrac><mspace height='2em'/><mspace height='2em'/></mfrac><mo> ) </mo>",
        lambda d: d.boxes[0].bottom - d.boxes[0].top > 3 * EM,
    ),
    "fences": ("<mfenced><mi>a</mi><mi>b</mi></mfenced>", lambda d: d.gap("a", "b") > EM / 4),
    "accent": ("<mover><mi>x</mi><mo>^</mo></mover>", lambda d: d["^"].size == d["x"].size),
    "bold sign": ('<mo mathvariant="bold">+</mo>', lambda d: d["+"].weight == 700),
    **{notation: (enclosed(notation), has_sides(sides)) for notation, sides in SIDES.items()},
    **{notation: (enclosed(notation), lambda d: d.boxes[0].has_strokes) for notation in STROKES},
}

# Chromium draws these rightly as they stand, and mathml/core must not harm them.
SOUND: dict[str, tuple[str, Check]] = {
    "mixed number": (
        '<mn>3</mn><mfrac bevelled="true"><mn>1</mn><mn>2</mn></mfrac>',
        lambda d: d.is_above("1", "2") and d["1"].size < d["3"].size,
    ),
    "bracket after a function": (
        "<mi>sin</mi><mo>\u2061</mo><mrow><mo>(</mo><mi>x</mi><mo>)</mo></mrow>",
        lambda d: d.gap("sin", "(") < THIN,
    ),
}

CONTENT: dict[str, tuple[str, Check]] = {
    "rate law": (
        "<apply><times/><ci>cell</ci><ci>k1</ci></apply>",
        lambda d: d.gap("cell", "⋅") > THIN and d.gap("⋅", "k1") > THIN,
    ),
    "equations": (
        "<apply><eq/><ci>a</ci><cn>1000</cn></apply><apply><lt/><cn>2</cn><ci>b</ci></apply>",
        lambda d: d.is_above("1000", "2") and near(d["a"].left, d["2"].left),
    ),
    "units": ('<cn xmlns:c="urn:c" c:units="volt">5</cn>', lambda d: d.gap("5", "volt") > THIN),
    "functions": (
        "<apply><times/><cn>2</cn><apply><sin/><ci>x</ci></apply><apply><cos/><ci>y</ci></apply></apply>",
        lambda d: min(d.gap("2", "sin"), d.gap("sin", "x"), d.gap("x", "cos")) > THIN,
    ),
    "negative term": (
        "<apply><plus/><ci>a</ci><cn>-2</cn></apply>",
        lambda d: d.gap("a", "−") > THIN and near(d.gap("a", "−"), d.gap("−", "2")),
    ),
    "conjugate": (
        "<apply><conjugate/><apply><plus/><ci>a</ci><ci>b</ci></apply></apply>",
        lambda d: d.has_bar_over("a", "b"),
    ),
    "subscript": (
        '<apply><csymbol cd="ambiguous">subscript</csymbol><ci>x</ci><ci>i</ci></apply>',
        lambda d: d["i"].bottom > d["x"].bottom and d["i"].size < d["x"].size,
    ),
    "cases": (
        "<piecewise><piece><cn>1</cn><ci>p</ci></piece><otherwise><cn>1000</cn></otherwise></piecewise>",
        lambda d: near(d["if"].left, d["otherwise"].left) and d["{"].bottom > d["1000"].top,
    ),
}


def run(module: str, formulas: list[str]) -> list[str]:
    document = "<all>" + "".join(f"<math>{formula}</math>" for formula in formulas) + "</all>"
    result = subprocess.run([OMEGA, "run", module], input=document.encode(), capture_output=True, check=True)
    return re.findall("<math>(.*?)</math>", result.stdout.decode(), re.DOTALL)


def draw(formulas: list[str], folder: Path) -> list[Drawing]:
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    assert chromium, "this test needs Chromium"
    body = "".join(f'<div style="font-size: {EM}px"><math>{formula}</math></div>' for formula in formulas)
    page = folder / "page.html"
    page.write_text(f'<!DOCTYPE html><meta charset="utf-8"><body>{body}<script>{MEASURE}</script>', "utf-8")
    flags = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
        --disable-component-update --disable-sync --dump-dom""".split()
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    command = [chromium, *flags, f"--user-data-dir={folder / 'profile'}", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    measured = json.loads(html.unescape(dom.partition("<body>")[2].partition("</body>")[0]))
    return [Drawing([Box(**box) for box in boxes]) for boxes in measured]


CASES = {**OLD, **SOUND, **CONTENT}


@pytest.fixture(scope="module")
def drawings(tmp_path_factory: pytest.TempPathFactory) -> dict[str, Drawing]:
    old, sound, content = ([formula for formula, _ in cases.values()] for cases in (OLD, SOUND, CONTENT))
    formulas = [*run("mathml/core", old + sound), *run("mathml/present", content), *old]
    names = [*CASES, *(f"raw {name}" for name in OLD)]
    return dict(zip(names, draw(formulas, tmp_path_factory.mktemp("drawing")), strict=True))


@pytest.mark.parametrize("name", CASES)
def test_it_is_drawn_rightly(name: str, drawings: dict[str, Drawing]) -> None:
    _, check = CASES[name]
    assert check(drawings[name])
    assert drawings[name].overprints() == []


@pytest.mark.parametrize("name", OLD)
def test_the_check_fails_without_the_module(name: str, drawings: dict[str, Drawing]) -> None:
    _, check = OLD[name]
    assert not check(drawings[f"raw {name}"])


def test_overprinting_is_noticed(drawings: dict[str, Drawing]) -> None:
    assert drawings["raw added width"].overprints() == [("W", "y")]
