"""Linear combinations with exact coefficients, and Gaussian elimination on them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

Number = int | Fraction


class Form:
    """A sum of multiples of atoms, which may be anything hashable. It never changes."""

    def __init__(self, terms: Iterable[tuple[Any, Number]] = ()) -> None:
        total: dict[Any, Number] = {}
        for atom, q in terms:
            total[atom] = total[atom] + q if atom in total else q
        self.terms = {atom: q for atom, q in total.items() if q}

    def __iter__(self) -> Iterator[tuple[Any, Number]]:
        return iter(self.terms.items())

    def __len__(self) -> int:
        return len(self.terms)

    def __getitem__(self, atom: Any) -> Number:
        return self.terms.get(atom, 0)

    def __add__(self, other: Form) -> Form:
        return Form([*self, *other])

    def __sub__(self, other: Form) -> Form:
        return Form([*self, *((atom, -q) for atom, q in other)])

    def __mul__(self, factor: Number) -> Form:
        return self if factor == 1 else Form((atom, q * factor) for atom, q in self)

    def __truediv__(self, divisor: Number) -> Form:
        return self * (1 / Fraction(divisor))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Form) and self.terms == other.terms

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(frozenset(self))

    def __repr__(self) -> str:
        return " + ".join(f"{q}*{atom}" for atom, q in self) or "0"

    def mapped(self, image: Callable[[Any], Form]) -> Form:
        """The linear map that takes each atom to its image."""
        return total(image(atom) * q for atom, q in self)


ZERO = Form()


def unit(atom: Any) -> Form:
    return Form([(atom, 1)])


def total(forms: Iterable[Form]) -> Form:
    return Form(term for form in forms for term in form)


class Echelon:
    """Rows in reduced echelon form: each has a 1 at its pivot, where all the others have 0."""

    def __init__(self) -> None:
        self.rows: dict[Any, Form] = {}

    def reduced(self, row: Form) -> Form:
        return total([row, *(self.rows[atom] * -q for atom, q in row if atom in self.rows)])

    def add(self, row: Form, pivot: Any) -> None:
        """Add a row that is already reduced."""
        row /= row[pivot]
        self.rows = {key: old - row * old[pivot] if old[pivot] else old for key, old in self.rows.items()}
        self.rows[pivot] = row


def squares(matrix: list[list[Fraction]]) -> list[tuple[Fraction, list[Fraction]]] | None:
    """A symmetric matrix as a sum of weight * row^T row, or None if it is not positive semidefinite.

    >>> [(str(d), [*map(str, row)]) for d, row in squares([[Fraction(2), 1], [1, Fraction(1)]])]
    [('2', ['1', '1/2']), ('1/2', ['0', '1'])]
    """
    found = []
    for k in range(len(matrix)):
        weight = Fraction(matrix[k][k])
        if weight < 0 or (weight == 0 and any(matrix[k])):
            return None
        if weight:
            found.append((weight, row := [entry / weight for entry in matrix[k]]))
            matrix = without(matrix, weight, row)
    return found


def without(matrix: list[list[Fraction]], weight: Fraction, row: list[Fraction]) -> list[list[Fraction]]:
    """The matrix less one square."""
    return [
        [entry - scaled * c for entry, c in zip(line, row, strict=True)] if (scaled := weight * a) else line
        for line, a in zip(matrix, row, strict=True)
    ]
