"""`svrg verify`."""

from pathlib import Path
from typing import Annotated

import typer
from rich.console import RenderableType

from svrg_workbench.cli.options import JsonFlag, emit, grid, require_writable
from svrg_workbench.files import write_atomically

_HEADINGS = {
    "statements": "the paper",
    "table1": "Table 1",
    "beyond": "beyond the paper",
    "supporting": "supporting steps",
}


def verify(
    wanted: Annotated[
        list[str] | None,
        typer.Argument(
            help="An id such as theorem-3, or a file of your own statements. Default: all ids.",
            metavar="[ID or FILE.py]...",
        ),
    ] = None,
    latex: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the statements and their proofs for pdflatex.")
    ] = None,
    proofs: Annotated[bool, typer.Option("--proofs", help="Print the steps of each proof.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Machine-check the paper's statements, Table 1 and the further results, or your own."""
    from theory.export.latex import document
    from theory.export.text import describe
    from theory.ledger import is_listed
    from theory.ledger.files import choose
    from theory.ledger.rows import grouped, is_settled, row
    from theory.notation.markdown import plain

    if latex:
        require_writable(latex, wanted or [])
    chosen = choose(*wanted or ())
    groups = grouped(chosen)
    rows = {s: row(s, chosen.get(s)) for members in groups.values() for s in members}
    shown: list[RenderableType] = []
    if wanted or proofs:
        shown += [f"{describe(*pair, proofs)}\n" for pair in rows.items()]
    else:
        for group, members in groups.items():
            cells = [(s.id, rows[s]["printed"], rows[s]["repair"], plain(s.title)) for s in members]
            shown += [grid([_HEADINGS[group], "verdict", "repair", ""], cells), ""]
    verdicts = [statement.verdict for statement in rows]
    shown.append(
        ", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in ("proved", "refuted", "undecided"))
        + "."
    )
    # A repair answers for the paper, which cannot be edited. A user's own claim has to be proved.
    failing = {
        "Neither proved nor repaired": [s.id for s in rows if is_listed(s) and not is_settled(rows[s])],
        "Not proved": [s.id for s in rows if not is_listed(s) and s.verdict != "proved"],
    }
    shown += [f"{heading}: {', '.join(ids)}." for heading, ids in failing.items() if ids]
    ok = not any(failing.values())
    if ok and not wanted:
        shown.append("Every refuted statement has a proved repair. `svrg verify ID` shows one in full.")
    if latex:
        write_atomically(latex.resolve(), document(list(chosen) or rows).encode("ascii"))
        shown.append(f"The proofs are in {latex}; compile it with pdflatex.")
    emit({group: [rows[s] for s in members] for group, members in groups.items()}, as_json, *shown, ok=ok)
