"""Rewrite XML with rules that have XPath on both sides.

>>> Program("b[?x] -> strong[?x]").run("<p>a <b>word</b></p>")
'<p>a <strong>word</strong></p>'
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from os import PathLike
from typing import AnyStr, Generic, Literal, TypedDict

from omega import _native
from omega._errors import Diagnostic, Error, diagnostics
from omega._native import __version__

__all__ = ["Count", "Diagnostic", "Error", "Limits", "Program", "Result", "Rule", "__version__"]

_Param = str | int | float | bool
_Settings = tuple[list[tuple[str, str]], list[str], bool]


@dataclass(frozen=True)
class Rule:
    """A rule of a program, as it is written."""

    label: str | None
    text: str
    file: str
    line: int


@dataclass(frozen=True)
class Count:
    """Whether a rule ever matched in a run, and how often it changed the tree."""

    rule: Rule
    matched: bool
    fired: int


@dataclass(frozen=True)
class Result(Generic[AnyStr]):
    """A rewritten document, with a count for each rule and the warnings of the run."""

    output: AnyStr
    changed: bool
    counts: tuple[Count, ...]
    warnings: tuple[Diagnostic, ...]


class Limits(TypedDict, total=False):
    """Bounds on a document and a run, as the command's --max options give them."""

    depth: int
    entity_expansion: int
    attributes: int
    steps: int
    growth: int


class Program:
    """Compiled rules. One program serves any number of threads, and can be pickled."""

    _compiled: _native.Program
    # The settings that it was compiled with, or the two programs that it chains.
    _origin: "_Settings | tuple[Program, Program]"

    def __init__(
        self,
        text: str,
        *,
        namespaces: Mapping[str, str] | None = None,
        default_namespace: str | Sequence[str] = (),
        read_files: bool = True,
    ) -> None:
        """Compile the text of a rule file, or raise `Error`.

        With `read_files=False`, `import` reaches only the standard library, and `doc()` nothing.
        """
        settings = _settings(namespaces, default_namespace, read_files)
        self._compiled = _native.Program.compile(("<rules>", text, ""), settings, {})
        self._origin = settings

    @staticmethod
    def load(
        file_or_module: str | PathLike[str],
        *,
        namespaces: Mapping[str, str] | None = None,
        default_namespace: str | Sequence[str] = (),
        read_files: bool = True,
    ) -> "Program":
        """Compile a rule file or, if there is none, the standard library's module of that name."""
        settings = _settings(namespaces, default_namespace, read_files)
        return _wrap(_native.Program.load(file_or_module, settings), settings)

    def then(self, following: "Program") -> "Program":
        """A program that runs this one and then the other, with no XML written between them."""
        return _wrap(self._compiled.then(following._compiled), (self, following))

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """Its rules, those of its imports included."""
        return tuple(Rule(*fields) for fields in self._compiled.rules())

    @cached_property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """The warnings about its rules."""
        return diagnostics(self._compiled.warnings())

    def run(self, document: AnyStr, /, **params: _Param) -> AnyStr:
        """Rewrite a document, or raise `Error`. Bytes come back in their own encoding."""
        return self._compiled.run(document, _spell(params) if params else ())

    def rewrite(
        self,
        document: AnyStr,
        params: Mapping[str, _Param] | None = None,
        *,
        name: str | None = None,
        layout: Literal["keep", "none"] = "keep",
        require_match: bool = False,
        deny_warnings: bool = False,
        limits: Limits | None = None,
    ) -> Result[AnyStr]:
        """Like `run`, with the counts and the warnings. `name` is what messages call the document."""
        choices = {
            "name": name,
            "layout": layout,
            "require_match": require_match,
            "deny_warnings": deny_warnings,
            "limits": dict(limits or {}),
        }
        output, changed, counts, warnings = self._compiled.rewrite(document, _spell(params or {}), choices)
        by_rule = tuple(Count(rule, *count) for rule, count in zip(self.rules, counts, strict=True))
        return Result(output, changed, by_rule, diagnostics(warnings))

    def __reduce__(self) -> tuple[Callable[..., "Program"], tuple[object, ...]]:
        if isinstance(self._origin[0], Program):
            return Program.then, self._origin
        return _restore, (*self._compiled.sources(), self._origin)


def _settings(
    namespaces: Mapping[str, str] | None, default: str | Sequence[str], read_files: bool
) -> _Settings:
    return (
        list((namespaces or {}).items()),
        [default] if isinstance(default, str) else list(default),
        read_files,
    )


def _wrap(native: _native.Program, origin: _Settings | tuple[Program, Program]) -> Program:
    program = Program.__new__(Program)
    program._compiled, program._origin = native, origin
    return program


def _restore(root: tuple[str, str, str | None], files: dict[str, bytes], settings: _Settings) -> Program:
    return _wrap(_native.Program.compile(root, settings, files), settings)


def _spell(params: Mapping[str, _Param]) -> list[tuple[str, str]]:
    return [(name, _spell_one(name, value)) for name, value in params.items()]


def _spell_one(name: str, value: _Param) -> str:
    """As XPath would spell it: with lower-case booleans, and no exponent."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return format(Decimal(str(value)), "f")
    if isinstance(value, str | int):
        return str(value)
    raise TypeError(f"the parameter {name} must be str, int, float or bool, not {type(value).__name__}")
