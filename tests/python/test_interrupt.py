"""Long work lets other threads run, and Ctrl-C stops it."""

import subprocess
import sys

import pytest

# The signal comes from a Python thread, which could not send it if the work kept the GIL.
SCRIPT = """
import io, os, pathlib, signal, threading, omega
signal.signal(signal.SIGINT, signal.default_int_handler)
many = "<r>" + "<a/>" * 1000 + "</r>"
slow = "count(//a[" + "count(following::a[" * 4 + "true()" + "]) > position()" * 4 + "])"
endless = omega.Program("param step = 1; a[?a][@n >= 0] -> $a[@n = @n + $step]")
forever = dict(steps=10**15, growth=10**9)
pathlib.Path("in").mkdir()
pathlib.Path("in/a.xml").write_text("<a n='0'/>")
silent = open(os.pipe()[0], "rb")
threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    {work}
except KeyboardInterrupt:
    print(omega.Program("b[?x] -> stopped[?x]").run("<b/>"))
"""


@pytest.mark.parametrize(
    "work",
    [
        """endless.rewrite("<a n='0'/>", limits=forever)""",
        """endless.rewrite(pathlib.Path("in/a.xml"), output="in/b.xml", limits=forever)""",
        """endless.rewrite_files("in", in_place=True, limits=forever)""",
        """omega.Program(f"/r/@n[?] := {slow}").run(many)""",
        """omega.Document(many).query(slow)""",
        """omega.Document(io.BytesIO(many.encode())).query(slow)""",
        """list(omega.records(silent, "//a", ["."]))""",
    ],
)
def test_ctrl_c_stops_the_work_and_leaves_the_files_alone(work, tmp_path):
    command = [sys.executable, "-c", SCRIPT.format(work=work)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=30)
    assert (done.stdout, done.stderr, done.returncode) == ("<stopped/>\n", "", 0)
    assert {path.name: path.read_text() for path in (tmp_path / "in").iterdir()} == {"a.xml": "<a n='0'/>"}
