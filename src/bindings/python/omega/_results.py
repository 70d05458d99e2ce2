"""What a program tells about its rules and its runs."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

from omega._errors import Diagnostic, Error

Output = TypeVar("Output", str, bytes, None)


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
class Step:
    """One application of a rule, at a line of the input. The wording of its `edits` may change."""

    rule: Rule
    line: int
    edits: tuple[str, ...]


@dataclass(frozen=True)
class Result(Generic[Output]):
    """A rewritten document, with a count for each rule and the warnings of the run.

    `output` is None if it went to a file. `files` holds the further files that the rules made with `write()`,
    by their relative paths; none of them has been written. `trace` is empty without `trace=True`.
    """

    output: Output
    changed: bool
    counts: tuple[Count, ...]
    warnings: tuple[Diagnostic, ...]
    files: dict[str, Output] = field(default_factory=dict, hash=False)
    trace: tuple[Step, ...] = ()


@dataclass(frozen=True)
class Outcome:
    """What `Program.rewrite_files` made of one document. Only a dry run gives a `diff`."""

    name: str
    changed: bool
    warnings: tuple[Diagnostic, ...]
    diff: bytes
    error: Error | None
