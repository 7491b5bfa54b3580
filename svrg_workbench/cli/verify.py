"""`svrg verify`."""

from typing import Annotated

import typer
from rich.console import RenderableType

from svrg_workbench.cli.options import JsonFlag, emit, grid

_HEADINGS = {
    "statements": "the paper",
    "table1": "Table 1",
    "beyond": "beyond the paper",
    "supporting": "supporting steps",
}


def verify(
    ids: Annotated[
        list[str] | None, typer.Argument(help="Such as theorem-3. Default: all.", metavar="[ID]...")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Machine-check the paper's statements, Table 1 and the further results."""
    from theory.ledger.rows import describe, is_settled
    from theory.ledger.rows import verify as verified
    from theory.notation.printing import plain

    groups = verified(*ids or ())
    rows = [row for members in groups.values() for row in members]
    shown: list[RenderableType] = []
    if ids:
        shown += [f"{describe(row)}\n" for row in rows]
    else:
        for group, members in groups.items():
            cells = [(row["id"], row["printed"], row["repair"], plain(row["title"])) for row in members]
            shown += [grid([_HEADINGS[group], "verdict", "repair", ""], cells), ""]
    verdicts = [row["printed"] for row in rows]
    unsettled = [row["id"] for row in rows if not is_settled(row)]
    shown.append(
        ", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in ("proved", "refuted", "undecided"))
        + "."
    )
    if unsettled:
        shown.append(f"Neither proved nor repaired: {', '.join(unsettled)}.")
    elif not ids:
        shown.append("Every refuted statement has a proved repair. `svrg verify ID` shows one in full.")
    emit(groups, as_json, *shown, ok=not unsettled)
