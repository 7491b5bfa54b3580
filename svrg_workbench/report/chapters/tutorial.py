"""What the `tutorial` notebook folds away: its parameters and its findings. The lesson is in its cells."""

from typing import Annotated

from pydantic import Field

from svrg_workbench.report.cells import Count, Finding, NotebookParameters, Number, Seed, findings, record
from svrg_workbench.report.cells.outputs import Status
from svrg_workbench.validation import Check
from theory.language import Statement


class Parameters(NotebookParameters):
    components: Annotated[Count, Field(le=10**6)]
    momentum: Annotated[Number, Field(ge=1e-6, le=1)]
    iterations: Count
    seed: Seed


def show_findings(theorem: Statement, sound: Check, broken: Check) -> None:
    statuses: dict[str, Status] = {"holds": "holds", "violated": "does not hold"}
    status = statuses.get(sound.outcome, "inconclusive") if theorem.verdict == "proved" else "inconclusive"
    record(verdict=theorem.verdict, solver=sound.row(), broken_solver=broken.row())
    evidence = (
        f"The statement is {theorem.verdict}. Runs reach {sound.ratio:.2g} of its bound, and those of a "
        f"broken solver {broken.ratio:.2g}."
    )
    findings([Finding("The tutorial's guarantee for STORM", status, evidence)])
