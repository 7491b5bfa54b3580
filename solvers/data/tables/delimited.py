"""CSV, TSV and their kin."""

import csv
from collections.abc import Iterator
from itertools import islice

from solvers.data.numerals import is_number
from solvers.data.tables.layout import SAMPLE_ROWS, find_layout, is_content, widths
from solvers.data.tables.sheet import Row, Sheet, TableOptions
from solvers.data.text import Text

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_SAMPLE_COLUMNS = 30


def read_delimited(text: Text, options: TableOptions) -> Sheet:
    delimiter, sample = _delimiter(text)
    if delimiter == " " and sample[0][1][0] == "#":  # numpy.savetxt's header
        sample = [(line, cells[cells[0] == "#" :]) for line, cells in sample]
    layout = find_layout(text.path, sample, options)
    return Sheet(
        text.path,
        layout.width,
        layout.names,
        lambda: (row for row in _rows(text, delimiter) if row[0] >= layout.first_line),
        f"is separated by {_DELIMITERS[delimiter]}; {layout.account('line')}",
        # A point needs no evidence, except beside semicolons, which are there to free the comma.
        doubtful_marks=",." if delimiter == ";" else ",",
    )


def _rows(text: Text, delimiter: str) -> Iterator[Row]:
    lines = text.lines()
    if delimiter == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            if is_content(cells := list(map(str.strip, record))):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise ValueError(
            f"{text.path}, line {line}: a cell is over {csv.field_size_limit():,} characters long; "
            "look for a quote that is not closed."
        ) from None


def _delimiter(text: Text) -> tuple[str, list[Row]]:
    """The delimiter under which most cells are numbers, and the first rows as it splits them."""
    candidates, faults = [], []
    for delimiter in _DELIMITERS:
        try:
            sample = list(islice(_rows(text, delimiter), SAMPLE_ROWS))
        except ValueError as fault:  # A wide table under the wrong delimiter has one huge cell.
            faults.append(fault)
            continue
        if sample and (width := widths(sample)[-1]) > 1:
            cells = [cell for _, row in sample for cell in row[:_SAMPLE_COLUMNS] if cell]
            numbers = sum(map(is_number, cells)) / max(len(cells), 1)
            regular = 10 * sum(len(row) >= width for _, row in sample) >= 9 * len(sample)
            # Spaces also pad the other delimiters and part words, so they count only if none of those fits.
            fits = delimiter != " " and (numbers > 0 or regular)
            candidates.append(((fits, numbers, regular, width), delimiter, sample))
    if not candidates:
        raise (faults[0] if faults else None) or ValueError(
            f"{text.path} holds no table; it needs rows of features and a label, "
            "separated by commas, semicolons or tabs."
        )
    return max(candidates, key=lambda candidate: candidate[0])[1:]
