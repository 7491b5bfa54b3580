from textwrap import dedent

import pytest


@pytest.fixture
def rule(tmp_path):
    """rule(step, start) writes a rule's file. `start` is the expression that it returns."""

    def write(step, start="x"):
        path = tmp_path / "rule.py"
        path.write_text(f"def start(run, x):\n    return {start}\n{dedent(step)}", encoding="utf-8")
        return path

    return write
