#!/usr/bin/env python3
"""Judge mathml/latex, omml/mathml and jats/html by what a reader would see. README.md has the method."""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, fromstring

import formulas
import html5lib

HERE = Path(__file__).resolve().parent
MODULES = {"latex": "mathml/latex", "omml": "omml/mathml", "jats": "jats/html"}
MATHML = "{http://www.w3.org/1998/Math/MathML}"
SVG = "{http://www.w3.org/2000/svg}"
HREF = "{http://www.w3.org/1999/xlink}href"


def name(element: Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else "#comment"


def names(text: str) -> set[str]:
    return set(text.split())


def fold(groups: str) -> dict[str, str]:
    """Map each character of a group to the group's first."""
    return {char: group[0] for group in groups.split() for char in group}


# The key of a formula: what is drawn, as a flat list of characters and `structure{...}` items.

ALIKE = fold(
    "-−–—‐‑ *∗ ⋅·∙• |∣│ ⟨〈〈 ⟩〉〉 ~∼˜ ′'’ :∶ /∕⁄ \\∖ ∘◦○ ∅⌀Ø ≤⩽ ≥⩾ ⊥⟂ □◻ △▵ Δ∆ →⟶ ←⟵ ↔⟷ ⇒⟹ ⇐⟸ ⇔⟺ ↦⟼ ^ˆ"
    " AΑ BΒ EΕ ZΖ HΗ IΙ KΚ MΜ NΝ OΟ PΡ TΤ XΧ oο"
) | {"‖": "||", "∥": "||", "ǁ": "||", "⋯": "...", "≔": ":=", "”": '"', "“": '"'}
ACCENTS = fold(
    "^\u0302 ~\u0303 ¯-_‾ˉ―\u0304\u0305\u0332 .˙⋅\u0307 ¨\u0308 →⇀\u20d7\u20d1 ←↼\u20d6\u20d0 ↔\u20e1 ˇ\u030c"
    " ˘\u0306 ´ˊ\u0301 `ˋ\u0300 ˚\u030a ⏞︷ ⏟︸"
) | {"..": "¨", "...": "...", "\u20db": "..."}
DISTINCT = "ϵϕϑϖϱϰςℓ" + "".join(ACCENTS)  # NFKD would merge these with other characters
FONTS = {"double-struck": "bb", "script": "cal", "fraktur": "frak", "black-letter": "frak"}
FONTS |= {"sans-serif": "sf", "monospace": "tt", "bold": "bf"}
LINES = {"top": "over¯", "bottom": "under¯", "radical": "root{}", "roundedbox": "box"}
UNSEEN = {"mphantom", "mspace", "annotation", "annotation-xml"}


def group(label: str, *parts: Iterable[str]) -> str:
    return label + "".join("{" + " ".join(part) + "}" for part in parts)


def characters(text: str, variant: str, upright: bool) -> list[str]:
    """The items of a token's text. A letter or digit carries its font, however that was given."""
    items: list[str] = []
    for written in text:
        plain = written if written in DISTINCT else unicodedata.normalize("NFKD", written)
        own = unicodedata.name(written, "").lower()
        styled = unicodedata.decomposition(written).startswith("<font>") and written not in "ℓℏ"
        style = own if styled else variant
        font = next((short for long, short in FONTS.items() if long in style), "")
        if styled and own.endswith(" symbol") and unicodedata.category(written) == "Ll":
            plain = chr(int(unicodedata.decomposition(written).split()[1], 16))
        for char in "".join(ALIKE.get(char, char) for char in plain):
            if char.isspace() or unicodedata.category(char) == "Cf" or char in "\ufe00\ufe01":
                continue
            if unicodedata.combining(char) and char in ACCENTS and items:
                items[-1] = group("over" + ACCENTS[char], items[-1:])
            elif char == "°":
                items.append("^{∘}")
            elif font and unicodedata.category(char) in ("Lu", "Ll", "Nd"):
                items.append(f"{font}:{char}")
            elif upright and style == "normal" and char.isascii() and char.isalpha():
                items.append(f"rm:{char}")
            else:
                items.append(char)
    return items


def scripts(sub: list[str], sup: list[str]) -> list[str]:
    """Scripts follow their base. A prime or a degree sign is the same whether raised or not."""
    raised = []
    while sup[:1] in (["′"], ["^{∘}"]):
        raised.append(sup.pop(0))
    return raised + [group(mark, script) for mark, script in (("_", sub), ("^", sup)) if script]


def stacked(base: list[str], under: list[str], over: list[str]) -> list[str]:
    """Accents enclose their base; any other limit is a script."""
    for side, mark in (("under", under), ("over", over)):
        if accent := ACCENTS.get("".join(mark)):
            base = [group(side + accent, base)]
            mark.clear()
    return base + scripts(under, over)


def table(element: Element, variant: str, upright: bool) -> list[str]:
    """Empty cells and rows do not count, and a table of one cell is that cell."""
    cells = ([key(cell, variant, upright) for cell in row] for row in element)
    rows = [row for row in ([cell for cell in row if cell] for row in cells) if row]
    if len(rows) == 1 and len(rows[0]) == 1:
        return rows[0][0]
    return [group("table", (group("row", *row) for row in rows))] if rows else []


def key(element: Element, variant: str = "", upright: bool = False) -> list[str]:
    """Within a run of scripts, primes come first and subscripts next: x_i' is x'_i, and {x^2}_i is x_i^2."""

    def rank(item: str) -> int:
        return {"′": 1, "_{": 2, "^{": 3}.get(item[:2], 0)

    stretches = groupby(drawn(element, variant, upright), lambda item: rank(item) > 0)
    return [item for _, stretch in stretches for item in sorted(stretch, key=rank)]


def drawn(element: Element, variant: str, upright: bool) -> list[str]:
    tag = name(element)
    if tag in UNSEEN:
        return []
    variant = element.get("mathvariant") or ("bold" if element.get("fontweight") == "bold" else variant)
    if tag == "mtable":
        return table(element, variant, upright)
    parts = [key(child, variant, upright) for child in element]
    text = (element.text or "").strip()
    items = characters(text, variant or ("" if tag == "mi" and len(text) == 1 else "normal"), upright)
    items += [item for part in parts for item in part]
    match tag, parts:
        case "semantics" | "maction", [first, *_]:
            return first
        case "mfrac", [top, bottom]:
            if re.fullmatch(r"[0.]+[a-z]*", element.get("linethickness", "")):
                return [group("table", (group("row", part) for part in parts if part))]
            return [group("frac", top, bottom)]
        case "msqrt", _:
            return [group("root", [], items)]
        case "mroot", [base, index]:
            return [group("root", index, base)]
        case "msub", [base, sub]:
            return base + scripts(sub, [])
        case "msup", [base, sup]:
            return base + scripts([], sup)
        case "msubsup", [base, sub, sup]:
            return base + scripts(sub, sup)
        case "munder", [base, under]:
            return stacked(base, under, [])
        case "mover", [base, over]:
            return stacked(base, [], over)
        case "munderover", [base, under, over]:
            return stacked(base, under, over)
        case "mmultiscripts", [base, *_]:
            cut = [*map(name, element), "mprescripts"].index("mprescripts")
            before, after = (
                [item for pair in zip(side[::2], side[1::2], strict=False) for item in scripts(*pair)]
                for side in (parts[cut + 1 :], parts[1:cut])
            )
            return before + base + after
        case "mfenced", _:
            commas = "".join(element.get("separators", ",").split())
            items = characters(element.get("open", "("), "", upright)
            for i, part in enumerate(parts):
                items += characters(commas[:i][-1:], "", upright) + part
            return items + characters(element.get("close", ")"), "", upright)
        case "menclose", _:
            notations = sorted(LINES.get(n, n) for n in element.get("notation", "longdiv").split())
            return [group("+".join(notations), items)] if notations else items
        case "mfrac" | "mroot" | "msub" | "msup" | "msubsup" | "munder" | "mover" | "munderover", _:
            return [group(f"malformed-{tag}", *parts)]
    return items


def compare(wanted: str, got: Element, upright: bool) -> list[str]:
    keys = [" ".join(key(math, upright=upright)) for math in (fromstring(wanted), got)]
    return [] if keys[0] == keys[1] else [f"wanted {keys[0]}", f"got    {keys[1]}"]


# LaTeX and OMML

KATEX = """
const katex = require("katex");
console.warn = () => {};
require("readline").createInterface({ input: process.stdin }).on("line", (line) => {
  const options = { output: "mathml", displayMode: true, strict: "ignore" };
  try { console.log(JSON.stringify({ mathml: katex.renderToString(JSON.parse(line), options) })); }
  catch (error) { console.log(JSON.stringify({ error: error.message })); }
});
"""


def typeset(formulas: list[str]) -> list[dict[str, str]]:
    lines = "".join(json.dumps(formula) + "\n" for formula in formulas).encode()
    node = subprocess.run(["node", "-e", KATEX], input=lines, capture_output=True, cwd=HERE, check=False)
    if node.returncode:
        sys.exit(f"KaTeX did not run; run `npm install` in {HERE}.\n{node.stderr.decode()}")
    return [json.loads(line) for line in node.stdout.splitlines()]


def judge_latex(source: str, output: str, katex: dict[str, str]) -> list[str]:
    if "error" in katex:
        faults = [katex["error"]]
    elif not re.sub(r"\\text[a-z]*\{[^{}]*\}", "", output).isascii():
        faults = ["a character outside \\text is not ASCII"]
    else:
        faults = compare(source, fromstring(re.sub("[\0-\b\v\f\x0e-\x1f]", "?", katex["mathml"])), True)
    return faults and [*faults, f"output {output.strip()}"]


def layout(math: Element) -> str:
    """Some of what the key does not see."""
    stacks = (element for element in math.iter() if name(element) in ("munder", "mover", "munderover"))
    limits = sum(any(map(key, stack[1:])) for stack in stacks)
    digits = re.findall(r"\d", "".join(number.text or "" for number in math.iter(MATHML + "mn")))
    return f"display {math.get('display', 'inline')}, {limits} under or over, {len(digits)} digits in mn"


def judge_omml(case: dict[str, str], output: str) -> list[str]:
    try:
        math = fromstring(output)
    except ParseError as error:
        return [f"not XML: {error}"]
    if math.tag != MATHML + "math" or not all(map(is_known, math.iter())):
        return ["not a math element made of MathML alone"]
    verdicts = []
    for answer in filter(None, (case["expected"], case.get("also"))):
        wanted, got = layout(fromstring(answer)), layout(math)
        if wanted != got:
            verdicts.append([f"wanted {wanted}", f"got    {got}"])
        else:
            verdicts.append(compare(answer, math, upright=False))
    return verdicts[0] if all(verdicts) else []


# JATS

INLINE = names("""a abbr b bdi bdo cite code data del dfn em i ins kbd mark q rp rt ruby s samp small span
    strong sub sup time u var wbr""")
BLOCK = names("""address area article aside audio base blockquote body br button canvas caption col colgroup
    datalist dd details dialog div dl dt embed fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 head
    header hgroup hr html iframe img input label legend li link main map menu meta meter nav noscript object
    ol optgroup option output p picture pre progress script search section select slot source style summary
    table tbody td template textarea tfoot th thead title tr track ul video""")
MATH = names("""annotation annotation-xml maction maligngroup malignmark math menclose merror mfenced mfrac
    mglyph mi mlabeledtr mmultiscripts mn mo mover mpadded mphantom mprescripts mroot mrow ms mspace msqrt
    mstyle msub msubsup msup mtable mtd mtext mtr munder munderover none semantics""")
KNOWN = INLINE | BLOCK | {MATHML + tag for tag in MATH}
HIDDEN = names("head title script style template nav #comment")
STYLING = names(
    "bold italic monospace named-content overline roman sc strike styled-content sub sup underline"
)
EDGES = dict.fromkeys(STYLING, "") | dict.fromkeys(("td", "th", "break"), " ")
PROSE = names("p title tr term")
NOT_PROSE = names("math tex-math object-id alt-text ref element-citation")
TITLES = ("article-title", "chapter-title", "data-title", "source")


def is_known(element: Element) -> bool:
    return element.tag in KNOWN or name(element) == "#comment" or element.tag.startswith(SVG)


def words(text: str) -> str:
    return " ".join(re.findall(r"\w+", text))


def outermost(element: Element, tags: set[str]) -> Iterator[Element]:
    for child in element:
        if name(child) in tags:
            yield child
        elif name(child) not in NOT_PROSE:
            yield from outermost(child, tags)


def runs(element: Element) -> list[str]:
    """The stretches of a JATS element's text that a page must keep whole: only styling does not cut them."""

    def spell(element: Element) -> str:
        edge = EDGES.get(name(element), "\0")
        if name(element) in NOT_PROSE:
            return edge
        return edge + (element.text or "") + "".join(spell(c) + (c.tail or "") for c in element) + edge

    return [run for run in map(words, spell(element).split("\0")) if run]


def shown(element: Element) -> Iterator[Element | str]:
    """The elements and text that a reader sees, but for a table of contents and the insides of formulas."""
    if name(element) in HIDDEN or "hidden" in element.attrib:
        return
    edge = "" if element.tag in INLINE else " "
    yield from (element, edge)
    if name(element) != "math":
        yield element.text or ""
        for child in element:
            yield from shown(child)
            yield child.tail or ""
    yield edge


def visible(element: Element) -> str:
    return words("".join(piece for piece in shown(element) if isinstance(piece, str)))


def required(article: Element) -> Iterator[Element]:
    for part in outermost(article, {"abstract", "body", "back", "floats-group"}):
        yield from outermost(part, PROSE)
    yield from article.iterfind("front/article-meta//contrib[@contrib-type='author']/name/surname")
    for ref in article.iter("ref"):
        titles = [title for tag in TITLES for title in ref.iter(tag)]
        yield from titles[:1] or ref.findall("mixed-citation")


def is_pictured(fig: Element, sources: list[str]) -> bool:
    """Whether an image is one of the figure's files; its folder and its extension are free."""
    files = (graphic.get(HREF, "").rpartition("/")[2] for graphic in fig.iter("graphic"))
    stems = [re.sub(r"\.(tiff?|jpe?g|png|gif)$", "", file) for file in files]
    return any(re.search(rf"(?<![\w-]){re.escape(stem)}(?![\w-])", src) for stem in stems for src in sources)


def judge_jats(source: str, output: str) -> list[str]:
    article = fromstring(source)
    parser = html5lib.HTMLParser(namespaceHTMLElements=False)
    page: Element = parser.parse(output)
    ids = Counter(element.get("id") for element in page.iter() if "id" in element.attrib)
    links = {unquote(element.get("href", "")) for element in page.iter()}
    seen = [piece for piece in shown(page) if not isinstance(piece, str)]
    text = visible(page)
    needed = [run for element in required(article) for run in runs(element)]
    whole = "|".join(needed)
    missing = [run for run in dict.fromkeys(needed) if text.count(run) < whole.count(run)]
    title = [run for t in article.iterfind("front/article-meta/title-group/article-title") for run in runs(t)]
    heads = {"title": words(page.findtext("head/title", "")), "h1": "|".join(map(visible, page.iter("h1")))}
    lists = {
        "parse errors": [f"{code} at line {line}" for (line, _), code, _ in parser.errors],
        "repeated ids": [str(id_) for id_, count in ids.items() if count > 1],
        "broken links": sorted(h for h in links - {"#", "#top"} if h[:1] == "#" and h[1:] not in ids),
        "unknown elements": sorted({element.tag for element in page.iter() if not is_known(element)}),
        "title missing from": [tag for tag, head in heads.items() if not all(run in head for run in title)],
        "text missing": [run[:60] for run in sorted(missing, key=len, reverse=True)],
    }
    images = [unquote(img.get("src", "")) for e in seen if e.tag == "figure" for img in e.iter("img")]
    figs = [fig for fig in article.iter("fig") if fig.find(".//graphic") is not None]
    maths = article.iter(MATHML + "math")
    counts = {
        "tables": (len(article.findall(".//table")), sum(e.tag == "table" for e in seen)),
        "figures": (len(figs), sum(is_pictured(fig, images) for fig in figs)),
        "formulas": (sum(bool(key(m)) for m in maths), sum(name(e) == "math" and bool(key(e)) for e in seen)),
    }
    faults = [f"{label} ({len(found)}): {' | '.join(found[:5])}" for label, found in lists.items() if found]
    return faults + [
        f"{label}: {want} wanted, {got} found" for label, (want, got) in counts.items() if want != got
    ]


# Running

Case = dict[str, str]


def lines(path: Path) -> list[Case]:
    return [json.loads(line) for line in path.read_bytes().splitlines()]


def articles(paths: Iterable[Path]) -> list[Case]:
    return [{"id": path.stem, "input": path.read_bytes().decode()} for path in sorted(paths)]


def convert(omega: str, module: str, cases: list[Case]) -> list[str | None]:
    """The result of each case, or None if it was refused. One process converts them all."""
    with tempfile.TemporaryDirectory() as scratch:
        inputs, outputs = Path(scratch, "in"), Path(scratch, "out")
        inputs.mkdir()
        for number, case in enumerate(cases):
            (inputs / f"{number}.xml").write_bytes(case["input"].encode())
        command = [omega, "run", module, "--out-dir", str(outputs), str(inputs)]
        done = subprocess.run(command, capture_output=True, timeout=600, check=False)
        if done.returncode:
            sys.stderr.write(done.stderr.decode(errors="replace"))
        results = {int(path.stem): path.read_bytes().decode() for path in outputs.glob("*")}
    return [results.get(number) for number in range(len(cases))]


def failures(omega: str, kind: str, cases: list[Case]) -> dict[str, list[str]]:
    outputs = convert(omega, MODULES[kind], cases)
    katex = typeset([output or "" for output in outputs]) if kind == "latex" else []
    faults = {}
    for number, (case, output) in enumerate(zip(cases, outputs, strict=True)):
        if output is None:
            faults[case["id"]] = ["refused"]
        elif kind == "latex":
            faults[case["id"]] = judge_latex(case["input"], output, katex[number])
        elif kind == "omml":
            faults[case["id"]] = judge_omml(case, output)
        else:
            faults[case["id"]] = judge_jats(case["input"], output)
    return {case: found for case, found in faults.items() if found}


def suites() -> Iterator[tuple[str, str, list[Case], float]]:
    """The title, kind and cases of each suite, and the share of them that must pass."""
    yield "symbols", "latex", list(formulas.symbols()), 1
    yield "random formulas", "latex", list(formulas.random_formulas(300)), 1
    yield "rare parts of JATS", "jats", articles([HERE / "article.xml"]), 1
    if corpus := os.environ.get("OMEGA_CORPUS"):
        yield "published formulas", "latex", lines(Path(corpus, "convert/latex.jsonl")), 0.99
        yield "Word's equations", "omml", lines(Path(corpus, "convert/omml.jsonl")), 0.99
        yield "published articles", "jats", articles(Path(corpus, "convert/jats").glob("*.xml")), 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("omega", help="the omega program")
    omega = parser.parse_args().omega
    status = 0
    for title, kind, cases, share in suites():
        failed = failures(omega, kind, cases)
        for case, faults in failed.items():
            print(case, *faults, sep="\n    ")
        passed = len(cases) - len(failed)
        print(f"{MODULES[kind]}, {title}: {passed} of {len(cases)} passed; {share:.0%} must")
        if not cases or passed < share * len(cases):
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
