"""Queries and records, on a parsed document and in one pass."""

import io
import math
import os
import pickle
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from types import SimpleNamespace

import pandas
import pytest

import omega

SHOP = """<shop>
  <item id='a' price='2.5'><tag>x</tag><tag>é</tag></item>
  <item id='b' price='10'><tag>z</tag></item>
  <item id='c'/>
</shop>"""
FIELDS = {"id": "@id", "tags": "tag", "count": "count(tag)", "dear": "number(@price) > 5"}
ROWS = [
    {"id": "a", "tags": ["x", "é"], "count": 2, "dear": False},
    {"id": "b", "tags": "z", "count": 1, "dear": True},
    {"id": "c", "tags": None, "count": 0, "dear": False},
]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("string(//@id)", "a"),
        ("count(//item)", 3),
        ("sum(//@price)", 12.5),
        ("1 div 0", math.inf),
        ("boolean(//nothing)", False),
        ("//nothing", []),
        ("//item/@id", ["a", "b", "c"]),
        ("(//item[3]/@id, 1, 'two', true())", ["c", 1, "two", True]),
        ("//item/count(tag)", [2, 1, 0]),
    ],
)
def test_values_are_pythons_own(expression, expected):
    assert repr(omega.Document(SHOP).query(expression)) == repr(expected)


def test_a_node_is_its_text_with_its_markup_and_place():
    node = pickle.loads(pickle.dumps(omega.Document(SHOP, name="shop.xml").query("//item")[1]))
    assert (node, node.markup) == ("z", "<item id='b' price='10'><tag>z</tag></item>")
    assert (node.path, node.file, node.line, node.column) == ("/shop[1]/item[2]", "shop.xml", 3, 3)


def test_variables_keep_their_types_and_are_never_parsed():
    shop = omega.Document(SHOP)
    assert shop.query("//item[$n]/@id", n=2) == ["b"]
    assert shop.query("//item[$n]/@id", n=pandas.Series([1, 2]).max()) == ["b"]
    assert shop.query("//item[$all]", all=False) == []
    assert shop.query("//item[@id = $ids]/@id", ids=["c", "a"]) == ["a", "c"]
    assert shop.query("//item[@id = $ids]", ids=[]) == []
    assert shop.query("//item[@id = $name]", name="' or '1' = '1") == []
    with pytest.raises(TypeError, match=r"\$n must be"):
        shop.query("$n", n=None)
    with pytest.raises(ValueError, match="give it as a str"):
        shop.query("$n", n=2**53 + 1)


def test_prefixes_are_bound_for_the_document_or_the_query():
    document = omega.Document('<a xmlns="urn:a"><b xmlns="urn:b">x</b></a>', namespaces={"p": "urn:a"})
    assert document.query("/p:a/q:b", namespaces={"q": "urn:b"}) == ["x"]


def test_warnings_are_issued_or_denied():
    with pytest.warns(omega.OmegaWarning, match="tolerated"):
        assert omega.Document("<x:a/>").warnings[0].code == "tolerated"
    with pytest.warns(omega.OmegaWarning, match="tolerated"):
        assert list(omega.stream("<x:a/>", "count(/*)")) == [1]
    with pytest.raises(omega.Error, match="tolerated"):
        omega.Document("<x:a/>", deny_warnings=True)
    with pytest.warns(omega.OmegaWarning, match="//item"):
        assert omega.Document(SHOP).query("item") == []
    with pytest.warns(omega.OmegaWarning, match="//item"):
        assert list(omega.records(SHOP, "item", ["@id"])) == []


def test_threads_share_a_document():
    shop = omega.Document(SHOP)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda n: shop.query("string(//item[$n]/@id)", n=n), [1, 2, 3])) == [
            "a",
            "b",
            "c",
        ]


def test_the_documents_of_a_folder_are_merged_or_gone_through(tmp_path):
    for name, tests in ("a.xml", 2), ("b.xml", 3):
        (tmp_path / name).write_text(f"<suite tests='{tests}'/>")
    merged = omega.Document.load(tmp_path)
    assert merged.query("sum(/suite/@tests)") == 5
    assert merged.query("/suite/file-name()") == ["a.xml", "b.xml"]
    assert list(omega.records(tmp_path, "/suite", ["@tests"])) == [{"@tests": "2"}, {"@tests": "3"}]


def test_records_are_the_same_from_a_document_and_from_a_stream():
    assert omega.Document(SHOP).records("//item", FIELDS) == ROWS
    for document in SHOP, SHOP.encode("utf-16"), io.BytesIO(SHOP.encode()):
        assert list(omega.records(document, "//item", FIELDS)) == ROWS


def test_pandas_takes_the_records():
    fields = {"id": "@id", "price": "number(@price)"}
    frame = pandas.DataFrame(omega.records(SHOP, "//item[@id != $not]", fields, variables={"not": "a"}))
    assert (list(frame.id), frame.price.sum(), frame.price.dtype) == (["b", "c"], 10, float)


def test_a_field_that_leaves_its_record_is_refused_at_once():
    fields = {"before": "count(preceding::item)"}
    with pytest.raises(omega.Error, match=r"(?s)not-streamable.*omega\.Document"):
        omega.records(SHOP, "//item", fields)
    assert omega.Document(SHOP).records("//item", fields)[2] == {"before": 2}


def test_a_stream_gives_nodes_or_its_one_value():
    assert [(tag, tag.line) for tag in omega.stream(SHOP, "//tag")] == [("x", 2), ("é", 2), ("z", 3)]
    assert list(omega.stream(SHOP, "sum(//@price)")) == [12.5]


def test_records_come_before_the_input_ends():
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as source, os.fdopen(writing, "wb", buffering=0) as sink:
        sink.write(b"<r><e n='1'/><e n='2'/>" + b" " * 2000)
        rows = omega.records(source, "/r/e", ["@n"])
        assert next(rows) == {"@n": "1"}
        sink.close()
        assert next(rows) == {"@n": "2"}
        with pytest.raises(omega.Error, match="ill-formed"):
            next(rows)


def test_an_endless_stream_can_be_left():
    chunks = iter([b"<r>"])
    endless = SimpleNamespace(read=lambda size: next(chunks, b"<e>x</e>" * 100))
    assert list(islice(omega.stream(endless, "/r/e"), 1000)) == ["x"] * 1000
