"""Questions about paths and patterns, over all documents."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from omega import _native
from omega._options import Names, checked

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Answer:
    """A verdict that is never wrong. It is true only if it is "yes".

    A "no" has a `document` that shows it, and a path to its `context` node. An "unknown" has a `reason`.
    """

    verdict: Literal["yes", "no", "unknown"]
    document: str | None
    context: str | None
    reason: str | None

    def __bool__(self) -> bool:
        return self.verdict == "yes"


def contains(first: str, second: str, **options: Unpack[Names]) -> Answer:
    """Whether all that `first` selects is selected by `second`."""
    return Answer(*_native.decide("contains", first, second, checked(options, Names)))


def equivalent(first: str, second: str, **options: Unpack[Names]) -> Answer:
    """Whether the two always select the same."""
    return Answer(*_native.decide("equivalent", first, second, checked(options, Names)))


def disjoint(first: str, second: str, **options: Unpack[Names]) -> Answer:
    """Whether the two never select the same node."""
    return Answer(*_native.decide("disjoint", first, second, checked(options, Names)))


def empty(expression: str, **options: Unpack[Names]) -> Answer:
    """Whether it never selects anything."""
    return Answer(*_native.decide("empty", expression, "", checked(options, Names)))


def normalize(expression: str, **options: Unpack[Names]) -> str:
    """An expression that means the same, without positions and reverse axes."""
    return _native.normalize(expression, checked(options, Names))
