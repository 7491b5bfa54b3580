"""Nonnegative solutions of sparse linear equations, in exact fractions."""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from theory.checker.algebra import Number

Row = TypeVar("Row", bound=Hashable)
_TARGET = -1


def solve(
    columns: Sequence[Mapping[Row, Number]], target: Mapping[Row, Number]
) -> dict[int, Fraction] | None:
    """Weights >= 0, by column, whose combination is the target; None if there are none.

    This is the first phase of the simplex method, with Bland's rule against cycling.

    >>> solve([{"x": 1, "y": 1}, {"y": -1}], {"x": 2}) == {0: 2, 1: 2}
    True
    """
    by_row: dict[Row, dict[int, Fraction]] = {}
    for index, column in (*enumerate(columns), (_TARGET, target)):
        for key, q in column.items():
            by_row.setdefault(key, {})[index] = Fraction(-q if target.get(key, 0) < 0 else q)
    rows = list(by_row.values())
    # Artificial variables start as the basis. They are numbered below the columns, so they leave first.
    basis = [-2 - position for position in range(len(rows))]
    excess: dict[int, Fraction] = {}
    for row in rows:
        _subtract(excess, Fraction(-1), row)
    while _TARGET in excess:
        entering = min((index for index, q in excess.items() if index >= 0 and q > 0), default=None)
        if entering is None:
            return None
        ratios = (
            (row.get(_TARGET, 0) / row[entering], basis[at], at)
            for at, row in enumerate(rows)
            if row.get(entering, 0) > 0
        )
        at = min(ratios)[2]
        pivot = {index: q / rows[at][entering] for index, q in rows[at].items()}
        for row in (*rows, excess):
            if entering in row:
                _subtract(row, row[entering], pivot)
        rows[at], basis[at] = pivot, entering
    return {index: row[_TARGET] for index, row in zip(basis, rows, strict=True) if _TARGET in row}


def _subtract(row: dict[int, Fraction], factor: Fraction, other: dict[int, Fraction]) -> None:
    factor = -factor
    for index, q in other.items():
        if value := (row[index] + factor * q if index in row else factor * q):
            row[index] = value
        else:
            del row[index]
