#!/usr/bin/env python3
"""Turn gzipped records into CSV, with `omega query --stream --field` and with lxml's `iterparse`."""

import csv
import filecmp
import gzip
import sys
from typing import BinaryIO, cast

import gen
from harness import BenchmarkError, argument_parser, measure, median, scratch_folder

FIELDS = {
    "id": "@id",
    "status": "@status",
    "name": "name",
    "price": "price",
    "currency": "price/@currency",
    "tags": "string-join(tags/tag, ';')",
}


def with_lxml(path: str) -> None:
    """The same job, written as lxml's manual advises for large files."""
    from lxml import etree

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(FIELDS)
    with gzip.open(path) as source:
        for _, record in etree.iterparse(source, tag="record"):
            price = record.find("price")
            tags = ";".join(tag.text for tag in record.iterfind("tags/tag"))
            name = record.findtext("name")
            writer.writerow(
                [record.get("id"), record.get("status"), name, price.text, price.get("currency"), tags]
            )
            record.clear()
            while record.getprevious() is not None:
                del record.getparent()[0]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--mb", type=float, default=1000, help="size before packing (default 1000)")
    parser.add_argument("--runs", type=int, default=3, help="runs to take the median of (default 3)")
    args = parser.parse_args()
    with scratch_folder() as folder:
        source, ours, theirs = folder / "records.xml.gz", folder / "omega.csv", folder / "lxml.csv"
        with gzip.open(source, "wb", compresslevel=6) as out:
            gen.generate("records", args.mb, cast(BinaryIO, out))
        fields = [f"--field={name}={expression}" for name, expression in FIELDS.items()]
        query = [args.omega, "query", "--stream", "--raw", "/catalogue/record", *fields, source]
        omega = median([measure(query, ours) for _ in range(args.runs)])
        script = [sys.executable, "-X", "utf8", __file__, "--lxml", str(source)]
        lxml = median([measure(script, theirs) for _ in range(args.runs)])
        if not filecmp.cmp(ours, theirs, shallow=False):
            raise BenchmarkError("the two CSV files differ")
    print(f"{args.mb:g} MB of records, gzipped, to CSV")
    for name, (wall, cpu, rss) in ("omega", omega), ("lxml", lxml):
        print(f"{name:6} {wall:7.2f} s wall {cpu:7.2f} s CPU {rss:6.0f} MB")
    print(f"omega is {lxml.wall_s / omega.wall_s:.1f} times as fast")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--lxml"]:
        with_lxml(sys.argv[2])
    else:
        main()
