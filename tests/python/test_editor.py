"""The TextMate grammar, run with Oniguruma as editors run it."""

import json
from collections.abc import Callable
from pathlib import Path

import onigurumacffi
import pytest

Tokens = list[tuple[str, str]]


@pytest.fixture(scope="module")
def tokenize(repository: Path) -> Callable[[str], Tokens]:
    """Gives each token with its scope, or with "" if no pattern takes it. The grammar has no nesting."""
    patterns = json.loads((repository / "examples/editor/omega.tmLanguage.json").read_text("utf-8"))[
        "patterns"
    ]
    sources = [pattern.get("match") or f"{pattern['begin']}(?m:.*?){pattern['end']}" for pattern in patterns]
    expressions = onigurumacffi.compile_regset(*sources)

    def scan(text: str) -> Tokens:
        tokens, at = [], 0
        while True:
            index, match = expressions.search(text, at)
            tokens += [(word, "") for word in text[at : match.start() if match else None].split()]
            if not match:
                return tokens
            scopes = patterns[index].get("captures") or {"0": patterns[index]}
            found = (
                (match[int(group)], scope["name"].removesuffix(".omega")) for group, scope in scopes.items()
            )
            tokens += [token for token in found if token[0]]
            at = match.end()

    return scan


def test_every_character_of_the_example_rules_has_a_scope(
    repository: Path, tokenize: Callable[[str], Tokens]
) -> None:
    files = [
        path
        for folder in ("examples", "stdlib", "tests/bench")
        for path in (repository / folder).rglob("*.om")
    ]
    assert files
    for path in files:
        tokens = tokenize(path.read_text("utf-8"))
        assert [text for text, scope in tokens if not scope] == [], path


@pytest.mark.parametrize(
    ("rule", "token", "scope"),
    [
        ("a->b", "->", "keyword.operator.rewrite"),
        ("a/f-s::*[?k+] -> $k", "f-s::", "keyword.other.axis"),
        ("a/f-s::*[?k+] -> $k", "?k+", "variable.parameter.binder"),
        ('a[@b = "#"] -> . # gone', '"#"', "string.quoted.double"),
        ('a[@b = "#"] -> . # gone', "# gone", "comment.line.number-sign"),
        ("once tidy: a -> .", "once", "keyword.control"),
        ("once tidy: a -> .", "tidy", "entity.name.section"),
        ("phase clean once within math", "within", "keyword.control"),
        ("phase[?p] -> .", "phase", "entity.name.tag"),
        ("param -> .", "param", "entity.name.tag"),
        ("div[a div b] -> .", "a", "entity.name.tag"),
        ("a[b div c] -> .", "div", "keyword.operator.word"),
        ("a/div -> .", "div", "entity.name.tag"),
        ("a[not b] -> .", "not", "keyword.control"),
        ("l/*[?k*] -> l/*[?k* by @n descending]", "descending", "keyword.control"),
        ("function twice($n) := $n * 2", "twice", "entity.name.function"),
    ],
)
def test_scopes(tokenize: Callable[[str], Tokens], rule: str, token: str, scope: str) -> None:
    assert (token, scope) in tokenize(rule)
