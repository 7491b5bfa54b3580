"""`svrg data`: find, verify and fetch the named data sets."""

from pathlib import Path
from typing import Annotated

import typer

from svrg_workbench.cli.options import JsonFlag, emit, grid

DataFolder = Annotated[
    Path | None, typer.Option("--data", metavar="DIR", help="Folder of data sets. [default: $SVRG_DATA]")
]


def data(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="mnist, cifar-10, stl-10 or mnist-5k."),
    ] = None,
    folder: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Find and verify data sets; download those named if they are missing.

    Without a name, list them all and download nothing.
    """
    from solvers.data.catalog import NAMES, named_set, usual_name
    from solvers.data.download import fetch
    from solvers.data.named import Status, status

    if names:
        names = list(map(usual_name, names))
        for name in names:  # A slip in the last name should not wait for the first download.
            named_set(name)
        found = [Status(name, "verified", str(fetch(name, folder))) for name in dict.fromkeys(names)]
    else:
        found = [status(name, folder) for name in NAMES]
    summary = grid(["data set", "status", "folder"], [(one.name, one.status, one.folder) for one in found])
    problems = [one.problem for one in found if one.problem]
    emit({"datasets": [one._asdict() for one in found]}, as_json, summary, *[""] * bool(problems), *problems)
    if any(one.status == "damaged" for one in found):
        raise typer.Exit(2)
