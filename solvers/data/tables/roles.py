"""Which column is the label, which are features, and which only number the rows."""

import re
from dataclasses import dataclass, replace
from itertools import chain, takewhile

from solvers.data.numerals import Mark, plain
from solvers.data.samples import listed, quoted
from solvers.data.tables.layout import LABEL_NAMES
from solvers.data.tables.sheet import Sheet, TableOptions

_UNNAMED = re.compile(r"(Unnamed: \d+(\.\d+)?)?")
_INDEX_NAMES = ("id", "index")
_FEWEST_COUNTED = 4
"""Fewer rows may count up by chance. In any other order than rising, it takes one more."""


@dataclass(frozen=True)
class Roles:
    sheet: Sheet
    label: int
    features: list[int]
    index: list[int]
    insisted: frozenset[int] = frozenset()
    """The features that the user asked to keep."""
    notes: tuple[str, ...] = ()
    label_is_guess: bool = False


def training_roles(sheet: Sheet, options: TableOptions, mark: Mark) -> Roles:
    dropped, insisted = columns(sheet, options.drop, "--drop"), columns(sheet, options.keep, "--keep")
    for column in dropped & insisted:
        raise ValueError(f"{sheet.path}: both --drop and --keep name {sheet.called(column)}; leave one out.")
    label, reason = _label(sheet, options.label, dropped)
    index = _index(sheet, dropped | {label}, insisted, mark)
    left_out = {label, *dropped, *index}
    if not (features := [column for column in range(sheet.width) if column not in left_out]):
        raise ValueError(f"{sheet.path} has a label but no feature; add a column, or drop fewer.")
    notes = (
        f"The label is {sheet.called(label)}, {reason or 'the last; --label chooses another'}.",
        *(f"Left out {sheet.called(column)}: {why}." for column, why in index.items()),
    )
    return Roles(sheet, label, features, list(index), frozenset(insisted), notes, not reason)


def roles_like(train: Roles, sheet: Sheet, options: TableOptions, mark: Mark) -> Roles:
    """A test file's columns in the training file's roles: by name if both have names, else by position."""
    by_name = sheet.names and train.sheet.names and sheet.names != train.sheet.names
    twin = _by_name(train, sheet, options, mark) if by_name else _by_position(train, sheet, mark)
    if not sheet.names and train.sheet.names:
        names = {theirs: train.sheet.names[ours] for ours, theirs in twin.items()}
        sheet = replace(sheet, names=[names.get(column, "") for column in range(sheet.width)])
    return Roles(sheet, twin[train.label], [twin[column] for column in train.features], [])


def _by_position(train: Roles, sheet: Sheet, mark: Mark) -> dict[int, int]:
    """Either file may have an index that the other lacks."""
    if sheet.width == train.sheet.width:
        return {column: column for column in range(sheet.width)}
    ours = sorted(set(range(train.sheet.width)) - set(train.index))
    index = _index(sheet, set(), set(), mark) if sheet.width > len(ours) else {}
    theirs = [column for column in range(sheet.width) if column not in index]
    if len(ours) != len(theirs):
        raise ValueError(
            f"{sheet.path} has {sheet.width} columns and {train.sheet.path} has {train.sheet.width}; "
            "give both the same columns."
        )
    return dict(zip(ours, theirs, strict=True))


def _by_name(train: Roles, sheet: Sheet, options: TableOptions, mark: Mark) -> dict[int, int]:
    ours, theirs = ([name.casefold() for name in one.names] for one in (train.sheet, sheet))
    known, wanted = set(ours), {ours[column] for column in train.features}
    dropped = {column for column, name in enumerate(sheet.names) if name in options.drop}
    if theirs.count(ours[train.label]) == 1:
        label = theirs.index(ours[train.label])
    elif theirs[label := _label(sheet, options.label, dropped)[0]] in known:
        raise ValueError(
            f"{sheet.path} has no label: it lacks {quoted(train.sheet.names[train.label])}; add it."
        )
    others = {column for column, name in enumerate(theirs) if name not in known} - dropped - {label}
    if others:
        others -= set(_index(sheet, {label}, set(), mark))
    found = [column for column, name in enumerate(theirs) if name in wanted and column != label]
    if [theirs[column] for column in found] == [ours[column] for column in train.features] and not others:
        return dict(zip(train.features, found, strict=True)) | {train.label: label}
    position = {theirs[column]: column for column in found}
    odd = sorted(wanted - set(position) | {theirs[column] for column in others})
    if odd or not len(found) == len(position) == len(train.features):
        raise ValueError(
            f"{train.sheet.path} and {sheet.path} differ in their columns "
            f"({listed(map(quoted, odd)) or 'names that repeat'}); name them alike."
        )
    return {column: position[ours[column]] for column in train.features} | {train.label: label}


def columns(sheet: Sheet, given: tuple[str, ...], flag: str) -> set[int]:
    return {_column(sheet, name, flag) for name in given}


def _named(sheet: Sheet, *wanted: str) -> list[int]:
    return [column for column, name in enumerate(sheet.names) if name.casefold() in wanted]


def _column(sheet: Sheet, given: str, flag: str) -> int:
    """The column with this name, in any letter case if need be, or else with this number."""
    exact = [column for column, name in enumerate(sheet.names) if name == given]
    found = exact or _named(sheet, given.casefold())
    if len(found) > 1:
        raise ValueError(f"{sheet.path} has several columns {quoted(given)}; give {flag} a number.")
    if found:
        return found[0]
    if re.fullmatch(r"[0-9]{1,9}", given) and 1 <= int(given) <= sheet.width:
        return int(given) - 1
    choices = f" or one of {listed(map(quoted, sheet.names))}" if sheet.names else ""
    raise ValueError(
        f"{sheet.path} has no column {quoted(given)}; give {flag} a number from 1 to {sheet.width}{choices}."
    )


def handle(sheet: Sheet, column: int) -> str:
    """What `--drop` and `--keep` take for a column: its number, spelled unlike any other column's name."""
    number = str(column + 1)
    while number in sheet.names and number != sheet.name(column):
        number = f"0{number}"
    return number


def _label(sheet: Sheet, given: str | None, dropped: set[int]) -> tuple[int, str | None]:
    """The label's column, and the reason if there is a better one than that it is the last."""
    if given is not None:
        return _column(sheet, given, "--label"), "as you asked"
    named = [column for column in _named(sheet, *LABEL_NAMES) if column not in dropped]
    if len(named) > 1:
        either = " or ".join(map(sheet.called, named))
        raise ValueError(f"{sheet.path}: the label could be {either}; choose one with --label.")
    if named:
        return named[0], "by its name"
    return max(set(range(sheet.width)) - dropped - set(sheet.index), default=0), None


def _index(sheet: Sheet, taken: set[int], insisted: set[int], mark: Mark) -> dict[int, str]:
    """The columns to leave out, each with the reason."""

    def keeping(column: int, why: str) -> str:
        return f"{why}; --keep {handle(sheet, column)} makes it a feature"

    margin = _margin(sheet)
    # pandas and R leave their index unnamed.
    first = max(margin, len(list(takewhile(_UNNAMED.fullmatch, sheet.names))))
    index = {
        column: "it is empty" if column < margin else keeping(column, "it is an index of the rows")
        for column in (*range(first), *sheet.index)
        if column not in taken | insisted
    }
    spare = first not in taken | insisted and sheet.width - len(taken) - len(index) >= 2
    if spare and first not in index and (why := _numbering(sheet, first, mark)):
        index[first] = keeping(first, why)
    return index


def _margin(sheet: Sheet) -> int:
    """How many columns are empty throughout, to the left of the table."""
    margin = sheet.width
    for cells in chain([sheet.names], (cells for _, cells in sheet.rows())):
        if not (margin := next((column for column, cell in enumerate(cells[:margin]) if cell), margin)):
            break
    return margin


def _numbering(sheet: Sheet, column: int, mark: Mark) -> str | None:
    """How a column numbers the rows, if it does: by counting them, or by its name and distinct numbers."""
    seen: dict[float, None] = {}
    for _, cells in sheet.rows():
        number = plain(cells[column], mark) if column < len(cells) else None
        if number is None or not (value := float(number)).is_integer() or value in seen:
            return None
        seen[value] = None
    start, rising = min(seen, default=None), list(seen) == sorted(seen)
    if start in (0, 1) and max(seen) - start + 1 == len(seen) >= _FEWEST_COUNTED + (not rising):
        return f"it counts the rows from {start:.0f}"
    return "it is an index of the rows" if sheet.name(column).casefold() in _INDEX_NAMES else None
