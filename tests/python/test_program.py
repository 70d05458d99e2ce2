"""Compiling, running and pickling programs."""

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
    assert program.run(bytearray(b"<b/>")) == b"<em/>"
    with pytest.raises(TypeError, match=r"a document must be .* not NoneType"):
        program.run(None)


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
    assert ">secret<" in omega.Program(rules).rewrite(document, allow_read=tmp_path).output
    with pytest.raises(omega.Error, match="allow_read="):
        omega.Program(rules).run(document)
    with pytest.raises(omega.Error, match="forbidden"):
        pickle.loads(pickle.dumps(omega.Program(rules, read_files=False))).rewrite(
            document, allow_read=tmp_path
        )


def test_threads_share_a_program() -> None:
    documents = [f"<p>{'<b/>' * count}</p>" for count in range(100)]
    with ThreadPoolExecutor(4) as pool:
        outputs = list(pool.map(omega.Program(RENAME).run, documents))
    assert outputs == [document.replace("<b/>", "<em/>") for document in documents]


def test_each_warning_of_run_is_issued_at_the_callers_line():
    with pytest.warns(omega.OmegaWarning) as caught:
        assert omega.Program("once i -> warn(@n)").run("<p><i n='a'/><i n='b'/></p>").startswith("<p>")
    assert [(one.message.diagnostic.message, one.filename) for one in caught] == [
        ("a", __file__),
        ("b", __file__),
    ]
    assert str(pickle.loads(pickle.dumps(caught[0].message))).startswith("warning[warn]: a")


def test_a_conversion_gives_html_and_its_further_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rules = """output html
        convert
        book -> <ul>{*}</ul>
        c -> <li>{@id}</li>, write(`c/{@id}.html`, <p>{node()}</p>)"""
    program, book = omega.Program(rules), "<book><c id='a'>é</c></book>"
    result = program.rewrite(book)
    assert result.output.strip() == "<ul><li>a</li></ul>"
    assert {path: text.strip() for path, text in result.files.items()} == {"c/a.html": "<p>é</p>"}
    assert program.rewrite(book.encode()).files["c/a.html"].strip() == "<p>é</p>".encode()
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(omega.Error, match="further files"):
        program.run(book)
    with pytest.raises(omega.Error, match="usage"):
        program.rewrite(book, output="book.html")
    assert list(tmp_path.iterdir()) == []


def test_lint_gives_every_finding_in_order():
    program = omega.Program('once alt: img[not @alt] -> fail("no alt")\nonce u -> warn("odd")\nb -> .')
    findings = program.lint("<p><u/>\n<img/>\n<b/><img/></p>", name="a.xml")
    assert [(one.code, one.is_error, one.file, one.line) for one in findings] == [
        ("warn", False, "a.xml", 1),
        ("alt", True, "a.xml", 2),
        ("rewrite", False, "a.xml", 3),
        ("alt", True, "a.xml", 3),
    ]
    with pytest.warns(omega.OmegaWarning, match="tolerated"):
        assert program.lint("<x:p/>") == []


@pytest.mark.parametrize("start", ["# é\n", "\ufeff", "\ufeff# é\r\n\r\n", "é -> .; "])
def test_a_fix_corrects_the_rules(start):
    rules = start + 'ps -> ps/p[?][@id = "b"]'
    document = '<ps><p id="a"/><p id="c"/></ps>'
    with pytest.raises(omega.Error) as caught:
        omega.Program(rules).run(document)
    fix = caught.value.fixes[0]
    assert (fix.file, fix.line) == ("<rules>", 1 + start.count("\n"))
    # Python reads a file with its line ends changed.
    assert fix.apply(rules.replace("\r", "")) == fix.apply(rules).replace("\r", "")
    assert omega.Program(fix.apply(rules)).run(document) == '<ps><p id="a"/><p id="c"/><p id="b"/></ps>'


def test_a_hint_spells_the_setting_as_python_does():
    with pytest.raises(omega.Error, match=re.escape('limits={"depth": N}')):
        omega.Program(RENAME).rewrite("<a><a><a/></a></a>", limits={"depth": 1})


def test_wrong_options_are_named():
    with pytest.raises(TypeError, match=r"'namespaces'; the options are: .*layout"):
        omega.Program(RENAME).rewrite("<a/>", namespaces={})
    with pytest.raises(TypeError, match=r"^threads: "):
        omega.Program(RENAME).rewrite("<a/>", threads="two")


def test_the_trace_and_the_explanation():
    program = omega.Program(f"bold: {RENAME}")
    [step] = program.rewrite("<p>\n<b/></p>", trace=True).trace
    assert (step.rule.label, step.line, len(step.edits)) == ("bold", 2, 1)
    assert "em" in program.explain()


def test_questions_about_all_documents():
    assert omega.equivalent("a/*//b", "a//*/b")
    assert omega.disjoint("a", "b")
    assert omega.empty("a[b][not b]")
    answer = omega.contains("a[b]", "a[b/c]")
    assert (bool(answer), answer.verdict, answer.document) == (False, "no", "<a><b/></a>")
    assert "preceding" not in omega.normalize("//price/preceding::name")
