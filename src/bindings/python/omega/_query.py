"""Queries and records, on a parsed document or in one pass."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from omega import _native
from omega._errors import Diagnostic, about_input, warn
from omega._options import LoadOptions, Paths, QueryOptions, Variable, checked
from omega._sources import Source, opened, streamed

if TYPE_CHECKING:
    from typing_extensions import Unpack

Fields: TypeAlias = Mapping[str, str] | Sequence[str]
Record: TypeAlias = dict[str, Any]

_RELATIVE_PATH = re.compile(r"@?[\w.:-]+($|[/[])")


class Document:
    """A document that is read once, for any number of queries from any number of threads."""

    _parsed: _native.Parsed

    def __init__(self, document: Source, **options: Unpack[QueryOptions]) -> None:
        """Read and check a document, or raise `Error`. Each warning is issued as an `OmegaWarning`.

        `namespaces`, `default_namespace`, `xpath1` and `read_files` hold for its queries, as for a `Program`.
        The other options are those of `Program.rewrite` that are about reading.
        """
        settings = checked(options, QueryOptions)
        self._parsed = _native.Parsed.parse(opened(document, settings), settings)
        warn(self.warnings)

    @staticmethod
    def load(paths: Paths, **options: Unpack[LoadOptions]) -> Document:
        """Read a file, or make one document of all those that files, folders and archives hold.

        Its root then holds their root elements. `glob` and `no_ignore` are as for `find`.
        """
        document = Document.__new__(Document)
        document._parsed = _native.Parsed.load(paths, checked(options, LoadOptions))
        warn(document.warnings)
        return document

    @cached_property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """What was odd in the document, such as an entity that nothing declares."""
        return self._parsed.warnings()

    def query(
        self, expression: str, /, *, namespaces: Mapping[str, str] | None = None, **variables: Variable
    ) -> Any:  # noqa: ANN401
        """The value of an expression, with each keyword as a variable.

        Nodes are a list of `Node`s, and a sequence is a list too. A string is a `str`, a boolean a `bool`,
        and a number an `int` if it is whole, else a `float`.
        """
        value, warnings = self._parsed.query(expression, {"namespaces": namespaces, "variables": variables})
        warn(warnings)
        return value

    def records(
        self,
        select: str,
        fields: Fields,
        /,
        *,
        namespaces: Mapping[str, str] | None = None,
        **variables: Variable,
    ) -> list[Record]:
        """Like `omega.records`, but a field may look anywhere in the document."""
        named, names = _named(fields), {"namespaces": namespaces, "variables": variables}
        rows, warnings = self._parsed.records(select, list(named.items()), names)
        warn(warnings)
        return [dict(zip(named, row, strict=True)) for row in rows]


def records(
    document: Source,
    select: str,
    fields: Fields,
    *,
    variables: Mapping[str, Variable] | None = None,
    **options: Unpack[QueryOptions],
) -> Iterator[Record]:
    """A dict for each node that the path `select` selects, in one pass, as `pandas.DataFrame` takes them.

    `fields` gives each key its expression, which must stay inside the record; a list of expressions names
    them after themselves. A node gives its text, several a list, and none `None`. A folder or an archive
    gives the records of all its documents. The options are those of `Document`.

    A fault in the document raises `Error` when it is reached, and warnings are issued at the end.
    """
    settings, named = checked(options, QueryOptions) | {"variables": variables}, _named(fields)
    rows = _native.Items.records(streamed(document, settings), select, list(named.items()), settings)
    return _items(rows, select, tuple(named))


def stream(
    document: Source,
    expression: str,
    *,
    variables: Mapping[str, Variable] | None = None,
    **options: Unpack[QueryOptions],
) -> Iterator[Any]:
    """Each `Node` that an expression selects, or else its one value, in one pass as for `records`."""
    settings = checked(options, QueryOptions) | {"variables": variables}
    return _items(_native.Items.nodes(streamed(document, settings), expression, settings), expression, None)


def _named(fields: Fields) -> Mapping[str, str]:
    if isinstance(fields, Mapping):
        return fields
    return {field: field for field in ([fields] if isinstance(fields, str) else fields)}


def _items(items: _native.Items, expression: str, keys: tuple[str, ...] | None) -> Iterator[Any]:
    is_empty = True
    for item in items:
        is_empty = False
        yield item if keys is None else dict(zip(keys, item, strict=False))
    warn(items.warnings())
    if is_empty and _RELATIVE_PATH.match(expression):
        message, hint = (
            "this path selected nothing, and it starts at the root",
            f"for any depth: `//{expression}`",
        )
        warn([about_input("unmatched", message, hint, is_error=False)])
