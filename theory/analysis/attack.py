"""The quadratic on which a method is slowest. Floats choose it, and fractions then compute what it does."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations_with_replacement

import numpy as np

from theory.analysis.forms import Echelon, Form, squares, total, unit
from theory.analysis.method import Method
from theory.analysis.moments import Array, Moves, System, can_follow
from theory.analysis.problems import Problems
from theory.analysis.quadratics import Quadratic, families, offsets

_TRIED_EXACTLY = 4


@dataclass(frozen=True)
class Attack:
    """On this problem the sum of E|grad f(x_t)|^2 over all t reaches `total` L Delta. None is infinity."""

    problem: Quadratic
    total: Fraction | None


class Estimate:
    """The recursion in floats."""

    def __init__(self, method: Method, problem: Quadratic) -> None:
        self.system = system = System(method, problem, float)
        self._step: Array = np.sum([q * np.kron(a, a) for q, a in system.moves(method.steps)], axis=0)
        self._first = sum(q * np.outer(v := a @ system.first, v) for q, a in system.moves(method.starts))
        # Only the moments that the start reaches, and not that of the constant alone.
        live = np.ones((system.size, system.size), dtype=bool)
        live[-1, -1] = False
        if not (problem.slope or problem.shift):
            live[-1] = live[:, -1] = False
        reached = live.ravel() & (np.ravel(self._first) != 0)
        while ((more := live.ravel() & (reached | (np.abs(self._step) @ reached > 0))) != reached).any():
            reached = more
        self._live = reached
        self._change = self._step[np.ix_(reached, reached)] - np.eye(reached.sum())

    @property
    def decay(self) -> float:
        """1 - the factor by which the moments shrink in the long run."""
        if not np.isfinite(self._change).all():
            return -math.inf
        roots = np.linalg.eigvals(self._change)
        return float(np.min(-(2 * roots.real + abs(roots) ** 2) / (1 + abs(1 + roots))))

    def moments(self, stationary: bool = False) -> Array:
        """Their sum over all steps, or their limit."""
        source = self._step[:, -1] if stationary else np.ravel(self._first)
        found = np.zeros(len(source))
        found[self._live] = np.linalg.solve(-self._change, source[self._live])
        found[-1] = stationary
        return found.reshape(self.system.size, -1)

    def gradient(self, moments: Array) -> float:
        return float(np.trace(self.system.gradient @ moments @ self.system.gradient.T))

    @property
    def total(self) -> float:
        """In units of Delta."""
        return self.gradient(self.moments()) / self.system.problem.gap if self.decay > 0 else math.inf

    def total_of(self, steps: int) -> float:
        """The part of `total` that the first steps make."""
        whole = self.moments()
        tail = np.linalg.matrix_power(self._step, steps) @ whole.ravel()
        return self.gradient(whole - tail.reshape(whole.shape)) / self.system.problem.gap


def attack(method: Method, problems: Problems) -> Attack | None:
    """The worst problem found. With a bound on the variance, a stall that noise causes is no failure."""
    stalls = [p for p in offsets(problems) if problems.variance is None or not p.slope]
    with np.errstate(all="ignore"):
        totals = {p: Estimate(method, p).total for p in families(problems) if can_follow(method, p)}
    # Between equals, the plainest.
    ranked = sorted(totals, key=lambda p: -float(f"{totals[p]:.6g}"))
    failing = [p for p in ranked if totals[p] == math.inf]
    plain = [p for p in failing if not p.spread][:_TRIED_EXACTLY]
    for problem in dict.fromkeys([*plain, *stalls, *failing[:_TRIED_EXACTLY]]):
        if exact_total(method, problem) == math.inf:
            return Attack(problem, None)
    for problem in ranked[len(failing) :][:_TRIED_EXACTLY]:
        if (found := exact_total(method, problem)) is not None:
            return Attack(problem, None if found == math.inf else Fraction(found) / problems.smoothness)
    return None


def exact_total(method: Method, problem: Quadratic) -> Fraction | float | None:
    """The sum of E|grad f(x_t)|^2 over all t, in units of Delta. None if the equations leave it open.

    In the coordinates that the gradient ever sees, that sum is finite just if the sum M of the moments is.
    Then M is positive semidefinite and solves M = first + step(M). Conversely such a solution bounds every
    partial sum, so if it is the only one, it is the limit.
    """
    system = System(method, problem, Fraction)
    moves = system.moves(method.steps)
    seen = _observable(system.gradient, moves)
    pivots = list(seen)
    basis = np.array([[row[j] for j in range(system.size)] for row in seen.values()], dtype=object)
    moves = [(q, (basis @ a)[:, pivots]) for q, a in moves]
    first = sum(q * np.outer(v := basis @ a @ system.first, v) for q, a in system.moves(method.starts))
    solved = _solved(moves, np.asarray(first))
    if not isinstance(solved, np.ndarray):
        return solved
    if squares(solved.tolist()) is None:
        return math.inf
    slope = system.gradient[:, pivots]
    return Fraction(np.trace(slope @ solved @ slope.T)) / problem.gap


def _observable(output: Array, moves: Moves) -> dict[int, Form]:
    """A basis of the linear functions of the state that show in the output, at once or after some steps."""
    seen, rows = Echelon(), list(output)
    for row in rows:
        if new := seen.reduced(Form(enumerate(row))):
            seen.add(new, min(new.terms))
            rows += [row @ a for _, a in moves]
    return seen.rows


def _solved(moves: Moves, first: Array) -> Array | float | None:
    """The only symmetric M = first + step(M) on the entries that are reached; infinity if there is none."""
    rows = [(q, [Form(enumerate(row)) for row in a]) for q, a in moves]

    def after(i: int, j: int) -> Form:
        return Form(((min(k, l), max(k, l)), q * u * w) for q, a in rows for k, u in a[i] for l, w in a[j])

    images = {pair: after(*pair) for pair in combinations_with_replacement(range(len(first)), 2)}
    reached = {pair for pair in images if first[pair]}
    while more := {pair for pair in images.keys() - reached if reached & images[pair].terms.keys()}:
        reached |= more
    equations = Echelon()
    for pair in sorted(reached, reverse=True):
        image = Form((other, -q) for other, q in images[pair] if other in reached)
        row = equations.reduced(total([unit(pair), image, unit("first") * first[pair]]))
        if unknowns := [key for key in row.terms if key != "first"]:
            equations.add(row, max(unknowns))
        elif row:
            return math.inf
    if len(equations.rows) < len(reached):
        return None
    moments = np.zeros(first.shape, dtype=object)
    for (i, j), row in equations.rows.items():
        moments[i, j] = moments[j, i] = Fraction(row["first"])
    return moments
