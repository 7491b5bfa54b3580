"""Where the table is among the rows of a file: the titles above it, its header and its width."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from solvers.data.numerals import MISSING, is_number
from solvers.data.tables.sheet import Row, TableOptions

LABEL_NAMES = ("label", "target", "class", "y")
SAMPLE_ROWS = 100
"""The layout is told from this many rows at the top."""


@dataclass(frozen=True)
class Layout:
    width: int
    names: list[str]
    first_line: int
    """Where the first sample is."""

    def account(self, unit: str) -> str:
        return (
            f"it has {'a' if self.names else 'no'} header, and its samples start on {unit} {self.first_line}"
        )


def trimmed(cells: list[str]) -> list[str]:
    """The cells without the empty ones at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def is_content(cells: list[str]) -> bool:
    """Whether a row is neither blank nor a comment."""
    return any(cells[1:]) or bool(cells and cells[0] and not cells[0].startswith("#"))


def widths(sample: list[Row]) -> range:
    """How far the table's rows are filled: as far as most of them, or further if last cells are missing."""
    data = [cells for _, cells in sample if any(map(is_number, cells))] or [cells for _, cells in sample]
    usual, stored = _commonest(len(trimmed(cells)) for cells in data), _commonest(map(len, data))
    widest = max(len(trimmed(cells)) for cells in data if len(cells) == stored)
    return range(min(usual, widest), widest + 1)


def _commonest(lengths: Iterable[int]) -> int:
    counts = Counter(lengths)
    return max(counts, key=lambda length: (counts[length], length))


def find_layout(path: Path, stored: list[Row], options: TableOptions, unit: str = "line") -> Layout:
    lengths = widths(stored)
    sample, width = [(line, trimmed(cells)) for line, cells in stored], lengths[-1]
    start = next(position for position, (_, cells) in enumerate(sample) if not _is_title(cells, lengths))
    # Unless a header follows, what looked like a title is a header or a sample of another width.
    while start and not _are_names(sample[start][1], sample[start + 1 :]):
        if not _resembles_table(sample[start - 1][1], width, options.header is False):
            break
        start -= 1
    (line, cells), below = sample[start], sample[start + 1 :]
    header = _is_header(cells, below, options.label) if options.header is None else options.header
    if header is None:
        raise ValueError(
            f"{path}, {unit} {line}: this row could be a header or a sample; give --header or --no-header."
        )
    if not header:
        return Layout(width, [], line)
    if not below:
        raise ValueError(f"{path} has a header on {unit} {line} but no samples; add them.")
    names = [re.sub(r"^#\s+", "", cells[0]), *cells[1:]]
    if len(stored[start][1]) == width - 1 and _are_row_names([row[0] for _, row in below]):
        names.insert(0, "")  # R's write.table gives the column of row names no name.
    return Layout(len(names), names, below[0][0])


def _are_row_names(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) and (
        all(map(str.isdecimal, cells)) or not all(map(is_number, cells))
    )


def _is_title(cells: list[str], lengths: range) -> bool:
    """Whether a row starts with words and lacks the table's width."""
    first = next(filter(None, cells))
    if is_number(first) or len(cells) in lengths:
        return False
    return first.lower() not in MISSING or (sum(map(bool, cells)) == 1 and lengths[-1] > 2)


def _resembles_table(cells: list[str], width: int, samples_only: bool) -> bool:
    if sum(map(bool, cells)) == 1 or cells[0].startswith("#"):
        return False
    if samples_only:
        return len(cells) < width and 2 * len(cells) > width and any(map(is_number, cells))
    return 2 * len(cells) > width or any(map(is_number, cells))


def _is_word(cell: str) -> bool:
    return not is_number(cell) and cell.lower() not in MISSING


def _has_words(cells: list[str]) -> bool:
    """Whether the cells are words, with no number among them and no mark of a missing value first."""
    filled = [cell for cell in cells if cell]
    return not any(map(is_number, filled)) and any(map(_is_word, filled[:-1] or filled))


def _column(column: int, rows: list[Row]) -> list[str]:
    return [cells[column] for _, cells in rows if column < len(cells)]


def _words(cells: list[str], below: list[Row]) -> tuple[list[int], list[int]]:
    """The columns in which a row's word comes again further down, and those in which it is a stranger."""
    others = [row for row in below if row[1] != cells]  # Files that were joined repeat their header.
    recurs = {k: cell in _column(k, others) for k, cell in enumerate(cells) if _is_word(cell)}
    return [k for k in recurs if recurs[k]], [k for k in recurs if not recurs[k]]


def _are_names(cells: list[str], below: list[Row]) -> bool:
    """Whether a row is of words that the rows below do not share, as they would a sample's."""
    familiar, strangers = _words(cells, below)
    return _has_words(cells) and len(familiar) <= len(strangers)


def _is_header(cells: list[str], below: list[Row], label: str | None) -> bool | None:
    """None if the row can be read in both ways."""
    familiar, strangers = _words(cells, below)
    label_names = (*LABEL_NAMES, (label or "").casefold())
    if len(familiar) <= len(strangers) and any(cells[k].casefold() in label_names for k in strangers):
        return True
    if _has_words(cells):
        if not familiar or any(_holds_numbers(_column(column, below)) for column in strangers):
            return True
        return False if len(familiar) > len(strangers) else None
    if familiar:
        return False
    # Some names are numbers, as for years, wavelengths and pandas' unnamed columns.
    numbers = list(filter(is_number, cells))
    counting = numbers == [str(k) for k in range(len(numbers))]
    if numbers and counting and (len(numbers) >= 5 or not cells[0]):
        return True
    if (counting and len(numbers) >= 3) or any(_holds_classes(_column(k, below)) for k in strangers):
        return None
    return False


def _holds_numbers(cells: list[str]) -> bool:
    return any(map(is_number, cells)) and not any(map(_is_word, cells))


def _holds_classes(cells: list[str]) -> bool:
    """Whether a column is of words that repeat, so that a word seen only once stands out."""
    words = list(filter(_is_word, cells))
    return 0 < 2 * len(set(words)) <= len(words)
