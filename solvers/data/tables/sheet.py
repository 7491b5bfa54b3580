"""A table as cells of text, whatever its format. Columns count from 0 here, and from 1 for the user."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

from solvers.data.files import require_memory, require_modest_expansion
from solvers.data.numerals import Mark
from solvers.data.samples import called

Row = tuple[int, list[str]]
"""The number of the line or row in the file, and its cells without padding."""


@dataclass(frozen=True)
class TableOptions:
    """What the user may say about a table where the file does not."""

    label: str | None = None
    drop: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    header: bool | None = None
    decimal: Mark | None = None


@dataclass(frozen=True)
class Sheet:
    path: Path
    width: int
    names: list[str]
    """Empty if there is no header."""
    rows: Callable[[], Iterator[Row]]
    """The samples, from the first one at each call."""
    description: str
    mark: Mark | None = None
    """The decimal mark, if the format settles it."""
    doubtful_marks: str = ","
    """A number such as 1,234 is in doubt if it has one of these."""
    unit: str = "line"
    index: tuple[int, ...] = ()
    """The columns that the file itself marks as an index of the rows."""
    is_text: Mapping[int, bool] = field(default_factory=dict)
    """For the columns whose type the file declares."""

    def name(self, column: int) -> str:
        return self.names[column] if column < len(self.names) else ""

    def called(self, column: int) -> str:
        return called(column + 1, self.name(column))

    def at(self, line: int, column: int) -> str:
        return f"{self.path}, {self.unit} {line}, {self.called(column)}"


def spelled(value: object, mark: Mark | None) -> str:
    """A typed value as a cell. A float keeps every bit, and takes the mark of the numbers stored as text."""
    if isinstance(value, float):
        return repr(value).replace(".", mark or ".")
    return "" if value is None else str(value).strip().replace("\n", " ")


def limited(path: Path, rows: Iterable[Row], bytes_per_cell: int) -> Iterator[Row]:
    """The rows of a format that stores repeats compactly, under the limits that hold for archives."""
    packed, characters, cells = path.stat().st_size, 0, 0
    reading = f"Reading {path}"
    for row in rows:
        cells += len(row[1])
        characters += sum(map(len, row[1]))
        require_modest_expansion(path, packed, characters + cells)
        require_memory(characters + bytes_per_cell * cells, reading)
        yield row


def engine(path: Path, module: str, extra: str) -> Any:
    """The module that reads a format. It comes with an extra."""
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise ValueError(
            f"{path} is read with {package}, which is not installed; run `pip install {package}` (it is the "
            f"extra `{extra}` of svrg-workbench), or save the table as CSV."
        ) from None
