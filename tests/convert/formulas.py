"""Cases for mathml/latex: each symbol of the module's tables, and seeded random formulas."""

import re
from collections.abc import Iterator
from pathlib import Path
from random import Random
from xml.sax.saxutils import escape, quoteattr

TABLES = Path(__file__).resolve().parents[2] / "stdlib/mathml/latex/symbols.om"
# TeX builds these from other signs or sets them as scripts, so KaTeX gives back other characters.
RESPELT = "ⅆⅇⅈⅉⅅ℃℉¹²³⅓⅔˜⨯≕∷≝≟≙≚≛≞≘≇∊∎⊧▿◌"
BRACKETS = [*"()[]{}|‖⟨⟩⌊⌋", ""]
TOKENS = {
    "mi": [*"xyAαΓℝ𝐱∞∂", "sin", "lim", "rate", "", "%", "_"],
    "mn": ["1", "20", "3.5", "1,000"],
    "mo": [*"+-−=<≤×⋅,;!′°∑∫→∣*&#$\\", "mod", "max", "\u2061", "\u2062", *BRACKETS, *BRACKETS],
    "mtext": ["if", "\xa0and\xa0", "5% & #1_{a}", "\\input", "μm", "a<b", "[", "x--y"],
}
VARIANTS = ["normal", "bold", "italic", "bold-italic", "sans-serif", "monospace"]
FIXED = {"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "msubsup": 3, "munder": 2, "mover": 2, "munderover": 3}


def element(name: str, *children: str, **attributes: str) -> str:
    tag = "".join(f" {key}={quoteattr(value)}" for key, value in attributes.items())
    return f"<{name}{tag}>{''.join(children)}</{name}>"


def formula(random: Random, depth: int) -> str:
    def some(count: int) -> list[str]:
        return [formula(random, depth - 1) for _ in range(count)]

    kind = random.randrange(12) if depth else 0
    if kind < 4:
        name = random.choice(list(TOKENS))
        text = escape(random.choice(TOKENS[name]))
        if text.isascii() and text.isalpha() and random.random() < 0.3:
            return element(name, text, mathvariant=random.choice(VARIANTS))
        return element(name, text)
    if kind < 6:
        name = random.choice(list(FIXED))
        return element(name, *some(FIXED[name]))
    if kind == 6:
        opening, closing = (element("mo", random.choice(BRACKETS)) for _ in range(2))
        return element("mrow", opening, *some(random.randint(1, 3)), closing)
    if kind == 7:
        opening, closing = random.choices(BRACKETS, k=2)
        return element("mfenced", *some(random.randint(1, 2)), open=opening, close=closing)
    if kind == 8:
        rows = ([element("mtd", cell) for cell in some(random.randint(1, 2))] for _ in range(2))
        sides = random.choice(["center", "left", "right left"])
        return element("mtable", *(element("mtr", *row) for row in rows), columnalign=sides)
    if kind == 9:
        return element("mfrac", *some(2), linethickness="0")
    return element(random.choice(["mrow", "mrow", "mstyle", "msqrt"]), *some(random.randint(0, 4)))


def symbols() -> Iterator[dict[str, str]]:
    tables = re.findall(r'let \$(?:letters|signs|\S*operators) := "(.*?)"', TABLES.read_text("utf-8"), re.S)
    listed = {entry[0] for table in tables for entry in table.split()} - set(RESPELT)
    for sign in [*sorted(listed), *"ℂℋℌℎ𝐀𝐳𝐴𝑨𝒜𝓐𝔄𝔸𝕬𝖠𝗔𝘈𝘼𝙰𝚣𝚪𝛂𝛜𝛡𝜖𝜙𝜶𝟎𝟘𝟢𝟿"]:
        content = (element("mi", text) for text in ("a", sign, "b"))
        yield {"id": f"U+{ord(sign):04X}", "input": element("math", *content)}


def random_formulas(count: int) -> Iterator[dict[str, str]]:
    for seed in range(count):
        random = Random(seed)
        content = (formula(random, 3) for _ in range(random.randint(1, 3)))
        yield {"id": f"seed {seed}", "input": element("math", *content)}
