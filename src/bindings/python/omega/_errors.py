"""Errors, warnings and findings. The native module makes these, with their fields in this order."""

import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Fix:
    """A correction of the rules: `text` replaces what lies from `line` and `column` to their ends."""

    title: str
    text: str
    file: str
    line: int
    column: int
    end_line: int
    end_column: int

    def apply(self, rules: str) -> str:
        """The text of `file`, corrected."""
        # Columns do not count a byte order mark.
        starts = [match.end() for match in re.finditer(r"\A\ufeff?|\n", rules)]
        start, end = starts[self.line - 1] + self.column, starts[self.end_line - 1] + self.end_column
        return rules[: start - 1] + self.text + rules[end - 1 :]


@dataclass(frozen=True)
class Diagnostic:
    """One error, warning or finding. Its place is in the document if it has one there, else in the rules.

    The `code` of a finding is its rule's label. Each of the `fixes` is a choice of its own.
    """

    code: str
    is_error: bool
    message: str
    hint: str | None
    file: str | None
    line: int | None
    column: int | None
    _text: str = field(repr=False)
    fixes: tuple[Fix, ...] = ()

    def __str__(self) -> str:
        return self._text if self.hint is None else f"{self._text}\n  help: {self.hint}"


class Error(Exception):
    """Compiling, reading or running failed.

    `diagnostics` holds all the errors, and then the warnings. The other attributes are the first error's.
    """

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
        self.fixes = first.fixes

    def __str__(self) -> str:
        return "\n".join(str(diagnostic) for diagnostic in self.diagnostics if diagnostic.is_error)


class OmegaWarning(UserWarning):
    """A warning of a call whose result has no place for it. `diagnostic` has its code and place."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.diagnostic = diagnostic


def about_input(code: str, message: str, hint: str, *, is_error: bool) -> Diagnostic:
    """A diagnostic of the Python package's own, which has no place."""
    level = "error" if is_error else "warning"
    return Diagnostic(code, is_error, message, hint, None, None, None, f"{level}[{code}]: {message}")


def warn(diagnostics: Iterable[Diagnostic]) -> None:
    """Issue each as a warning about the line that called the calling function."""
    for diagnostic in diagnostics:
        warnings.warn(OmegaWarning(diagnostic), stacklevel=3)
