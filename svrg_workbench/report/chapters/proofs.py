"""What the `proofs` notebook shows: chosen statements, a user's own among them, and all that they cite."""

from typing import Annotated

from pydantic import Field

from svrg_workbench import rechecks
from svrg_workbench.report.cells import Names, NotebookParameters, record, table
from svrg_workbench.report.chapters.statements import Proofs, name
from theory.export.exposition import with_citations
from theory.ledger.files import choose
from theory.ledger.rows import row
from theory.verdicts.statement import Statement


class Parameters(NotebookParameters):
    statements: Annotated[Names, Field(min_length=1)]


def checked(p: Parameters) -> list[Statement]:
    chosen = choose(*p.statements)
    noted = rechecks.noted(chosen)
    record(
        statements=[row(statement, file) for statement, file in chosen.items()],
        rechecked={statement.id: coq for statement, coq in noted.items()},
    )
    table(
        ["Statement", "Verdict", "Coq"],
        [(name(s), f"**{s.verdict}**", "rechecked" if s in noted else "not rechecked") for s in chosen],
    )
    return list(chosen)


def show_proofs(chosen: list[Statement]) -> None:
    Proofs().show(*with_citations(chosen))
