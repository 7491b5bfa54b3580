"""What the `proofs` notebook shows: chosen statements, a user's own among them, and all that they cite."""

from typing import Annotated

from pydantic import Field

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
    record(statements=[row(statement, file) for statement, file in chosen.items()])
    table(["Statement", "Verdict"], [(name(statement), f"**{statement.verdict}**") for statement in chosen])
    return list(chosen)


def show_proofs(chosen: list[Statement]) -> None:
    Proofs().show(*with_citations(chosen))
