import json
import os
from dataclasses import dataclass
from textwrap import dedent

import pytest
from hypothesis import HealthCheck, settings

from svrg_workbench.cli import main

# Tests run side by side, so BLAS threads would only compete.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# As the command sets it. Garbage is collected as usual, so that a test which leaks a file is the one to fail.
os.environ.setdefault("SYMPY_CACHE_SIZE", "100000")
# No test, example or subprocess may download from anywhere but loopback.
os.environ["SVRG_OFFLINE"] = "1"

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_folders(tmp_path_factory, monkeypatch):
    """No test reads the user's data sets or writes to their run store."""
    monkeypatch.setenv("SVRG_CACHE", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setenv("SVRG_DATA", str(tmp_path_factory.mktemp("data")))


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def svrg(capsys):
    """Run the command in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Finished(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def rule(tmp_path):
    """rule(step, start) writes a rule's file. `start` is the expression that it returns."""

    def write(step, start="x"):
        path = tmp_path / "rule.py"
        path.write_text(f"def start(run, x):\n    return {start}\n{dedent(step)}", encoding="utf-8")
        return path

    return write
