"""The package as a whole: its command, its documentation and its types."""

import doctest
import inspect
import re
import subprocess
import sys

import omega

RENAME = "b[?x] -> em[?x]"


def test_the_command_comes_with_the_package(command):
    assert subprocess.check_output([command, "run", "-e", RENAME], input=b"<b/>") == b"<em/>"
    assert subprocess.run([command, "query", "//a"], input=b"<b/>").returncode == 1
    version = subprocess.check_output([sys.executable, "-m", "omega", "--version"], text=True)
    assert version == f"omega {omega.__version__}\n"


def test_the_examples_in_the_documentation_run(repository, tmp_path, monkeypatch):
    assert doctest.testmod(omega) == (0, 2)
    monkeypatch.chdir(tmp_path)
    pages = [repository / "README.md", *sorted((repository / "spec").glob("*.md"))]
    text = "\n".join(page.read_text("utf-8") for page in pages)
    examples = re.findall(r"^```python\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
    assert examples
    for example in examples:
        exec(example, {})


def test_all_that_is_public_has_a_docstring():
    public = [getattr(omega, name) for name in omega.__all__ if name != "__version__"]
    members = [member for kind in public for name, member in vars(kind).items() if not name.startswith("_")]
    methods = [member for member in members if inspect.isroutine(member)]
    assert len(methods) > 10
    assert [one for one in public + methods if not one.__doc__] == []


def test_the_solver_needs_little_address_space():
    script = "import omega; print(omega.contains('a[b]', 'a').verdict)"
    limited = [
        "bash",
        "-c",
        'unset OXIDD_STACK_SIZE; ulimit -v 1000000; "$0" -c "$1"',
        sys.executable,
        script,
    ]
    assert subprocess.check_output(limited) == b"yes\n"
