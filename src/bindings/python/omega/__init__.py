"""Rewrite, convert, check and query XML, with rules that have XPath on both sides.

>>> Program("b[?x] -> strong[?x]").run("<p>a <b>word</b></p>")
'<p>a <strong>word</strong></p>'
>>> Document("<list><item id='a'/><item id='b'/></list>").query("//item/@id")
['a', 'b']

Wherever a document is expected, `str` and `bytes` are the XML itself, and a `pathlib.Path` or a file object
is read. All work releases the GIL, and Ctrl-C stops it.
"""

import os

from omega._analysis import Answer, contains, disjoint, empty, equivalent, normalize
from omega._errors import Diagnostic, Error, Fix, OmegaWarning
from omega._native import __version__
from omega._options import Limits
from omega._program import Program
from omega._query import Document, records, stream
from omega._results import Count, Outcome, Result, Rule, Step
from omega._sources import find
from omega._values import Node

__all__ = [
    "Answer",
    "Count",
    "Diagnostic",
    "Document",
    "Error",
    "Fix",
    "Limits",
    "Node",
    "OmegaWarning",
    "Outcome",
    "Program",
    "Result",
    "Rule",
    "Step",
    "__version__",
    "contains",
    "disjoint",
    "empty",
    "equivalent",
    "find",
    "normalize",
    "records",
    "stream",
]

# The solver's library would reserve a stack of 1 GiB for a thread that stays idle. It has no other setting.
os.environ.setdefault("OXIDD_STACK_SIZE", "1048576")

# Tracebacks and pickles should name the public place.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
