"""From the cells of a table to its samples."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from solvers.data.dataset import Origin
from solvers.data.missing import Missing, gaps_refusal
from solvers.data.numerals import ABSENT, INFINITE, Mark, feature, is_number, plain
from solvers.data.samples import Samples, quoted
from solvers.data.tables.kinds import Words, are_slips, unfit
from solvers.data.tables.roles import Roles, columns, handle, roles_like, training_roles
from solvers.data.tables.sheet import Row, Sheet, TableOptions

_ONLY_PLAIN = {".": re.compile(r"[-+.0-9eE]*"), ",": re.compile(r"[-+,0-9eE]*")}
_MOST_SLIPS_NAMED = 5


def read_tables(sheets: Sequence[Sheet], options: TableOptions, missing: Missing | None) -> list[Samples]:
    """The training samples, then any test samples in the same columns."""
    first, *others = sheets
    mark = options.decimal or _decimal_mark(first, columns(first, options.drop, "--drop"))
    train = _Table(training_roles(first, options, mark), mark)
    files = [train.as_training_samples(missing)]
    for sheet in others:
        roles = roles_like(train.roles, sheet, options, mark)
        unused = set(range(sheet.width)) - {roles.label, *roles.features}
        test = _Table(roles, options.decimal or _decimal_mark(roles.sheet, unused))
        files.append(test.as_test_samples(files[0]))
    return files


class _Table:
    """One file's cells. A position counts the features, and a column counts all of the file's columns."""

    def __init__(self, roles: Roles, mark: Mark) -> None:
        """Read the numbers, and take stock of the cells that are none."""
        self.roles, self.sheet, self.mark = roles, roles.sheet, mark
        self.words: dict[int, Words] = {}
        self.gaps: dict[int, str] = {}
        self.labels: list[str] = []
        self.lines, values = array("q"), array("d")
        for line, cells in self._rows():
            wanted = [cells[column] for column in roles.features]
            try:
                if not _ONLY_PLAIN[mark].fullmatch("".join(wanted)):
                    raise ValueError
                row = list(map(float, wanted if mark == "." else (c.replace(",", ".") for c in wanted)))
            except ValueError:  # The slow way knows every spelling.
                row = [self._number(cell, line, position) for position, cell in enumerate(wanted)]
            values.fromlist(row)
            label = cells[roles.label]
            if label.lower() in ABSENT:
                self._note_gap(-1, line, label)
            self.labels.append(plain(label, mark) or label)
            self.lines.append(line)
        self.values = np.frombuffer(values).reshape(len(self.lines), len(roles.features))

    def as_training_samples(self, missing: Missing | None) -> Samples:
        """The columns' own cells tell their kinds. Every column at fault is named at once."""
        kept, declared = self.roles.features, self.sheet.is_text
        slips = [position for position in sorted(self.words) if self._has_slips(position)]
        nominal = {position for position, column in enumerate(kept) if declared.get(column)}
        counts = self._encode(sorted(nominal.union(self.words).difference(slips)))
        unfits = {
            position: why
            for position, values in counts.items()
            if values and kept[position] not in self.roles.insisted
            if (why := unfit(values, position in nominal))
        }
        samples = self._samples(counts)
        faults = [*map(self._slip, slips[:_MOST_SLIPS_NAMED]), *self._refusal_of_text(unfits)]
        if faults:
            refused = {*unfits, *slips}
            gaps = {position: gap for position, gap in self.gaps.items() if position not in refused}
            if gaps and missing is None:
                faults.append(gaps_refusal([replace(samples, gaps=gaps)]))
            raise ValueError(" ".join(faults))
        if self.roles.label_is_guess and list(counts) == [0] and not nominal:
            hint = (
                f"If {self.sheet.called(kept[0])}, the only text, is the label, give --label {self._flag(0)}."
            )
            return replace(samples, notes=(*samples.notes, hint))
        return samples

    def as_test_samples(self, train: Samples) -> Samples:
        for position in sorted(self.words.keys() - train.levels.keys()):
            raise ValueError(self._slip(position, in_training=False))
        return self._samples(self._encode(list(train.levels)))

    def _samples(self, counts: dict[int, Counter[str]]) -> Samples:
        sheet, roles, lines = self.sheet, self.roles, self.lines
        for row, position in np.argwhere(np.isinf(self.values))[:1]:
            raise ValueError(f"{self._at(lines[row], position)}: the number is too large; mend it.")
        commas = ", with decimal commas" * (self.mark == ",")
        return Samples(
            sheet.path,
            self.values,
            self.labels,
            lambda row: sheet.at(lines[row], roles.label),
            (f"{sheet.path.name} {sheet.description}{commas}.", *roles.notes),
            origins=tuple(Origin(column + 1, sheet.name(column)) for column in roles.features),
            levels={position: list(values) for position, values in counts.items()},
            gaps=self.gaps,
            label_origin=Origin(roles.label + 1, sheet.name(roles.label)),
            labels_are_classes=sheet.is_text.get(roles.label, False),
            vetted=frozenset(k for k, column in enumerate(roles.features) if column in roles.insisted),
        )

    def _rows(self) -> Iterator[Row]:
        """Refuse a ragged row, unless all that it lacks is columns that are left out."""
        sheet, last_needed = self.sheet, max(*self.roles.features, self.roles.label)
        for line, cells in sheet.rows():
            if len(cells) <= last_needed or any(cells[sheet.width :]):
                fault = "is empty or missing" if len(cells) < sheet.width else "is one too many"
                raise ValueError(
                    f"{sheet.at(line, min(len(cells), sheet.width))}: this cell {fault}; the row ends at "
                    f"column {len(cells)} and the {'header' if sheet.names else 'table'} at {sheet.width}, "
                    "so mend or delete it."
                )
            if cells == sheet.names and not all(map(is_number, cells)):
                raise ValueError(
                    f"{sheet.path}, {sheet.unit} {line}: the header comes again; delete this copy."
                )
            yield line, cells

    def _number(self, cell: str, line: int, position: int) -> float:
        """NaN for a cell that is no number."""
        words = self.words.get(position)
        if not (words and cell in words.counts):
            if number := feature(cell, self.mark):
                return float(number)
            if self._is_absent(cell, position):
                self._note_gap(position, line, cell)
                return math.nan
            words = self.words.setdefault(position, Words(cell, line))
        words.counts[cell] += 1
        return math.nan

    def _is_absent(self, cell: str, position: int) -> bool:
        if self.sheet.is_text.get(self.roles.features[position]):  # NA may be one of the declared values.
            return cell in ("", "?")
        return cell.lower() in ABSENT

    def _note_gap(self, position: int, line: int, cell: str) -> None:
        if position not in self.gaps:
            column = self.roles.label if position < 0 else self.roles.features[position]
            meant = "is not a finite number" if "nan" in cell.lower() else "marks a missing value"
            fault = f"{quoted(cell)} {meant}" if cell else "the cell is empty"
            self.gaps[position] = f"{self.sheet.at(line, column)}: {fault}"

    def _has_slips(self, position: int) -> bool:
        column = self.roles.features[position]
        if column in self.sheet.is_text:
            return not self.sheet.is_text[column]
        numbers = self.values[~np.isnan(self.values[:, position]), position]
        return column not in self.roles.insisted and are_slips(self.words[position], numbers)

    def _encode(self, positions: list[int]) -> dict[int, Counter[str]]:
        """Read columns again as text. Each cell becomes the number of its value in the counts returned."""
        counts: dict[int, Counter[str]] = {position: Counter() for position in positions}
        codes: dict[int, dict[str, int]] = {position: {} for position in positions}
        for row, (_, cells) in enumerate(self._rows() if positions else ()):
            for position in positions:
                cell, known = cells[self.roles.features[position]], codes[position]
                if cell not in known:
                    if self._is_absent(cell, position):
                        continue
                    known[cell] = len(known)
                self.values[row, position] = known[cell]
                counts[position][cell] += 1
        return counts

    def _at(self, line: int, position: int) -> str:
        return self.sheet.at(line, self.roles.features[position])

    def _flag(self, position: int) -> str:
        return handle(self.sheet, self.roles.features[position])

    def _slip(self, position: int, in_training: bool = True) -> str:
        words, flag = self.words[position], self._flag(position)
        cell, others = quoted(words.first), words.counts.total() - 1
        if words.first.lower() in INFINITE:
            fault, remedy = f"{cell} is not a finite number", "mend it, or delete the row"
        elif is_number(words.first):
            fault = f"{cell} does not have the decimal mark {self.mark!r} of the other numbers"
            remedy = "write all numbers alike"
            remedy += ", or give --decimal comma" * (self.sheet.unit == "row" and self.mark == ".")
        else:
            fault = f"{cell} is not a number" + f", nor are {others:,} more of this column's cells" * bool(
                others
            )
            remedy = "mend it"
            if in_training:
                remedy += f", or give --drop {flag}, or --keep {flag} if the column holds categories"
            if not self.sheet.names and words.line == self.lines[0]:
                remedy += ", or --header if this line holds names"
        return f"{self._at(words.line, position)}: {fault}; {remedy}."

    def _refusal_of_text(self, unfits: dict[int, str]) -> list[str]:
        if not unfits:
            return []
        causes = (f"{self.sheet.called(self.roles.features[k])} holds {why}" for k, why in unfits.items())
        drop = " ".join(f"--drop {self._flag(position)}" for position in unfits)
        return [
            f"In {self.sheet.path}, {'; '.join(causes)}. Give {drop} to leave such text out, or "
            f"--keep {self._flag(next(iter(unfits)))} to make a feature of each value."
        ]


def _decimal_mark(sheet: Sheet, ignored: set[int]) -> Mark:
    """The mark of the first number that can be read in one way only. "1,234" can be read in two."""
    doubt = None
    for line, cells in sheet.rows():
        if "," not in (joined := "".join(cells)) and "." not in joined:
            continue
        for column, cell in enumerate(cells):
            if column in ignored or sheet.is_text.get(column) or not ("," in cell or "." in cell):
                continue
            point, comma = plain(cell, "."), plain(cell, ",")
            if bool(point) != bool(comma):
                return sheet.mark or ("." if point else ",")
            if point and not doubt and any(mark in cell for mark in sheet.doubtful_marks):
                doubt = f"{sheet.at(line, column)}: {quoted(cell)} could be {point} or {comma}"
    if doubt:
        raise ValueError(f"{doubt}; give --decimal point or --decimal comma.")
    return "."
