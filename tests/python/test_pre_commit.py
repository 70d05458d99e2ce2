"""The hooks' commands, called as pre-commit calls them: the entry, then `args`, then the files."""

import re
import subprocess
from pathlib import Path


def test_the_hooks_rewrite_documents_and_check_rules(repository: Path, command: Path, tmp_path: Path) -> None:
    manifest = (repository / ".pre-commit-hooks.yaml").read_text()
    rewrite, check = (entry.split() for entry in re.findall(r"^  entry: omega (.*)$", manifest, re.MULTILINE))
    files = {"good.om": "b -> .", "bad.om": "b -> strong", "one.xml": "<p><b/></p>", "two.xml": "<p/>"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)

    assert subprocess.call([command, *rewrite, "good.om", "one.xml", "two.xml"], cwd=tmp_path) == 0
    assert "<b/>" not in (tmp_path / "one.xml").read_text()
    assert subprocess.call([command, *check, "good.om"], cwd=tmp_path) == 0
    assert subprocess.call([command, *check, "good.om", "bad.om"], cwd=tmp_path) == 2
