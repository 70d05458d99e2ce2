"""The Python API."""

import doctest
import pickle
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import omega

RENAME = "b[?x] -> em[?x]"


def test_text_gives_text_and_bytes_give_bytes() -> None:
    program = omega.Program(RENAME)
    assert program.run("<p>é<b/></p>") == "<p>é<em/></p>"
    assert program.run("<p>é<b/></p>".encode()) == "<p>é<em/></p>".encode()
    with pytest.raises(TypeError, match="str or bytes, not PosixPath"):
        program.run(Path("doc.xml"))


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "UTF-16"])
def test_bytes_keep_their_encoding_and_text_ignores_it(encoding: str) -> None:
    before, after = (f'<?xml version="1.0" encoding="{encoding}"?><{name}>é</{name}>' for name in ("b", "em"))
    assert omega.Program(RENAME).run(before.encode(encoding)) == after.encode(encoding)
    assert omega.Program(RENAME).run(before) == after


def test_parameters_take_the_type_of_their_default() -> None:
    program = omega.Program(
        "param document; param n = 1; param on = false()\n"
        "a[?a] -> a[?a][@document = $document][@n = $n * 2][@on = $on]"
    )
    assert (
        program.run("<a/>", document="<", n=1e-7, on=True) == '<a document="&lt;" n="0.0000002" on="true"/>'
    )
    with pytest.raises(TypeError, match="parameter document"):
        program.run("<a/>", document=None)
    with pytest.raises(omega.Error) as caught:
        program.run("<a/>")
    assert caught.value.code == "missing-param"


def test_rewrite_reports_counts_and_warnings() -> None:
    program = omega.Program(f'bold: {RENAME}\nu -> .\nonce i -> warn("italic")')
    result = program.rewrite("<p><b/><b/>\n<i/></p>", name="page.xml")
    assert (result.output, result.changed) == ("<p><em/><em/>\n<i/></p>", True)
    counts = [(count.rule.label, count.rule.line, count.matched, count.fired) for count in result.counts]
    assert counts[:2] == [("bold", 1, True, 2), (None, 2, False, 0)]
    assert [(w.code, w.message, w.file, w.line) for w in result.warnings] == [
        ("warn", "italic", "page.xml", 2)
    ]


def test_rewrite_takes_the_choices_of_the_command() -> None:
    program, document = omega.Program("b -> ."), "<p>\n  <b/>\n  <i/>\n</p>"
    assert program.rewrite(document).output == "<p>\n  <i/>\n</p>"
    assert program.rewrite(document, layout="none").output == "<p>\n  \n  <i/>\n</p>"
    with pytest.raises(omega.Error, match=r"^error\[limit\]"):
        program.rewrite(document, limits={"depth": 1})
    with pytest.raises(omega.Error, match=r"^error\[unmatched\]"):
        program.rewrite("<p/>", require_match=True)
    with pytest.raises(omega.Error, match=r"^error\[warn\]"):
        omega.Program('once p -> warn("no")').rewrite("<p/>", deny_warnings=True)
    with pytest.raises(ValueError, match="no limit 'width'"):
        program.rewrite(document, limits={"width": 1})


def test_errors_have_code_line_and_column_and_survive_pickling() -> None:
    with pytest.raises(omega.Error) as rules:
        omega.Program("\na[?x] -> $y\nb[?x] -> $z")
    error = pickle.loads(pickle.dumps(rules.value))
    assert (error.code, error.line, error.column) == ("unbound-variable", 2, 10)
    assert [diagnostic.line for diagnostic in error.diagnostics] == [2, 3]
    with pytest.raises(omega.Error) as document:
        omega.Program(RENAME).run("<a>\n & </a>")
    assert (document.value.code, document.value.line, document.value.column) == ("ill-formed", 2, 2)


def test_names_can_be_bound_from_outside() -> None:
    program = omega.Program("n:a | b -> .", namespaces={"n": "urn:n"}, default_namespace="urn:b")
    document = '<r><a xmlns="urn:n"/><b/><x:b xmlns:x="urn:b"/></r>'
    assert pickle.loads(pickle.dumps(program)).run(document) == "<r><b/></r>"


def test_a_pickle_needs_no_files(tmp_path: Path) -> None:
    folder = tmp_path / "rules"
    folder.mkdir()
    (folder / "main.om").write_text('import "other.om"\nem[?e] -> em[?e][@class = doc("table.xml")/t]')
    (folder / "other.om").write_text(RENAME)
    (folder / "table.xml").write_text("<t>loud</t>")
    program = omega.Program.load(folder / "main.om").then(omega.Program("i -> ."))
    shutil.rmtree(folder)
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).run('<p><b/><i/></p>'))"
    printed = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(program))
    assert printed == b'<p><em class="loud"/></p>\n'


def test_files_can_be_forbidden_even_after_pickling(tmp_path: Path) -> None:
    (tmp_path / "secret.xml").write_text("<s>secret</s>")
    rules = "a[?a] -> a[?a][. = doc(@file)]"
    document = f'<a file="{tmp_path / "secret.xml"}"/>'
    assert ">secret<" in omega.Program(rules).run(document)
    with pytest.raises(omega.Error, match="forbidden"):
        pickle.loads(pickle.dumps(omega.Program(rules, read_files=False))).run(document)


def test_threads_share_a_program() -> None:
    documents = [f"<p>{'<b/>' * count}</p>" for count in range(100)]
    with ThreadPoolExecutor(4) as pool:
        outputs = list(pool.map(omega.Program(RENAME).run, documents))
    assert outputs == [document.replace("<b/>", "<em/>") for document in documents]


def test_a_run_releases_the_gil(tmp_path: Path) -> None:
    """The run waits on a named pipe that only another Python thread can fill."""
    script = f"""
import os, threading, omega
pipe = {str(tmp_path / "pipe")!r}
os.mkfifo(pipe)
def fill():
    with open(pipe, "w") as file:
        file.write("<t>late</t>")
threading.Thread(target=fill, daemon=True).start()
print(omega.Program("once a[?a] -> a[?a][. = doc(.)]").run(f"<a>{{pipe}}</a>"))
"""
    assert subprocess.check_output([sys.executable, "-c", script], timeout=30) == b"<a>late</a>\n"


def test_the_command_comes_with_the_package(command: Path) -> None:
    assert subprocess.check_output([command, "run", "-e", RENAME], input=b"<b/>") == b"<em/>"
    assert subprocess.run([command, "query", "//a"], input=b"<b/>").returncode == 1
    version = subprocess.check_output([sys.executable, "-m", "omega", "--version"], text=True)
    assert version == f"omega {omega.__version__}\n"


def test_the_examples_in_the_documentation_run(repository: Path) -> None:
    assert doctest.testmod(omega) == (0, 1)
    pages = [repository / "README.md", *sorted((repository / "spec").glob("*.md"))]
    text = "\n".join(page.read_text("utf-8") for page in pages if page.exists())
    examples = re.findall(r"^```python\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
    assert examples
    for example in examples:
        exec(example, {})
