"""`results.json`: what the notebooks recorded, and what they ran on."""

import hashlib
import json
import platform
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from svrg_workbench.commit import describe_checkout
from svrg_workbench.report.cells.outputs import RECORD_TYPE
from svrg_workbench.resources import INSTALLED, PACKAGE

FORMAT = 1
_LIBRARIES = ("svrg-workbench", "sympy", "mpmath", "numpy", "scipy", "numba", "papermill", "matplotlib")


def outputs(notebook: NotebookNode) -> list[NotebookNode]:
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def recorded(notebook: NotebookNode) -> dict[str, Any]:
    """All that a notebook passed to `record`. Lists and mappings under one key add up."""
    merged: dict[str, Any] = {}
    for output in outputs(notebook):
        for key, value in output.get("data", {}).get(RECORD_TYPE, {}).items():
            match merged.get(key), value:
                case list() as earlier, list():
                    merged[key] = earlier + value
                case dict() as earlier, dict():
                    merged[key] = {**earlier, **value}
                case _:
                    merged[key] = value
    return merged


def gather(notebooks: Mapping[str, NotebookNode]) -> dict[str, Any]:
    """The results of a run. They hold no date and no timing, so two runs can be compared byte for byte."""
    reports = {name: recorded(notebook) for name, notebook in notebooks.items()}
    provenance = {
        "commit": _commit(),
        "source_sha256": _source_hash(),
        "versions": {"python": platform.python_version(), **{name: version(name) for name in _LIBRARIES}},
        "seeds": {
            name: seeds
            for name, report in reports.items()
            if (seeds := {k: v for k, v in report["parameters"].items() if k in ("seed", "seeds")})
        },
        "data": {name: sha for report in reports.values() for name, sha in report.get("data", {}).items()},
    }
    return {"format": FORMAT, "provenance": provenance, "reports": reports}


def write(path: Path, results: Mapping[str, Any]) -> None:
    path.write_text(json.dumps(results, indent=1, allow_nan=False) + "\n", encoding="utf-8")


def _commit() -> str | None:
    if INSTALLED:
        return (PACKAGE / "COMMIT").read_text().strip() or None
    return describe_checkout(PACKAGE.parent) or None


def _source_hash() -> str:
    """Tells two trees apart where the commit is unknown or has changes on top."""
    digest = hashlib.sha256()
    for package in ("theory", "solvers", "svrg_workbench"):
        for path in sorted((PACKAGE.parent / package).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()
