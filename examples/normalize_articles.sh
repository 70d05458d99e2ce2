#!/bin/sh
# Normalises the content MathML in a folder of articles, and writes them to another folder.
# Nothing outside a `math` element changes. An article that cannot be read is reported, and the rest go on.
#
#     examples/normalize_articles.sh FOLDER OUTPUT [OPTION of omega run]...
set -eu

if [ $# -lt 2 ]; then
    echo "usage: $0 FOLDER OUTPUT [OPTION]..." >&2
    exit 2
fi
folder=$1
output=$2
shift 2

exec omega run --out-dir="$output" "$@" -- mathml/normalize "$folder"
