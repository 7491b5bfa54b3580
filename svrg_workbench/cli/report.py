"""`svrg report`: one notebook, with the user's parameters."""

from pathlib import Path
from typing import Annotated, Any, cast

import typer
from typer.core import TyperCommand


class Command(TyperCommand):
    """Gives -p two values: typer has no annotation for a repeated pair."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        next(option for option in self.params if option.name == "parameters").nargs = 2


def report(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The notebook; a wrong name lists them all.")],
    parameters: Annotated[
        list[str] | None,
        typer.Option("-p", "--parameter", metavar="KEY VALUE", help="Set a parameter."),
    ] = None,
    out: Annotated[Path, typer.Option(help="Folder for NAME.html, .ipynb and .json.")] = Path(
        "reports/custom"
    ),
) -> None:
    """Run one notebook and render its page."""
    from svrg_workbench.render import catalogue, publish, results

    given = catalogue.checked(name, dict(cast(list[tuple[str, str]], parameters or [])))
    with publish.staged(out) as folder:
        notebooks = publish.execute({name: given})
        publish.write_notebook(folder, name, notebooks[name], has_index=False)
        results.write(folder / f"{name}.json", results.gather(notebooks))
    print(out / f"{name}.html")
