"""What a query gives."""

from __future__ import annotations


class Node(str):
    """A node that a query selected. It is its string value, and needs its document no longer.

    `markup` is the node as it is written, and `path` selects just this node. `file`, `line` and `column` say
    where it starts; they are None for a node of another file, or one that the query made.
    """

    __slots__ = ("column", "file", "line", "markup", "path")

    markup: str
    path: str
    file: str | None
    line: int | None
    column: int | None

    def __new__(
        cls, value: str, markup: str, path: str, file: str | None, line: int | None, column: int | None
    ) -> Node:
        node = super().__new__(cls, value)
        node.markup, node.path, node.file, node.line, node.column = markup, path, file, line, column
        return node

    def __reduce__(self) -> tuple[type[Node], tuple[object, ...]]:
        return Node, (str(self), self.markup, self.path, self.file, self.line, self.column)
