"""`svrg report`: one notebook, with the user's parameters."""

from pathlib import Path
from typing import Annotated

import typer

from svrg_workbench.cli.options import JsonFlag, emit

# typer has no option that repeats with two values, so -p reaches the command among its words.
CONTEXT = {"ignore_unknown_options": True}
_REPEATABLE = ("drop", "keep")
"""These add up, as the flags of `svrg run` do."""


def report(
    words: Annotated[
        list[str],
        typer.Argument(metavar="NAME [-p KEY VALUE]...", help="The notebook, and parameters to set in it."),
    ],
    out: Annotated[Path, typer.Option(help="Folder for NAME.html, .ipynb and .json.")] = Path(
        "reports/custom"
    ),
    as_json: JsonFlag = False,
) -> None:
    """Run one notebook and render its page. A wrong name lists the right ones."""
    from svrg_workbench.report import catalogue, publish, results

    name, given = _split(words)
    parameters = catalogue.checked(name, given)
    with publish.staged(out) as folder:
        notebooks = publish.execute({name: parameters})
        publish.write_notebook(folder, name, notebooks[name], has_index=False)
        results.write(folder / f"{name}.json", results.gather(notebooks))
    page = str(out / f"{name}.html")
    emit({"page": page, "results": str(out / f"{name}.json")}, as_json, f"The report is {page}")


def _split(words: list[str]) -> tuple[str, dict[str, str]]:
    names = []
    given: dict[str, str] = {}
    while words:
        match words:
            case ["-p", key, value, *words]:
                given[key] = f"{given[key]},{value}" if key in given and key in _REPEATABLE else value
            case [name, *words]:
                names.append(name)
    if len(names) != 1:
        raise ValueError(
            f"give one report's name, and each parameter as -p KEY VALUE; got {' '.join(names)!r}"
        )
    return names[0], given
