"""Finished runs on disk: one small JSON file each, named by what decides its numbers."""

import hashlib
import inspect
import json
import os
import sys
from collections.abc import Callable
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import platformdirs
from numba.core import config

import solvers
from svrg_workbench.files import write_atomically

FORMAT = 1

Record = dict[str, Any]


def digest(value: object) -> str:
    """The SHA-256 of a JSON value, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _solver_sources() -> str:
    files = sorted(Path(solvers.__file__).parent.rglob("*.py"))
    return digest([file.read_text(encoding="utf-8") for file in files])


# Read on import: a kernel or a worker keeps running the code that it loaded, whatever is edited later.
_SOLVERS = _solver_sources()


@cache
def code_digest(function: Callable[..., object]) -> str:
    """Identifies the code behind a run: the module of `function`, all of `solvers`, NumPy and Numba."""
    module = inspect.getsource(sys.modules[function.__module__])
    libraries = [*map(metadata.version, ("numpy", "numba"))]
    plain_loops = ["no JIT"] if config.DISABLE_JIT else []  # They round differently.
    return digest([function.__qualname__, module, _SOLVERS, *libraries, *plain_loops])


class Store:
    """Maps a description of a run (its parameters, data and code) to its record.

    An entry appears whole or not at all, and writers of one entry write the same numbers, so no lock
    is needed and a killed command leaves none behind.
    """

    def __init__(self, folder: Path | None = None) -> None:
        root = folder or os.environ.get("SVRG_CACHE") or platformdirs.user_cache_path("svrg-workbench")
        self.folder = Path(root).expanduser() / "runs"

    def path(self, run: Record) -> Path:
        return self.folder / f"{digest(run)}.json"

    def load(self, run: Record) -> Record | None:
        """The stored record, or None if it is missing, damaged or of another format."""
        try:
            entry = json.loads(self.path(run).read_bytes())
            record: Record = entry["record"]
            intact = entry["format"] == FORMAT and entry["sha256"] == digest([run, record])
        except (OSError, ValueError, KeyError, TypeError):
            return None
        return record if intact else None

    def save(self, run: Record, record: Record) -> None:
        entry = {"format": FORMAT, "run": run, "record": record, "sha256": digest([run, record])}
        try:
            write_atomically(self.path(run), json.dumps(entry).encode())
        except OSError as error:
            raise OSError(
                f"Cannot store a run in {self.folder} ({error.strerror}); make room there or set SVRG_CACHE "
                "to another folder, and the same command will resume."
            ) from error
