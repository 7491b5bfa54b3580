"""Excel's .xlsx.

pandas is not used: it fills a sheet's whole rectangle before any limit can be checked, and forgets the
numbers of the rows.
"""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from solvers.data.contents import Contents, require_modest_members
from solvers.data.numerals import Mark
from solvers.data.samples import listed, quoted
from solvers.data.tables.layout import SAMPLE_ROWS, find_layout, is_content, widths
from solvers.data.tables.sheet import Row, Sheet, TableOptions, engine, limited, spelled

_LAST_ROW = 1 << 20
_BYTES_PER_CELL = 72
"""A Python string, the pointer to it and the number made of it."""


def read_excel(contents: Contents, options: TableOptions) -> Sheet:
    """The first visible sheet that holds a table."""
    path, stream = contents.path, io.BytesIO(contents.data)
    openpyxl = engine(path, "openpyxl", "excel")
    with warnings.catch_warnings(action="ignore"):  # They are about styles and other things not read.
        require_modest_members(path, stream)
        try:
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        except Exception as error:
            raise _damaged(path, error) from error
        with closing(book):
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in visible:
                stored = limited(path, _rows(path, sheet, options.decimal), _BYTES_PER_CELL)
                rows = [row for row in stored if is_content(row[1])]
                if len(rows) > 1 and widths(rows[:SAMPLE_ROWS])[-1] > 1:
                    others = [other.title for other in visible if other is not sheet]
                    return _sheet(path, rows, options, sheet.title, others)
    raise ValueError(f"{path} holds no table; it needs a sheet with rows of features and a label.")


def _sheet(path: Path, rows: list[Row], options: TableOptions, title: str, others: list[str]) -> Sheet:
    def padded(part: list[Row], width: int) -> Iterator[Row]:
        """A workbook does not store the empty cells at the end of a row."""
        return ((number, cells + [""] * (width - len(cells))) for number, cells in part)

    top = rows[:SAMPLE_ROWS]
    layout = find_layout(path, list(padded(top, max(len(cells) for _, cells in top))), options, "row")
    samples = [row for row in rows if row[0] >= layout.first_line]
    unread = f" (and not {listed(map(quoted, others))})" * bool(others)
    return Sheet(
        path,
        layout.width,
        layout.names,
        lambda: limited(path, padded(samples, layout.width), 8),
        f"is an Excel workbook, of which sheet {quoted(title)} was read{unread}; {layout.account('row')}",
        mark=".",
        unit="row",
    )


def _rows(path: Path, sheet: Any, mark: Mark | None) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs record them wrongly, and the sheet would be cut to them.
    try:
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            if number > _LAST_ROW:
                raise zipfile.BadZipFile("a row lies beyond the last that Excel has")
            yield number, [spelled(value, mark) for value in values]
    except Exception as error:
        raise _damaged(path, error) from error


def _damaged(path: Path, error: Exception) -> ValueError:
    """openpyxl has no error of its own: damage surfaces as whatever its parsers happen to raise."""
    return ValueError(
        f"{path} is cut short or corrupt ({quoted(str(error))}); save it again as .xlsx or CSV."
    )
