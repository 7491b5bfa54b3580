"""CSV and TSV: from the cells of a table to features and labels."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import dropwhile, takewhile

import numpy as np
from numpy.typing import NDArray

from solvers.data.numerals import MISSING, Mark, feature, is_number, plain
from solvers.data.samples import Samples, listed, quoted
from solvers.data.table_layout import DELIMITERS, LABEL_NAMES, Row, find_layout, rows
from solvers.data.text import Text

_INDEX = re.compile(r"(Unnamed: \d+(\.\d+)?)?")
_COUNTER_NAMES = ("id", "index")
_ONLY_PLAIN = {".": re.compile(r"[-+.0-9eE]*"), ",": re.compile(r"[-+,0-9eE]*")}


@dataclass(frozen=True)
class TableOptions:
    """What the user may say about a table where the file does not."""

    label: str | None = None
    drop: tuple[str, ...] = ()
    header: bool | None = None
    decimal: Mark | None = None


class Table:
    """One file. Columns are counted from 0 here, and from 1 for the user."""

    def __init__(self, text: Text, options: TableOptions) -> None:
        self.text, self.path, self.options = text, text.path, options
        self.layout = find_layout(text, options.header, options.label)
        self.names = self.layout.names or []

    def read(self, train: "Table | None" = None) -> Samples:
        """The samples, as test samples for `train` if it is given."""
        if train and not (self.names and train.names):
            self.names = self._names_by_position(train)
        dropped = {self._column(name, "--drop") for name in self.options.drop}
        label, reason = self._label(dropped)
        index = self._index_columns(dropped | {label})
        kept = [column for column in range(self.layout.width) if column not in {label, *dropped, *index}]
        if not kept:
            raise ValueError(f"{self.path} has a label but no feature; add a column, or drop fewer.")
        mark = self.options.decimal or self._decimal_mark(dropped)
        features, labels, lines = self._values(kept, label, mark)
        notes = (
            f"{self.path.name} is separated by {DELIMITERS[self.layout.delimiter]}"
            f"{', with decimal commas' * (mark == ',')}; it has {'a' if self.layout.names else 'no'} header, "
            f"and its samples start on line {self.layout.first_line}.",
            f"The label is {self._called(label)}, {reason}.",
            *(f"Left out {self._called(column)}: it is an index of the rows." for column in index),
        )
        columns = tuple(self.names[column] for column in kept) if self.names else ()
        return Samples(self.path, features, labels, lambda row: self._at(lines[row], label), notes, columns)

    def _names_by_position(self, train: "Table") -> list[str]:
        """Unless both files have a header, the training file's columns rule, with or without its index."""
        for names in (train.names, list(dropwhile(_INDEX.fullmatch, train.names))):
            if len(names) in (0, self.layout.width):
                return names
        raise ValueError(
            f"{self.path} has {self.layout.width} columns and {train.path} has {train.layout.width}; "
            "give both the same columns."
        )

    def _samples(self) -> Iterator[Row]:
        return (row for row in rows(self.text, self.layout.delimiter) if row[0] >= self.layout.first_line)

    def _called(self, column: int) -> str:
        name = self.names[column] if column < len(self.names) else ""
        return f"column {column + 1}" + (f" ({quoted(name)})" if name else "")

    def _at(self, line: int, column: int) -> str:
        return f"{self.path}, line {line}, {self._called(column)}"

    def _named(self, *wanted: str) -> list[int]:
        return [column for column, name in enumerate(self.names) if name.casefold() in wanted]

    def _column(self, given: str, flag: str) -> int:
        """The column with this name, in any letter case if need be, or else with this number."""
        exact = [column for column, name in enumerate(self.names) if name == given]
        found = exact or self._named(given.casefold())
        if len(found) > 1:
            raise ValueError(f"{self.path} has several columns {quoted(given)}; give {flag} a number.")
        if found:
            return found[0]
        if re.fullmatch(r"[0-9]{1,9}", given) and 1 <= int(given) <= self.layout.width:
            return int(given) - 1
        choices = f" or one of {listed(map(quoted, self.names))}" if self.names else ""
        raise ValueError(
            f"{self.path} has no column {quoted(given)}; "
            f"give {flag} a number from 1 to {self.layout.width}{choices}."
        )

    def _label(self, dropped: set[int]) -> tuple[int, str]:
        if self.options.label is not None:
            return self._column(self.options.label, "--label"), "as you asked"
        named = [column for column in self._named(*LABEL_NAMES) if column not in dropped]
        if len(named) > 1:
            either = " or ".join(map(self._called, named))
            raise ValueError(f"{self.path}: the label could be {either}; choose one with --label.")
        if named:
            return named[0], "by its name"
        return max(set(range(self.layout.width)) - dropped, default=0), "the last; --label chooses another"

    def _index_columns(self, taken: set[int]) -> list[int]:
        """The leading columns that pandas and R leave unnamed, and a next one that numbers the rows."""
        unnamed = len(list(takewhile(_INDEX.fullmatch, self.names)))
        index = sorted(set(range(unnamed)) - taken)
        spare = unnamed not in taken and self.layout.width - len(taken) - len(index) >= 2
        return index + [unnamed] * (spare and self._numbers_the_rows(unnamed))

    def _numbers_the_rows(self, column: int) -> bool:
        """Whether each row has its own whole number. With no name to go by, they must be 0 to n - 1."""
        if self.names and column not in self._named(*_COUNTER_NAMES):
            return False
        seen: set[str] = set()
        for _, cells in self._samples():
            if column >= len(cells) or not cells[column].isdecimal() or cells[column] in seen:
                return False
            seen.add(cells[column])
        return bool(self.names) or (len(seen) >= 5 and seen == set(map(str, range(len(seen)))))

    def _values(
        self, kept: list[int], label: int, mark: Mark
    ) -> tuple[NDArray[np.float64], list[str], list[int]]:
        values, labels, lines = array("d"), [], []
        for line, cells in self._samples():
            if len(cells) != self.layout.width:
                self._complete(line, cells, max(kept[-1], label))
            wanted = [cells[column] for column in kept]
            try:
                if not _ONLY_PLAIN[mark].fullmatch("".join(wanted)):
                    raise ValueError
                row = list(map(float, wanted if mark == "." else (c.replace(",", ".") for c in wanted)))
            except ValueError:  # The slow way knows every spelling, and names what is none.
                row = [self._number(cells[column], mark, line, column) for column in kept]
            values.fromlist(row)
            labels.append(plain(cells[label], mark) or cells[label])
            lines.append(line)
        features = np.frombuffer(values).reshape(len(lines), len(kept))
        for sample, position in np.argwhere(np.isinf(features))[:1]:
            raise ValueError(f"{self._at(lines[sample], kept[position])}: the number is too large; mend it.")
        return features, labels, lines

    def _complete(self, line: int, cells: list[str], last_needed: int) -> None:
        """Refuse a ragged row, unless all that it lacks is dropped columns."""
        width = self.layout.width
        if not last_needed < len(cells) < width:
            fault = "is empty or missing" if len(cells) < width else "is one too many"
            raise ValueError(
                f"{self._at(line, min(len(cells), width))}: this cell {fault}; the row ends at column "
                f"{len(cells)} and the {'header' if self.layout.names else 'table'} at {width}, "
                "so mend or delete it."
            )

    def _number(self, cell: str, mark: Mark, line: int, column: int) -> float:
        if number := feature(cell, mark):
            return float(number)
        if cell.lower() in MISSING:
            fault = f"{quoted(cell)} is not a finite number" if cell else "the cell is empty"
            remedy = "fill it in, or delete the row"
        elif is_number(cell):
            fault = f"{quoted(cell)} does not have the decimal mark {mark!r} of the other numbers"
            remedy = "write all numbers alike"
        else:
            fault = f"{quoted(cell)} is not a number"
            remedy = f"mend it, or give --drop {column + 1} or --label {column + 1}"
            remedy += ", or --header if this line holds names" * (
                not self.names and line == self.layout.first_line
            )
        raise ValueError(f"{self._at(line, column)}: {fault}; {remedy}.")

    def _decimal_mark(self, ignored: set[int]) -> Mark:
        """The mark of the first number that can be read in one way only. "1,234" can be read in two."""
        # A point needs no evidence, except beside semicolons, which are there to free the comma.
        suspects = ",." if self.layout.delimiter == ";" else ","
        doubt = None
        for line, cells in self._samples():
            if "," not in (joined := "".join(cells)) and "." not in joined:
                continue
            for column, cell in enumerate(cells):
                if column in ignored or not ("," in cell or "." in cell):
                    continue
                point, comma = plain(cell, "."), plain(cell, ",")
                if bool(point) != bool(comma):
                    return "." if point else ","
                if point and not doubt and any(suspect in cell for suspect in suspects):
                    doubt = f"{self._at(line, column)}: {quoted(cell)} could be {point} or {comma}"
        if doubt:
            raise ValueError(f"{doubt}; give --decimal point or --decimal comma.")
        return "."
