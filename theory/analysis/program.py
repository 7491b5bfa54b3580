"""The conditions as a semidefinite program in floats, scaled so that every unknown is of order 1."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from theory.analysis.conditions import BELOW, START, STEP, Conditions, Term
from theory.analysis.forms import Form
from theory.analysis.moments import Array

Entry = tuple[str, int, int]  # A condition and two axes.
_MOST_MARGIN, _NEGLIGIBLE = 1e-2, 1e-4
_SOLVED = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)


@dataclass(frozen=True)
class Solution:
    values: dict[Any, float]
    """Of the unknowns, and of the loose entries of the squares."""
    sizes: dict[Any, float]
    """The same, in units of their scales."""
    margin: float
    """The least eigenvalue of the scaled squares."""
    vanishing: list[Entry]
    """The entries of the squares that are 0 but for the solver's error."""


class Program:
    def __init__(self, conditions: Conditions, decay: float = 0) -> None:
        self.conditions, columns = conditions, conditions.columns
        self.unknowns = {unknown: k for k, unknown in enumerate(columns)}
        decaying = [conditions.decaying(unknown) for unknown in columns]
        forms = [*columns.values(), conditions.constant, *decaying]
        self._keys = list(dict.fromkeys(key for form in forms for key, _ in form))
        self._rows = {key: k for k, key in enumerate(self._keys)}
        self._steady = self._dense([*columns.values(), conditions.constant])
        self._decaying = self._dense([*decaying, Form()])
        self.rescale(decay)

    def _dense(self, columns: list[Form]) -> Array:
        matrix = np.zeros((len(self._keys), len(columns)))
        for k, column in enumerate(columns):
            matrix[[self._rows[key] for key, _ in column], k] = [float(q) for _, q in column]
        return matrix

    def rescale(self, decay: float, upper: float = 1) -> None:
        """The step's axes have their natural sizes. Every other scale follows from those that it meets.

        For a rate, the arguments are guesses of the solution.
        """
        entries, axes = abs(self._steady) + decay * abs(self._decaying), self.conditions.gram.axes
        problems = self.conditions.problems
        gain = upper * decay / (2 * problems.flattest) if self.conditions.rate else 1
        self._of_row, self._of_column = np.zeros(len(self._keys)), np.zeros(entries.shape[1])
        self._of_column[-1] = 1
        value = self.unknowns[self.conditions.terms[0]]  # The coefficient of f sets the potential's scale.
        self._of_axis = {STEP: np.array([axis.size for axis in axes]) / math.sqrt(gain)}

        def spread(rows: list[int]) -> None:
            largest = (entries[rows] * self._of_row[rows, None]).max(axis=0, initial=0)
            new = (self._of_column == 0) & (largest > 0)
            self._of_column[new] = 1 / largest[new]

        for condition in (STEP, BELOW, START):
            own = {k: key for k, (name, key) in enumerate(self._keys) if name == condition}
            pairs = {k: key for k, key in own.items() if isinstance(key, tuple)}
            if condition != STEP:
                scales = self._of_axis[STEP] * math.sqrt(gain / self._of_column[value])
                for k, (a, c) in pairs.items():
                    if a == c and (largest := (entries[k] * self._of_column).max()):
                        scales[a] = min(scales[a], largest**-0.5)
                self._of_axis[condition] = scales
            for k, (a, c) in pairs.items():
                self._of_row[k] = self._of_axis[condition][a] * self._of_axis[condition][c]
            spread(list(pairs))
            for _ in range(3):
                for k in own.keys() - pairs.keys():
                    if not self._of_row[k] and (largest := (entries[k] * self._of_column).max()):
                        self._of_row[k] = 1 / largest
                spread(list(own))
            self._of_column[value] = self._of_column[value] or 1
        self._of_row[self._of_row == 0], self._of_column[self._of_column == 0] = 1, 1

    def scale(self, unknown: Any) -> float:
        return float(self._of_column[self.unknowns[unknown]])

    def solve(
        self,
        active: Collection[Any],
        *,
        costs: Mapping[Any, float] | None = None,
        fixed: Mapping[Any, float] | None = None,
        decay: float = 0,
        margin: float = 0,
        normal: Mapping[Any, float] | None = None,
    ) -> Solution | None:
        """Minimise the costs over the active unknowns, keeping this margin. Without costs, widen it.

        The unknowns, weighted by `normal`, must add up to 1.
        """
        fixed = fixed or {}
        free = [unknown for unknown in active if unknown not in fixed]
        picked = [self.unknowns[unknown] for unknown in free]
        whole = self._steady - decay * self._decaying
        constant = whole[:, -1] + whole[:, [self.unknowns[u] for u in fixed]] @ list(fixed.values())
        known = np.column_stack([constant, whole[:, picked] * self._of_column[picked]])
        used = np.flatnonzero(known.any(axis=1))
        blocks = self.conditions.blocks(self._keys[k] for k in used)
        entries = [(name, a, c) for name, axes in blocks for k, c in enumerate(axes) for a in axes[: k + 1]]
        squared, loose = self._squares(entries, known)

        # Each row is a constant, then the unknowns, the loose entries and the margin.
        scalars = [k for k in used if not isinstance(self._keys[k][1], tuple)]
        equal = known[scalars] * self._of_row[scalars, None]
        signed = [k for k, unknown in enumerate(free, 1) if not isinstance(unknown, Term)]
        if normal:
            equal = np.vstack([equal, [-1, *(normal.get(u, 0) * self.scale(u) for u in free)]])
        linear = np.zeros((len(equal) + len(signed) + 2, squared.shape[1]))
        linear[: len(equal), : known.shape[1]] = equal
        linear[range(len(equal), len(linear) - 2), signed] = 1
        linear[-2:, 0], linear[-2:, -1] = (1, _MOST_MARGIN) if costs is None else (-margin, 1), (1, -1)
        objective = np.zeros(squared.shape[1] - 1)
        objective[: len(free)] = [(costs or {}).get(unknown, 0) * self.scale(unknown) for unknown in free]
        objective[-1] = -1 if costs is None else 0
        cones = [clarabel.ZeroConeT(len(equal)), clarabel.NonnegativeConeT(len(signed) + 2)]
        cones += [clarabel.PSDTriangleConeT(len(axes)) for _, axes in blocks]
        if (found := _minimised(objective, np.vstack([linear, squared]), cones)) is None:
            return None

        # The solver meets its constraints only nearly, so the margin is measured on what it returns.
        point = np.array([1, *found[:-1], 0])
        point[signed] = np.maximum(point[signed], 0)
        heights, error = squared @ point, abs(linear[: len(equal)] @ point).max(initial=0)
        least = min(_least_eigenvalues(heights, [len(axes) for _, axes in blocks]), default=_MOST_MARGIN)
        sizes = dict(zip([*free, *loose], point[1:-1].tolist(), strict=True))
        units = [*self._of_column[picked], *loose.values()]
        return Solution(
            {key: size * float(unit) for (key, size), unit in zip(sizes.items(), units, strict=True)},
            sizes,
            least - error,
            [entry for entry, height in zip(entries, heights, strict=True) if abs(height) < _NEGLIGIBLE],
        )

    def _squares(self, entries: list[Entry], known: Array) -> tuple[Array, dict[Entry, float]]:
        """The rows of the squares' entries, as Clarabel packs them; and each loose entry's scale.

        An entry is loose if the tower rule reduces its inner product to others, or to 0. Then any value will
        do, provided that those others make up for it.
        """
        inner, place = self.conditions.gram.inner, {entry: k for k, entry in enumerate(entries)}
        scales = np.array([self._of_axis[name][a] * self._of_axis[name][c] for name, a, c in entries])
        twice = np.array([1 + (a != c) for _, a, c in entries])
        loose = {(name, a, c): 1 / scales[k] for (name, a, c), k in place.items() if not inner(a, c)[a, c]}
        rows = np.zeros((len(entries), known.shape[1] + len(loose) + 1))
        for (name, a, c), k in place.items():
            if (name, (a, c)) in self._rows:
                rows[k, : known.shape[1]] = known[self._rows[name, (a, c)]]
        for column, ((name, a, c), scale) in enumerate(loose.items(), known.shape[1]):
            rows[place[name, a, c], column] = size = twice[place[name, a, c]] * scale
            for (first, second), q in inner(a, c):
                rows[place[name, first, second], column] -= q * size
        rows *= (scales / np.sqrt(twice))[:, None]
        rows[twice == 1, -1] = -1
        return rows, loose


def _least_eigenvalues(packed: Array, sizes: list[int]) -> Iterator[float]:
    for size in sizes:
        (i, j), matrix = np.tril_indices(size), np.zeros((size, size))
        matrix[i, j], packed = packed[: len(i)] / np.sqrt(1 + (i != j)), packed[len(i) :]
        yield float(np.linalg.eigvalsh(matrix)[0])


def _minimised(objective: Array, rows: Array, cones: list[Any]) -> list[float] | None:
    """The x with the least objective such that rows @ (1, x) lies in the cones."""
    if not np.isfinite(rows).all():
        return None
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.chordal_decomposition_enable, settings.max_iter = False, False, 80
    flat = sparse.csc_matrix((len(objective), len(objective)))
    weights = objective / abs(objective).max()
    solver = clarabel.DefaultSolver(
        flat, weights, sparse.csc_matrix(-rows[:, 1:]), rows[:, 0], cones, settings
    )
    result = solver.solve()
    return list(result.x) if result.status in _SOLVED else None
