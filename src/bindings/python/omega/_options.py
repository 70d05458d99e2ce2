"""The keyword arguments that several calls share."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict

AnyPath: TypeAlias = str | PathLike[str]
Paths: TypeAlias = AnyPath | Iterable[AnyPath]
Param: TypeAlias = str | int | float | bool
Variable: TypeAlias = Param | Sequence[Param]


class Limits(TypedDict, total=False):
    """Bounds on a document and a run, as the command's --max options give them."""

    depth: int
    entity_expansion: int
    attributes: int
    nesting: int
    steps: int
    growth: int
    unpacked: int


class Names(TypedDict, total=False):
    """What the names and operators in an expression mean."""

    namespaces: Mapping[str, str] | None
    default_namespace: str | Sequence[str]
    xpath1: bool


class _Bounds(TypedDict, total=False):
    limits: Limits | None
    entities: Paths
    deny_warnings: bool


class _Reading(_Bounds, total=False):
    encoding: str | None
    allow_read: Paths


class _Writing(_Reading, total=False):
    layout: Literal["keep", "none"]


class _Naming(TypedDict, total=False):
    name: str | None
    path: AnyPath | None


class _Querying(Names, _Reading, total=False):
    read_files: bool


class Selection(TypedDict, total=False):
    """Which files a folder gives."""

    glob: str | Sequence[str]
    no_ignore: bool


class CompileOptions(Names, _Bounds, total=False):
    """For rules."""

    read_files: bool
    thorough: bool


class RunOptions(_Writing, _Naming, total=False):
    """For a run on one document."""

    require_match: bool
    trace: bool
    threads: int


class BatchOptions(_Writing, Selection, total=False):
    """For runs on files."""


class QueryOptions(_Querying, _Naming, total=False):
    """For one document, and the queries on it."""


class LoadOptions(_Querying, Selection, total=False):
    """For files, and the queries on them."""


def checked(options: Mapping[str, Any], kind: Any) -> dict[str, Any]:  # noqa: ANN401
    """A copy of the options, if the class `kind` has them all."""
    for name in options:
        if name not in kind.__optional_keys__:
            known = ", ".join(sorted(kind.__optional_keys__))
            raise TypeError(f"unexpected keyword argument {name!r}; the options are: {known}")
    return dict(options)


def spelt(params: Mapping[str, Param] | None) -> list[tuple[str, str]]:
    """The parameters as XPath would spell them: with lower-case booleans, and no exponent."""
    return [(name, _spelt(name, value)) for name, value in (params or {}).items()]


def _spelt(name: str, value: Param) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return format(Decimal(str(value)), "f")
    if isinstance(value, str | int):
        return str(value)
    raise TypeError(f"the parameter {name} must be str, int, float or bool, not {type(value).__name__}")
