"""From a solution in floats to an exact identity: round, repair the equations, complete the squares."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import Any

from theory.analysis.conditions import Conditions, Term
from theory.analysis.forms import Echelon, Form, squares, total, without
from theory.analysis.program import Solution
from theory.arithmetic.decimals import rounded

Squares = list[tuple[Fraction, list[Fraction]]]
# Completing squares exactly makes long fractions, which are hard to read and slow in Coq.
_SHORT = 10**9


@dataclass(frozen=True)
class Certificate:
    """With these values, each condition equals its sum of weight * |vector|^2."""

    conditions: Conditions
    decay: Fraction
    values: dict[Any, Fraction]
    squares: list[tuple[str, Fraction, Form]]

    def __getitem__(self, unknown: Any) -> Fraction:
        return self.values.get(unknown, Fraction(0))


def made_exact(
    conditions: Conditions, solution: Solution, fixed: Mapping[Any, Fraction], decay: Fraction, tight: bool
) -> Certificate | None:
    """The shortest decimals that work. A tight solution has no margin, so its zeros are kept exactly."""
    columns = {
        unknown: conditions.columns[unknown] - conditions.decaying(unknown) * decay
        for unknown in (*fixed, *solution.values)
        if unknown in conditions.columns
    }
    for name, a, c in (entry for entry in solution.values if entry not in columns):
        columns[name, a, c] = Form(
            ((name, pair), -q * (1 + (a != c))) for pair, q in conditions.gram.inner(a, c)
        )
    rows: dict[Any, list[tuple[Any, Any]]] = {}
    for unknown, column in (*columns.items(), (None, conditions.constant)):
        for key, q in column:
            rows.setdefault(key, []).append((unknown, q))
    zeros = [(name, (a, c)) for name, a, c in solution.vanishing if tight]
    equations = _equations(
        [Form(row) for key, row in rows.items() if not isinstance(key[1], tuple) or key in zeros], solution
    )
    for digits in range(2, 12):
        values: dict[Any, Any] = {None: 1, **fixed}
        values |= {key: _near(value, solution.sizes[key], digits) for key, value in solution.values.items()}
        for pivot, row in equations.rows.items():
            values[pivot] -= sum(q * values[unknown] for unknown, q in row)
        left = Form((key, q * values[unknown]) for key, row in rows.items() for unknown, q in row)
        signed = (
            value for key, value in values.items() if key in conditions.columns and not isinstance(key, Term)
        )
        if min(signed) >= 0 and all(isinstance(key, tuple) for (_, key), _ in left):
            found = _as_squares(conditions, conditions.blocks(rows), left, values)
            if found is not None:
                kept = {key: Fraction(q) for key, q in values.items() if q and key in conditions.columns}
                return Certificate(conditions, decay, kept, found)
    return None


def _near(value: float, size: float, digits: int) -> Fraction:
    """The value, to so many decimals of its scale."""
    if not size:
        return Fraction(0)
    quantum = Fraction(10) ** (math.floor(math.log10(value / size * max(1, abs(size)))) - digits)
    return round(Fraction(value) / quantum) * quantum


def _equations(rows: list[Form], solution: Solution) -> Echelon:
    """Each equation, solved for the unknown that weighs most in it, which a small error harms least."""
    equations = Echelon()
    for row in map(equations.reduced, rows):
        # A multiplier is preferred: its coefficient is 1 or -1, so that decimals stay decimals.
        weights = {
            key: abs(q * solution.values[key]) / (100 if isinstance(key, Term) else 1)
            for key, q in row
            if key in solution.values
        }
        if weights:
            equations.add(row, max(weights, key=weights.__getitem__))
    return equations


def _as_squares(
    conditions: Conditions, blocks: list[tuple[str, list[int]]], left: Form, loose: Mapping[Any, Fraction]
) -> list[tuple[str, Fraction, Form]] | None:
    found, axes = [], conditions.gram.axes
    for name, block in blocks:
        matrix = [[Fraction(0)] * len(block) for _ in block]
        for (i, a), (j, c) in combinations_with_replacement(enumerate(block), 2):
            entry = Fraction(left[name, (a, c)], 1 + (a != c)) + loose.get((name, a, c), 0)
            matrix[i][j] = matrix[j][i] = entry
        if (exact := squares(matrix)) is None:
            return None
        is_short = all(max(abs(q.numerator), q.denominator) < _SHORT for _, row in exact for q in row)
        shorter = (_in_decimals(matrix, digits) for digits in range(2, 16) if not is_short)
        for weight, row in next(filter(None, shorter), exact):
            found.append(
                (name, weight, total(axes[axis].vector * q for axis, q in zip(block, row, strict=True)))
            )
    return found


def _in_decimals(matrix: list[list[Fraction]], digits: int) -> Squares | None:
    """Squares with short coefficients. What each rounding leaves over goes into a square of two terms."""
    found: Squares = []
    for k in range(len(matrix)):
        if matrix[k][k] <= 0:
            return None
        for weight, row in _cleared(matrix[k], k, digits):
            if weight < 0:
                return None
            found += [(weight, row)] * bool(weight)
            matrix = without(matrix, weight, row)
    return found


def _cleared(line: list[Fraction], k: int, digits: int) -> Iterator[tuple[Fraction, list[Fraction]]]:
    """Squares that together have this line as their k-th row, which is 0 before k."""

    def row(entries: dict[int, Fraction]) -> list[Fraction]:
        return [entries.get(j, Fraction(j == k)) for j in range(len(line))]

    later, left = [j for j in range(k + 1, len(line)) if line[j]], line[k]
    if later:
        weight = Fraction(rounded(left * (1 - Fraction(10) ** (1 - digits)), digits + 1, "ROUND_FLOOR"))
        main = row({j: Fraction(rounded(line[j] / weight, digits + 1)) for j in later})
        left -= weight
        yield weight, main
        for j in later:
            rest = line[j] - weight * main[j]
            ratio = Fraction(10) ** round(math.log10(abs(main[j]))) * (1 if rest > 0 else -1)
            left -= rest / ratio
            yield rest / ratio, row({j: ratio})
    yield left, row({})
