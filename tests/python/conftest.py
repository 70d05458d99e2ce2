"""These tests run against the installed package."""

import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def repository() -> Path:
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def command() -> Path:
    """The `omega` command that came with the package."""
    return Path(sys.executable).with_name("omega")
