"""Where the table is in a CSV file: its delimiter, the titles above it, and its header."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from solvers.data.numerals import MISSING, is_number
from solvers.data.text import Text

LABEL_NAMES = ("label", "target", "class", "y")
DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_SAMPLE_ROWS = 100
_SAMPLE_COLUMNS = 30

Row = tuple[int, list[str]]
"""The line on which a row starts, and its cells, without padding and without empty cells at the end."""


@dataclass(frozen=True)
class TableLayout:
    delimiter: str
    width: int
    names: list[str] | None
    first_line: int
    """Where the first sample is."""


def rows(text: Text, delimiter: str) -> Iterator[Row]:
    """Every row that is neither blank nor a comment."""
    lines = text.lines()
    if delimiter == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            cells = list(map(str.strip, record))
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (len(cells) == 1 and cells[0].startswith("#")):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise ValueError(
            f"{text.path}, line {line}: a cell is over {csv.field_size_limit():,} characters long; "
            "look for a quote that is not closed."
        ) from None


def find_layout(text: Text, header: bool | None, label: str | None) -> TableLayout:
    delimiter, sample = _delimiter(text)
    if delimiter == " " and sample[0][1][0] == "#":  # numpy.savetxt's header
        sample = [(line, cells[cells[0] == "#" :]) for line, cells in sample]
    width = _usual_width(sample)
    start = next(position for position, (_, cells) in enumerate(sample) if not _is_title(cells, width))
    if start and header is not False and not _has_words(sample[start][1]):
        # No header follows, so what looked like a title is a header or a sample of the wrong width.
        start -= _resembles_table(sample[start - 1][1], width)
    (line, cells), below = sample[start], sample[start + 1 :]
    if header is None:
        header = _is_header(text, sample[start], below, label)
    if not header:
        return TableLayout(delimiter, width, None, line)
    if not below:
        raise ValueError(f"{text.path} has a header on line {line} but no samples; add them.")
    names = [re.sub(r"^#\s+", "", cells[0]), *cells[1:]]
    if len(names) == width - 1 and all(row[0] == str(k) for k, (_, row) in enumerate(below, 1)):
        names.insert(0, "")  # R's write.table gives the column of row numbers no name.
    return TableLayout(delimiter, len(names), names, below[0][0])


def _delimiter(text: Text) -> tuple[str, list[Row]]:
    """The delimiter under which most cells are numbers, and the first rows as it splits them."""
    candidates, faults = [], []
    for delimiter in DELIMITERS:
        try:
            sample = list(islice(rows(text, delimiter), _SAMPLE_ROWS))
        except ValueError as fault:  # A wide table under the wrong delimiter has one huge cell.
            faults.append(fault)
            continue
        if sample and _usual_width(sample) > 1:
            cells = [cell for _, row in sample for cell in row[:_SAMPLE_COLUMNS] if cell]
            candidates.append((sum(map(is_number, cells)) / max(len(cells), 1), delimiter, sample))
    if not candidates:
        raise (faults[0] if faults else None) or ValueError(
            f"{text.path} holds no table; it needs rows of features and a label, "
            "separated by commas, semicolons or tabs."
        )
    # Spaces also pad the other delimiters, so they count only if none of those finds a number.
    best = max(candidates, key=lambda one: (one[0] > 0 and one[1] != " ", one[0]))
    return best[1:]


def _usual_width(sample: list[Row]) -> int:
    data = [cells for _, cells in sample if any(map(is_number, cells))] or [cells for _, cells in sample]
    counts = Counter(map(len, data))
    return max(counts, key=lambda width: (counts[width], width))


def _is_title(cells: list[str], width: int) -> bool:
    """Whether a row starts with words and lacks the table's width."""
    first = next(filter(None, cells))
    alone = sum(map(bool, cells)) == 1 and width > 2
    return len(cells) != width and not is_number(first) and (alone or first.lower() not in MISSING)


def _resembles_table(cells: list[str], width: int) -> bool:
    if sum(map(bool, cells)) == 1 or cells[0].startswith("#"):
        return False
    return 2 * len(cells) > width or any(map(is_number, cells))


def _has_words(cells: list[str]) -> bool:
    """Whether the cells are names: words, with no number among them and no mark of a missing value first."""
    filled = [cell for cell in cells if cell]
    return not any(map(is_number, filled)) and any(
        cell.lower() not in MISSING for cell in filled[:-1] or filled
    )


def _is_header(text: Text, row: Row, below: list[Row], label: str | None) -> bool:
    line, cells = row
    if _has_words(cells):
        return True
    # Some names are numbers, as for years, wavelengths and pandas' unnamed columns.
    strangers = [
        cell
        for column, cell in enumerate(cells)
        if not is_number(cell)
        and cell.lower() not in MISSING
        and all(other[column : column + 1] != [cell] for _, other in below)
    ]
    if any(cell.casefold() in (*LABEL_NAMES, (label or "").casefold()) for cell in strangers):
        return True
    numbers = list(filter(is_number, cells))
    counting = numbers == [str(k) for k in range(len(numbers))]
    if numbers and counting and (len(numbers) >= 5 or not cells[0]):
        return True
    if (counting and len(numbers) >= 3) or any(_holds_classes(cells.index(s), below) for s in strangers):
        raise ValueError(
            f"{text.path}, line {line}: this row could be a header or a sample; give --header or --no-header."
        )
    return False


def _holds_classes(column: int, below: list[Row]) -> bool:
    """Whether a column is of words that repeat, so that a word seen only once stands out."""
    words = [cells[column] for _, cells in below if column < len(cells) and not is_number(cells[column])]
    return 0 < 2 * len(set(words)) <= len(words)
