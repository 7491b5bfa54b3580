"""The note that `svrg recheck` leaves for the report: Coq once accepted exactly this text, on this machine.

A note is named by a hash of the theorem, its proof, all that it cites and the library. So it is found
only while the export is the same to the byte. It decides no verdict, and `svrg recheck` never reads one.
"""

import json
import os
from collections.abc import Iterable
from pathlib import Path

import platformdirs

from theory.export.coq.project import Project
from theory.verdicts.statement import Statement

FORMAT = 1


def folder() -> Path:
    root = os.environ.get("SVRG_CACHE") or platformdirs.user_cache_path("svrg-workbench")
    return Path(root).expanduser() / "rechecks"


def note(digest: str, theorem: str, coq: str, *, accepted: bool) -> None:
    """A rejection removes an earlier note."""
    path = folder() / f"{digest}.json"
    if accepted:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps({"format": FORMAT, "sha256": digest, "theorem": theorem, "coq": coq}))
    else:
        path.unlink(missing_ok=True)


def noted(statements: Iterable[Statement]) -> dict[Statement, str]:
    """The statements whose proofs Coq accepted as they are now, each with Coq's version."""
    if not any(folder().glob("*.json")):  # Spare the export, which the hashes need.
        return {}
    project = Project([statement for statement in statements if statement.verdict == "proved"])
    return {s: coq for s, path in project.theorems.items() if (coq := _read(project.digest(path)))}


def _read(digest: str) -> str | None:
    try:
        entry = json.loads((folder() / f"{digest}.json").read_bytes())
        return str(entry["coq"]) if (entry["format"], entry["sha256"]) == (FORMAT, digest) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None
