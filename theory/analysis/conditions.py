"""What a potential V must do, as three quantities that are linear in the unknown coefficients.

    step:   (1 - decay) V - E V(next state) - gain + floor sigma^2
    below:  V - least (f - f*)
    start:  upper (f - f*) + first floor sigma^2 - E V(first state)

Each, less multiples of known inequalities, must be a sum of squares. For a bound on the sum of the gradients
the gain is |grad f|^2, and decay and least are 0. For a linear rate the gain is 0, and least is 1.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any

from theory.analysis.forms import ZERO, Form, Number, total, unit
from theory.analysis.gram import VARIANCE, Gram
from theory.analysis.inequalities import Inequality, among
from theory.analysis.method import Method
from theory.analysis.problems import Problems
from theory.analysis.tracing import Branch
from theory.analysis.vectors import (
    ITERATE,
    STAR,
    Gradient,
    Slot,
    gradient,
    per_component,
    samples,
    substituted,
)

STEP, BELOW, START = "step", "below", "start"
UPPER, LEAST, FLOOR, FIRST_FLOOR = "upper", "least", "floor", "first floor"


@dataclass(frozen=True)
class Term:
    """A term of the potential: f - f* at one point, or the mean inner product of two vectors."""

    vectors: tuple[Form, ...]


@dataclass(frozen=True)
class Multiple:
    """An inequality's multiplier in one condition."""

    condition: str
    inequality: Inequality


class Conditions:
    """`columns` says what each unknown coefficient adds, under the keys (condition, unknown of the Gram)."""

    def __init__(
        self, method: Method, problems: Problems, sizes: Mapping[Any, float], *, rate: bool, plain: bool
    ) -> None:
        self.method, self.problems, self.rate, self._plain = method, problems, rate, plain
        self._star = [STAR] * bool(problems.strongly_convex)
        self._starts_noisy = any(samples(form) for branch in method.starts for form in branch.state.values())
        self._later: dict[tuple[Form, int], Form] = {}
        self.gram = Gram(method, problems, sizes)
        for point in method.points:
            self.gram.gap(point)  # So that later points can have these as neighbours.

    @cached_property
    def features(self) -> list[Form]:
        """The vectors of which the potential is a quadratic form. None changes if the origin moves."""
        anchor, others = (self._star or [ITERATE])[0], self.method.points[1:]

        def deviation(point: Form) -> Form:
            return gradient(point, True) - gradient(point)

        found = [gradient(ITERATE), *(ITERATE - star for star in self._star)]
        found += [unit(slot) - self.gram.resting(slot) for slot in self.method.resting]
        common = [point for point in others if not per_component(point)]
        found += [gradient(point) - gradient(self.gram.neighbour(point) or ITERATE) for point in common]
        if self.method.samples:
            found += [deviation(point) - deviation(anchor) for point in [ITERATE, *common] if point != anchor]
        return found

    @cached_property
    def terms(self) -> list[Term]:
        values = [Term((point,)) for point in self.method.points if not per_component(point)]
        products = map(Term, combinations_with_replacement(self.features, 2))
        return [*values, *(term for term in products if self._value(term))]

    def _value(self, term: Term, weighted: Iterable[tuple[Number, Branch | None]] = ((1, None),)) -> Form:
        """A weighted sum of the term's values after these branches, or for None in the present state."""
        u, w = term.vectors[0], term.vectors[-1]
        if len(term.vectors) == 1:
            return total(self.gram.gap(self._after(u, branch)) * q for q, branch in weighted)
        return self.gram.products(*((q, self._after(u, b), self._after(w, b)) for q, b in weighted))

    def _after(self, vector: Form, branch: Branch | None) -> Form:
        if (key := (vector, id(branch))) not in self._later:
            self._later[key] = substituted(vector, branch.state) if branch else vector
        return self._later[key]

    def _points(self, branch: Branch, before: list[Form]) -> list[Form]:
        return list(dict.fromkeys([*before, *self._star, *self.method.visited(branch)]))

    def _multiples(self) -> Iterator[Multiple]:
        state = self.method.points
        groups = {
            STEP: [self._points(branch, state) for branch in self.method.steps],
            BELOW: [[*state, *self._star]],
            START: [self._points(branch, [ITERATE]) for branch in self.method.starts],
        }
        # Values of f cancel within a step, so without domination it cannot use that f is bounded below.
        useless: dict[str, tuple[str, ...]] = {
            STEP: () if self.problems.flattest else ("gradient", "least"),
            BELOW: ("variance",),
        }
        useless[START] = () if self._starts_noisy else ("variance",)
        for condition, each in groups.items():
            for points in each:
                for known in among(points, self.problems, self._plain):
                    if known.kind not in useless[condition]:
                        yield Multiple(condition, known)

    @cached_property
    def columns(self) -> dict[Any, Form]:
        found: dict[Any, Form] = {UPPER: _within(START, self.gram.gap(ITERATE))}
        if self.rate:
            found[LEAST] = _within(BELOW, self.gram.gap(ITERATE)) * -1
        if self.problems.variance is not None:
            found[FLOOR] = _within(STEP, unit(VARIANCE))
            found[FIRST_FLOOR] = _within(START, unit(VARIANCE)) * self._starts_noisy
        steps, starts = (
            [(-b.chance, b) for b in branches] for branches in (self.method.steps, self.method.starts)
        )
        for term in self.terms:
            parts: dict[str, Iterable[tuple[Number, Branch | None]]] = {
                STEP: [(1, None), *steps],
                BELOW: [(1, None)],
                START: starts,
            }
            found[term] = total(
                _within(name, self._value(term, weighted)) for name, weighted in parts.items()
            )
        slacks: dict[Inequality, Form] = {}
        for multiple in dict.fromkeys(self._multiples()):
            if (known := multiple.inequality) not in slacks:
                slacks[known] = known.slack(self.gram, self.problems) * -1
            found[multiple] = _within(multiple.condition, slacks[known])
        return {unknown: column for unknown, column in found.items() if column}

    def decaying(self, unknown: Any) -> Form:
        """What a decay of 1 would take from the unknown's column."""
        return _within(STEP, self._value(unknown)) if self.rate and isinstance(unknown, Term) else ZERO

    @cached_property
    def at_the_start(self) -> dict[Term, float]:
        """Each term's value at the start, on the flattest quadratic, in units of f - f*."""
        curvature = float(self.problems.flattest)

        def value(vector: Form) -> float:
            return sum(q * of(atom) for atom, q in vector)

        def of(atom: Any) -> float:
            if isinstance(atom, Gradient):
                return curvature * value(atom.point)
            return value(self.method.resting[atom]) if atom in self.method.resting else atom == Slot(0)

        return {
            term: 2 / curvature * math.prod(map(value, term.vectors)) if len(term.vectors) == 2 else 1
            for term in self.terms
        }

    @cached_property
    def constant(self) -> Form:
        return (
            ZERO
            if self.rate
            else _within(STEP, self.gram.products((-1, gradient(ITERATE), gradient(ITERATE))))
        )

    def blocks(self, keys: Iterable[tuple[str, Any]]) -> list[tuple[str, list[int]]]:
        """For each condition, the groups of axes that must be squared together to cancel these keys."""
        groups: dict[tuple[str, int], frozenset[int]] = {}
        waiting = [(condition, pair) for condition, pair in keys if isinstance(pair, tuple)]
        for condition, pair in waiting:
            joined = frozenset(pair).union(*(groups.get((condition, axis), ()) for axis in pair))
            if joined != groups.get((condition, pair[0])):
                groups |= {(condition, axis): joined for axis in joined}
                # The square of a sample's noise brings in that of the deviation behind it.
                pairs = combinations_with_replacement(sorted(joined), 2)
                waiting += [
                    (condition, key) for a, c in pairs for key, _ in self.gram.inner(a, c) if key != (a, c)
                ]
        return sorted(
            (condition, sorted(axes)) for condition, axes in {(c, g) for (c, _), g in groups.items()}
        )


def _within(condition: str, quantity: Form) -> Form:
    return Form(((condition, key), q) for key, q in quantity)
