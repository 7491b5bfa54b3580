"""pytest puts this folder on the path, so the tests of every room below it can import `toy_runs`."""

import os
from pathlib import Path

import pytest

# Collected for doctests, this file would clash with the others of its name.
collect_ignore = ["conftest.py"]


@pytest.fixture(autouse=True)
def toy_runs_in_subprocesses(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent), prepend=os.pathsep)
