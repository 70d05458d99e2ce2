"""Errors and warnings."""

from collections.abc import Iterable
from dataclasses import dataclass, field

Fields = tuple[str, bool, str, str | None, str | None, int | None, int | None, str]


@dataclass(frozen=True)
class Diagnostic:
    """One error or warning. Its place is in the document if it has one there, else in the rules."""

    code: str
    is_error: bool
    message: str
    hint: str | None
    file: str | None
    line: int | None
    column: int | None
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text if self.hint is None else f"{self._text}\n  help: {self.hint}"


class Error(Exception):
    """Compiling or running failed. The attributes but `diagnostics` are those of the first error."""

    def __init__(self, diagnostics: tuple[Diagnostic, ...]) -> None:
        super().__init__(diagnostics)
        first = diagnostics[0]
        self.diagnostics = diagnostics
        self.code = first.code
        self.message = first.message
        self.hint = first.hint
        self.file = first.file
        self.line = first.line
        self.column = first.column

    def __str__(self) -> str:
        return "\n".join(str(diagnostic) for diagnostic in self.diagnostics if diagnostic.is_error)


# Tracebacks and pickles should name the public place.
Error.__module__ = Diagnostic.__module__ = "omega"


def diagnostics(fields: Iterable[Fields]) -> tuple[Diagnostic, ...]:
    return tuple(Diagnostic(*one) for one in fields)


def from_fields(fields: Iterable[Fields]) -> Error:
    """Called by the native module."""
    return Error(diagnostics(fields))
