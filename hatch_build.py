"""Puts the notebooks, the reference results and the commit into the wheel. An editable install needs none."""

import runpy
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ReportFiles(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        root = Path(self.root)
        self.scratch = TemporaryDirectory()
        commit = Path(self.scratch.name, "COMMIT")
        commit.write_text(
            runpy.run_path(str(root / "svrg_workbench" / "commit.py"))["describe_checkout"](root)
        )
        build_data["force_include"] |= {
            "notebooks": "svrg_workbench/notebooks",
            "reports/reference": "svrg_workbench/reference",
            str(commit): "svrg_workbench/COMMIT",
        }
