"""Compare documents as trees, whatever their spelling."""

import hashlib
import itertools
from collections.abc import Iterator
from pathlib import Path
from xml.parsers import expat

from harness import BenchmarkError


def canonical(path: Path) -> Iterator[list[str]]:
    """Yield the document as lists of tokens.

    Names are expanded, attributes sorted, references and CDATA resolved, and neighbouring
    text joined. Whitespace-only text is dropped; comments and instructions count.
    """
    tokens: list[str] = []
    text: list[str] = []

    def markup(token: str) -> None:
        if text:
            joined = "".join(text)
            text.clear()
            if joined.strip(" \t\r\n"):
                tokens.append("text " + joined)
        tokens.append(token)

    parser = expat.ParserCreate(namespace_separator="|")
    parser.buffer_text = True
    parser.CharacterDataHandler = text.append
    parser.StartElementHandler = lambda name, attributes: markup(
        f"<{name} {sorted(attributes.items())}>" if attributes else f"<{name}>"
    )
    parser.EndElementHandler = lambda name: markup("</>")
    parser.CommentHandler = lambda data: markup(f"<!--{data}-->")
    parser.ProcessingInstructionHandler = lambda target, data: markup(f"<?{target} {data}?>")
    with path.open("rb") as file:
        while True:
            block = file.read(1 << 18)
            try:
                parser.Parse(block, not block)
            except expat.ExpatError as error:
                raise BenchmarkError(f"output is not well-formed: {error}") from None
            yield tokens[:]
            tokens.clear()
            if not block:
                return


def digest(path: Path) -> str:
    state = hashlib.sha256()
    for tokens in canonical(path):
        if tokens:
            state.update(("\0".join(tokens) + "\0").encode())
    return state.hexdigest()


def first_difference(path: Path, reference: Path) -> str | None:
    streams = [itertools.chain.from_iterable(canonical(p)) for p in (path, reference)]
    for index, (got, wanted) in enumerate(itertools.zip_longest(*streams), 1):
        if got != wanted:
            return f"token {index} is {got!r:.150}, not {wanted!r:.150}"
    return None
