"""Bringing documents and file objects to the few forms that the native module takes."""

from __future__ import annotations

import io
import re
from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TextIO, TypeAlias, cast

from omega import _native
from omega._errors import Error, about_input, warn
from omega._options import AnyPath, Paths, Selection, checked

if TYPE_CHECKING:
    from typing_extensions import Unpack

_CHUNK = 1 << 18
_DECLARED_ENCODING = re.compile(r"""\s*<\?xml\s[^>]*encoding\s*=\s*["']([^"']+)""")
# Text with no markup, no line end and an extension was surely meant as the name of a file.
_FILE_NAME = re.compile(r"[^<\n]{1,1000}\.\w{1,10}")


class Readable(Protocol):
    """A file object that is open for reading."""

    def read(self, size: int, /) -> bytes | str: ...


class Writable(Protocol):
    """A file object that is open for writing."""

    def write(self, data: bytes, /) -> object: ...


Stored: TypeAlias = PathLike[str] | Readable
Source: TypeAlias = str | bytes | bytearray | Stored
Outside: TypeAlias = PathLike[str] | Callable[[], bytes]


def find(paths: Paths, **options: Unpack[Selection]) -> list[Path]:
    """The files that the command would take for these files and folders, in its order.

    A folder gives its XML files at any depth, but not those that git ignores. `glob` takes other files in
    their place or, after a `!`, leaves some out; `no_ignore=True` takes the ignored ones too.
    """
    found, warnings = _native.find(paths, checked(options, Selection))
    warn(warnings)
    return found


def opened(document: Source, settings: dict[str, Any]) -> str | bytes | bytearray | Outside:
    """The document itself, its path, or a function that reads it. A file object's name joins the settings."""
    if isinstance(document, io.StringIO):
        document = document.read()
    if isinstance(document, str) and _FILE_NAME.fullmatch(document):
        message, hint = (
            "a str is the XML itself, and this one has no markup",
            f"for a file: Path({document!r})",
        )
        raise Error((about_input("ill-formed", message, hint, is_error=True),))
    if isinstance(document, str | bytes | bytearray | PathLike):
        return document
    if not hasattr(document, "read"):
        found = type(document).__name__
        raise TypeError(f"a document must be str, bytes, a path or a file object, not {found}")
    file: Any = document
    if isinstance(file, io.TextIOWrapper):
        # A document says best what its encoding is. Seeking undoes what the text layer has read ahead.
        if file.seekable():
            file.seek(file.tell())
        file = file.buffer
    name = getattr(file, "name", None)
    if isinstance(name, str) and not (settings.get("name") or settings.get("path")):
        is_on_disk = isinstance(getattr(file, "raw", file), io.FileIO) and Path(name).is_file()
        settings["path" if is_on_disk else "name"] = name
    # `read1` does not wait for a pipe to fill the whole chunk.
    return partial(_read, file.read1 if isinstance(file, io.BufferedReader) else file.read)


def streamed(document: Source, settings: dict[str, Any], *, is_written: bool = False) -> Outside:
    """Like `opened`, for work in one pass. Text that will be written takes the encoding that it declares."""
    source = opened(document, settings)
    if isinstance(source, str):
        declared = _DECLARED_ENCODING.match(source) if is_written else None
        if not declared:
            settings["encoding"] = "utf-8"
        source = source.encode(declared[1] if declared else "utf-8")
    if isinstance(source, bytes | bytearray):
        return partial(io.BytesIO(source).read, _CHUNK)
    return source


def target(output: AnyPath | Writable | TextIO) -> AnyPath | Callable[[bytes], None]:
    """The path, or a function that writes all its bytes to the file object."""
    if isinstance(output, str | PathLike):
        return output
    if isinstance(output, io.TextIOWrapper):
        output.flush()
        return partial(_write, output.buffer)
    if isinstance(output, io.TextIOBase) or not hasattr(output, "write"):
        raise TypeError(f"output must be a path or a binary file object, not {type(output).__name__}")
    return partial(_write, cast(Writable, output))


def _read(read: Callable[[int], object]) -> bytes:
    chunk = read(_CHUNK)
    if not isinstance(chunk, bytes | bytearray | memoryview):
        raise TypeError(f"a file object must give bytes, not {type(chunk).__name__}: open it with 'rb'")
    return bytes(chunk)


def _write(file: Writable, data: bytes) -> None:
    if not isinstance(file, io.RawIOBase):
        file.write(data)
        return
    # A file without a buffer may take only a part.
    while (count := file.write(data)) != len(data):
        if count is None:
            raise BlockingIOError("the output must be a blocking file")
        data = data[count:]
