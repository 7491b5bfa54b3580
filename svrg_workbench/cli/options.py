"""What the commands share: typed numbers, `--json`, and printing."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from typer.core import TyperCommand

from svrg_workbench.numbers import jsonable, to_fraction, to_whole

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
_PAIR = "KEY VALUE"

# Markup is off, so that a file named "[red]" prints as its name.
console = Console(markup=False, highlight=False, emoji=False)


class WithPairs(TyperCommand):
    """A command whose `pair` options take two words. typer cannot declare such an option that repeats."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        for parameter in self.params:
            if parameter.metavar == _PAIR:
                parameter.nargs = 2


def number(help: str, *flags: str) -> Any:
    """An option that reads 1/4, 1e-3 or 6e4 as a Fraction."""
    return _option(to_fraction, "NUMBER", help, flags)


def whole(help: str, *flags: str, least: int = 1) -> Any:
    """An option that reads a whole number of at least `least`."""

    def read(text: object) -> int:
        if (value := to_whole(text)) < least:
            raise ValueError(f"must be at least {least}, not {value}")
        return value

    return _option(read, "INTEGER", help, flags)


def pair(help: str, *flags: str) -> Any:
    """An option of two words, for the type `list[str] | None`. Its items are in truth (key, value)."""
    return _option(lambda words: words, _PAIR, help, flags)  # typer's own parser would make text of a pair.


def _option(read: Callable[[object], object], metavar: str, help: str, flags: Sequence[str]) -> Any:
    def parse(text: object) -> object:
        try:
            return read(text)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None

    return typer.Option(*flags, parser=parse, metavar=metavar, help=help)


def grid(headers: Sequence[str], rows: Iterable[Iterable[object]]) -> Table:
    """A table for the terminal. A long cell folds: digits are never cut off."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        table.add_column(header, overflow="fold")
    for row in rows:
        table.add_row(*("" if cell is None else str(cell) for cell in row))
    return table


def emit(payload: Mapping[str, Any], as_json: bool, *renderables: RenderableType, ok: bool = True) -> None:
    """Print a command's result for a program or for a person, and end with status 1 unless `ok`."""
    if as_json:
        print(json.dumps(jsonable(dict(payload)), allow_nan=False))
    else:
        for renderable in renderables:
            console.print(renderable, soft_wrap=isinstance(renderable, str))
    if not ok:
        raise typer.Exit(1)


def require_writable(latex: Path, wanted: list[str]) -> None:
    """Before any proof runs. A forgotten name makes `--latex my_paper.py` the output, so no .py will do."""
    inputs = [Path(name) for name in wanted if Path(name).exists()]
    if ".py" in (latex.suffix.lower(), latex.resolve().suffix.lower()) or (
        latex.exists() and any(map(latex.samefile, inputs))
    ):
        raise ValueError(f"--latex {latex} would overwrite a Python file: name a file such as proofs.tex.")
    if latex.exists() and not latex.is_file():
        raise ValueError(f"--latex {latex} is not a plain file: name a file such as proofs.tex.")
