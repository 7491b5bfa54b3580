"""The note that `svrg recheck` leaves for the report: Coq once accepted exactly this text, on this machine.

A note is named by a hash of the theorem, its proof, all that it cites and the library. So it is found
only while the export is the same to the byte. It decides no verdict, and `svrg recheck` never reads one.
"""

import json
import os
from pathlib import Path

import platformdirs

from theory.export.coq.project import Project
from theory.verdicts.statement import Statement

FORMAT = 1


def _folder() -> Path:
    root = os.environ.get("SVRG_CACHE") or platformdirs.user_cache_path("svrg-workbench")
    return Path(root).expanduser() / "rechecks"


def note(digest: str, theorem: str, coq: str, *, accepted: bool) -> None:
    """A rejection removes an earlier note."""
    path = _folder() / f"{digest}.json"
    if accepted:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps({"format": FORMAT, "sha256": digest, "theorem": theorem, "coq": coq}))
    else:
        path.unlink(missing_ok=True)


class Notes:
    """Looks for the notes on statements. Each is exported to find its hash, unless there are no notes."""

    def __init__(self) -> None:
        self._project = Project() if any(_folder().glob("*.json")) else None

    def coq(self, statement: Statement) -> str | None:
        """The version of Coq that accepted this proof as it is now, if one did."""
        if self._project is None or statement.verdict != "proved":
            return None
        self._project.add(statement)
        try:
            digest = self._project.digest(self._project.theorems[statement])
            entry = json.loads((_folder() / f"{digest}.json").read_bytes())
            return str(entry["coq"]) if (entry["format"], entry["sha256"]) == (FORMAT, digest) else None
        except (OSError, ValueError, KeyError, TypeError):
            return None
