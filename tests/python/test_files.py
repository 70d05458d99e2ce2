"""Paths and file objects, in and out, and many files at once."""

import gzip
import io
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import omega

RENAME = omega.Program("b[?x] -> em[?x]")
LATIN = '<?xml version="1.0" encoding="ISO-8859-1"?><b>é</b>'
RENAMED = LATIN.replace("b>", "em>").encode("latin-1")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


def listing(folder="."):
    return {
        path.relative_to(folder).as_posix(): path.read_text()
        for path in Path(folder).rglob("*")
        if path.is_file()
    }


class Trickle(io.RawIOBase):
    """A file that reads and writes three bytes at a time."""

    def __init__(self, content=b""):
        self.content = io.BytesIO(content)

    def read(self, size):
        return self.content.read(min(size, 3))

    def write(self, data):
        return self.content.write(data[:3])


def test_every_form_of_a_document_gives_the_same_bytes():
    content = LATIN.encode("latin-1")
    write({"a.xml": content, "a.xml.gz": gzip.compress(content)})
    with Path("a.xml").open("rb") as binary, Path("a.xml").open() as text, gzip.open("a.xml.gz") as packed:
        for document in (
            Path("a.xml"),
            Path("a.xml.gz"),
            binary,
            text,
            packed,
            Trickle(content),
            gzip.compress(content),
        ):
            assert RENAME.run(document) == RENAMED
    assert RENAME.run(io.StringIO("<b/>")) == "<em/>"


def test_a_text_file_is_read_from_where_it_stands():
    write({"a.txt": "a header\n<b/>"})
    with Path("a.txt").open() as file:
        file.readline()
        assert RENAME.run(file) == b"<em/>"


def test_a_str_never_opens_a_file():
    write({"a.xml": "<b/>"})
    with pytest.raises(omega.Error, match=r"Path\('a.xml'\)"):
        RENAME.run("a.xml")


def test_messages_and_rules_know_the_file():
    write({"in/a.xml": "<a/>", "bad.xml": "<a>"})
    program = omega.Program("/a := file-path()")
    with Path("in/a.xml").open("rb") as file:
        assert program.run(file) == program.run(Path("in/a.xml")) == b"<a>in/a.xml</a>"
    assert program.rewrite("<a/>", path="x.xml").output == "<a>x.xml</a>"
    with Path("bad.xml").open("rb") as file, pytest.raises(omega.Error) as caught:
        RENAME.run(file)
    assert caught.value.file == "bad.xml"
    with pytest.raises(omega.Error, match=r"error\[io\].*missing.xml"):
        RENAME.run(Path("missing.xml"))


@pytest.mark.parametrize("document", [LATIN, LATIN.encode("latin-1"), Path("a.xml")])
def test_output_takes_paths_and_file_objects(document):
    write({"a.xml": LATIN.encode("latin-1")})
    raw = Trickle()
    with Path("text.xml").open("w") as text:
        for output in "str.xml", Path("packed.xml.gz"), raw, text:
            result = RENAME.rewrite(document, output=output)
            assert (result.output, result.changed, result.counts[0].fired) == (None, True, 1)
    assert Path("str.xml").read_bytes() == Path("text.xml").read_bytes() == raw.content.getvalue() == RENAMED
    assert gzip.decompress(Path("packed.xml.gz").read_bytes()) == RENAMED


def test_a_failed_run_writes_nothing():
    write({"old.xml": "<old/>"})
    buffer = io.BytesIO()
    for output in "old.xml", buffer:
        with pytest.raises(omega.Error, match="ill-formed"):
            RENAME.rewrite(io.BytesIO(b"<r>" + b"<b/>" * 1000), output=output)
    assert (listing(), buffer.getvalue()) == ({"old.xml": "<old/>"}, b"")


def test_the_exception_of_a_file_object_is_passed_on():
    class Broken:
        def read(self, size):
            raise ConnectionResetError

        def write(self, data):
            raise BrokenPipeError

    with pytest.raises(ConnectionResetError):
        RENAME.rewrite(Broken(), output="out.xml")
    with pytest.raises(BrokenPipeError):
        RENAME.rewrite("<b/>", output=Broken())
    assert listing() == {}


def test_memory_does_not_grow_with_a_file_object():
    script = """
import itertools, pathlib, types, omega
def source(count):
    chunks = itertools.chain([b"<r>"], itertools.repeat(b"<b>" + b"x" * 9991 + b"</b>", count), [b"</r>"])
    return types.SimpleNamespace(read=lambda size: next(chunks, b""))
for count in 700, 2000:
    sizes = []
    output = types.SimpleNamespace(write=lambda data: sizes.append(len(data)))
    omega.Program("b[?x] -> em[?x]").rewrite(source(count), output=output)
    assert sum(sizes) == count * 10_000 + 7
    assert sum(1 for _ in omega.records(source(count), "/r/b", ["name()"])) == count
    print(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""
    at_7_mb, at_20_mb = map(int, subprocess.check_output([sys.executable, "-c", script]).split())
    assert at_20_mb - at_7_mb < 10_000


def test_archives():
    with zipfile.ZipFile("a.docx", "w") as archive:
        archive.writestr("one.xml", "<b/>")
        archive.writestr("two.xml", "<p><b/></p>")
    assert RENAME.run(Path("a.docx!two.xml")) == b"<p><em/></p>"
    with pytest.raises(omega.Error, match="name a member"):
        RENAME.run(Path("a.docx"))
    assert [finding.file for finding in RENAME.lint(Path("a.docx"))] == ["a.docx!one.xml", "a.docx!two.xml"]
    assert RENAME.rewrite(Path("a.docx"), output="b.docx").counts[0].fired == 2
    with zipfile.ZipFile("b.docx") as archive:
        assert archive.read("one.xml") == b"<em/>"


def test_folders_are_found_linted_and_rewritten():
    write({"in/a.xml": "<b/>\n", "in/sub/c.XML": "<c/>", "in/d.txt": "<b/>"})
    assert omega.find("in") == [Path("in/a.xml"), Path("in/sub/c.XML")]
    assert omega.find([Path("in")], glob="*.txt") == [Path("in/d.txt")]
    assert [finding.file for finding in RENAME.lint(Path("in"))] == ["in/a.xml"]

    first, second = RENAME.rewrite_files("in", dry_run=True)
    assert (first.name, first.changed, second.changed) == ("in/a.xml", True, False)
    assert first.diff.endswith(b"-<b/>\n+<em/>\n")
    RENAME.rewrite_files("in", out_dir="out", extension="svg")
    assert listing("out") == {"a.svg": "<em/>\n", "sub/c.svg": "<c/>"}
    RENAME.rewrite_files(Path("in").glob("*.xml"), in_place=True)
    assert listing("in") == {"a.xml": "<em/>\n", "sub/c.XML": "<c/>", "d.txt": "<b/>"}
    omega.Program("once /*[?k+] -> /all/$k").rewrite_files("in", merge_into="all.xml")
    assert omega.Document.load("all.xml").query("/all/*/name()") == ["em", "c"]
    with pytest.raises(TypeError, match="choose one"):
        RENAME.rewrite_files("in")


def test_a_folder_takes_the_further_files():
    write({"blog.xml": "<blog><post id='a'>Hello</post></blog>"})
    omega.Program("once post -> write(`{@id}.txt`, string(.))").rewrite_files("blog.xml", out_dir="out")
    assert listing("out")["a.txt"] == "Hello"


def test_one_failure_stops_no_other_file_and_is_not_silent():
    write({"in/a.xml": "<a>", "in/b.xml": "<b/>", "in/c.xml": "<c>"})
    with pytest.raises(omega.Error) as caught:
        RENAME.rewrite_files("in", in_place=True)
    assert [one.file for one in caught.value.diagnostics] == ["in/a.xml", "in/c.xml"]
    assert listing("in")["b.xml"] == "<em/>"
    outcomes = RENAME.rewrite_files("in", in_place=True, errors="report")
    assert [outcome.error and outcome.error.code for outcome in outcomes] == [
        "ill-formed",
        None,
        "ill-formed",
    ]


def test_matches_can_be_required_and_an_empty_folder_is_told():
    write({"in/a.xml": "<a/>", "in/b.xml": "<b/>", "none/a.txt": ""})
    assert len(RENAME.rewrite_files("in", dry_run=True, require_match="any")) == 2
    for paths, required in ("in", True), ("in/a.xml", "any"):
        with pytest.raises(omega.Error, match="unmatched"):
            RENAME.rewrite_files(paths, dry_run=True, require_match=required)
    with pytest.warns(omega.OmegaWarning, match="no-documents"):
        assert RENAME.rewrite_files("none", dry_run=True) == []
    with pytest.raises(omega.Error, match="no-documents"):
        RENAME.rewrite_files("none", dry_run=True, require_match=True)


def test_encodings_and_entities_can_be_supplied():
    write({"names.ent": '<!ENTITY product "Omega">'})
    assert RENAME.rewrite(b"<b>\xe9</b>", encoding="latin1").output == b"<em>\xe9</em>"
    assert omega.Document("<a>&product;</a>", entities="names.ent").query("string(/a)") == "Omega"
