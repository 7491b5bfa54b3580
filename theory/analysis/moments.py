"""A method on a quadratic is a random linear system, so its second moments follow a linear recursion.

The system's coordinates are the iterate, each other entry's distance from its resting value, a table's mean
over each kind of component and its scatter about that mean, and the constant 1.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import product
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from theory.analysis.forms import ZERO, Form, unit
from theory.analysis.method import Method
from theory.analysis.quadratics import Quadratic
from theory.analysis.tracing import Branch
from theory.analysis.vectors import ITERATE, Averaged, Gradient, IfDrawn, Sample, Slot, gradient, samples
from theory.analysis.vectors import substituted as with_state

Array: TypeAlias = NDArray[Any]
Moves: TypeAlias = list[tuple[Any, Array]]
"""Positive weights and matrices: the moments M become the sum of weight * A M A^T."""


def chance_of_a_hit(n: int, batch: int) -> Fraction:
    return 1 - (1 - Fraction(1, n)) ** batch


class System:
    """The recursion in floats, or in fractions."""

    def __init__(self, method: Method, problem: Quadratic, number: Callable[[Any], Any]) -> None:
        self.method, self.problem, self.number = method, problem, number
        self.dtype = float if number is float else object
        self.d, self.kinds = len(problem.curvatures), problem.kinds
        self.only_means = follows_only_means(method)
        keys: list[Any] = [slot for slot in method.slots if not slot.per_component]
        for kind in range(len(self.kinds) * method.has_table):
            keys += [("mean", kind), ("scatter", kind)]
        self.size = self.d * len(keys) + 1
        # Beyond the state, a column for the scatter of the entry that each sample reads.
        self._at = {key: self.d * k for k, key in enumerate(keys)}
        self._at |= {sample: self.size + self.d * k for k, sample in enumerate(method.samples)}
        self._width = self.size + self.d * len(method.samples)
        self._hessians = [self._array(problem.hessian(s)) for _, s in self.kinds]

    def _array(self, rows: Any) -> Array:
        return np.array([[self.number(entry) for entry in row] for row in rows], dtype=self.dtype)

    def place(self, key: Any) -> slice:
        return slice(self._at[key], self._at[key] + self.d)

    def _zeros(self, rows: int) -> Array:
        return np.zeros((rows, self._width), dtype=self.dtype)

    def _coordinate(self, key: Any) -> Array:
        rows = self._zeros(self.d)
        rows[:, self.place(key)] = np.eye(self.d, dtype=int).tolist()
        return rows

    @property
    def first(self) -> Array:
        """The start, before the rule's own `start` has run."""
        start = np.zeros(self.size, dtype=self.dtype)
        start[0] = start[-1] = self.number(1)
        return start

    @property
    def gradient(self) -> Array:
        """The matrix that gives the gradient at the iterate."""
        return self._value(gradient(ITERATE), {}, {})[:, : self.size]

    def moves(self, branches: list[Branch]) -> Moves:
        found: Moves = []
        for branch in branches:
            resting = {slot: with_state(rest, branch.state) for slot, rest in self.method.resting.items()}
            state = {slot: form - resting.get(slot, ZERO) for slot, form in branch.state.items()}
            drawn = sorted({sample for form in branch.state.values() for sample in samples(form)})
            for outcome in product(*map(self._outcomes, drawn)):
                chance = math.prod((p for p, _ in outcome), start=branch.chance)
                mixes = {sample: mix for sample, (_, mix) in zip(drawn, outcome, strict=True)}
                found += [(self.number(chance * q), a) for q, a in self._moves(state, mixes) if q and a.any()]
        return found

    def _outcomes(self, sample: Sample) -> list[tuple[Fraction, list[Fraction]]]:
        """The chance of each mix of the kinds in a sample.

        A step is affine in the mix, so two mixes with the right mean and variance stand for a whole batch.
        """
        if self.only_means or len(self.kinds) == 1:
            return [(Fraction(1), self._shares)]
        ratio = self.problem.mean_square
        variance = ratio / sample.size
        share = (ratio - variance) / (1 + ratio)
        return [
            (variance / (1 + variance), [Fraction(1), Fraction(0)]),
            (1 / (1 + variance), [share, 1 - share]),
        ]

    @property
    def _shares(self) -> list[Fraction]:
        return [Fraction(count, self.problem.n) for count, _ in self.kinds]

    def _moves(
        self, state: dict[Slot, Form], mixes: dict[Sample, list[Fraction]]
    ) -> Iterator[tuple[Any, Array]]:
        after, seen = self._zeros(self.size), dict[Any, Array]()
        after[-1, self.size - 1] = 1
        for slot, form in state.items():
            if not slot.per_component:
                after[self.place(slot)] = self._value(form, mixes, seen)
                continue
            hits = [(atom, q) for atom, q in form if isinstance(atom, IfDrawn)]
            kept, change = form - Form(hits), Form((atom.atom, q) for atom, q in hits)
            for kind, (count, _) in enumerate(self.kinds):
                mean, scatter = self.place(("mean", kind)), self.place(("scatter", kind))
                after[mean], stays = self._value(kept, mixes, seen, kind), Fraction(kept[slot])
                sample = hits[0][0].sample if hits else None
                if sample and self.only_means:
                    often = chance_of_a_hit(self.problem.n, sample.size)
                    after[mean] += self.number(often) * self._value(change, mixes, seen, kind)
                elif sample and mixes[sample][kind]:
                    # One entry of this kind is replaced. It moves the mean, and the scatter about the mean.
                    share = Fraction(1, count)
                    after[mean] += self.number(share) * self._value(change, mixes, seen, kind, sample)
                    stays *= (1 - share - share**2) * (count > 1)
                    jump = self._zeros(self.size)
                    jump[scatter] = self._value(change, mixes, seen, kind)
                    yield from ((share - share**2, part) for part in self._apart(jump, mixes))
                lasting = self._zeros(self.size)
                lasting[scatter] = self._coordinate(("scatter", kind))
                yield stays, lasting[:, : self.size]
        yield from ((1, part) for part in self._apart(after, mixes))

    def _apart(self, rows: Array, mixes: dict[Sample, list[Fraction]]) -> Iterator[Array]:
        """The scatter that a sample reads is uncorrelated with the state, and with what the others read."""
        yield rows[:, : self.size]
        for sample, mix in mixes.items() if self.method.has_table and not self.only_means else ():
            part = np.zeros((self.size, self.size), dtype=self.dtype)
            part[:, self.place(("scatter", mix.index(Fraction(1))))] = rows[:, self.place(sample)]
            yield part

    def _value(
        self,
        form: Form,
        mixes: dict[Sample, list[Fraction]],
        seen: dict[Any, Array],
        kind: int | None = None,
        drawn: Sample | None = None,
    ) -> Array:
        """The matrix that gives a vector, for a kind of component: in the mean, or for the one drawn."""

        def of(atom: Any) -> Array:
            if isinstance(atom, Slot):
                keys = [("mean", kind), *[drawn] * bool(drawn and not self.only_means)]
                rest = self._value(self.method.resting.get(atom, ZERO), mixes, seen, kind)
                return sum(map(self._coordinate, keys if atom.per_component else [atom]), rest)
            if isinstance(atom, Gradient) and atom.per_component:
                assert kind is not None
                slope: Array = self._hessians[kind] @ self._value(atom.point, mixes, seen, kind, drawn)
                slope[0, self.size - 1] += self.number(self.problem.linear(self.kinds[kind][1]))
                return slope
            if isinstance(atom, Gradient):
                slope = self._array([self.problem.curvatures]).T * self._value(atom.point, mixes, seen)
                slope[0, self.size - 1] += self.number(self.problem.shift)
                return slope
            assert isinstance(atom, Averaged)
            mix = enumerate(mixes[atom.sample] if atom.sample else self._shares)
            parts = (
                self.number(q) * self._value(unit(atom.atom), mixes, seen, k, atom.sample)
                for k, q in mix
                if q
            )
            return sum(parts, self._zeros(self.d))

        rows = self._zeros(self.d)
        for atom, q in form:
            if (key := (atom, kind, drawn)) not in seen:
                seen[key] = of(atom)
            rows += self.number(q) * seen[key]
        return rows


def follows_only_means(method: Method) -> bool:
    """Whether the samples are averaged out. By Jensen's inequality the moments can then only be too low."""
    return method.has_table and (method.reuses_a_sample or any(s.size > 1 for s in method.samples))


def can_follow(method: Method, problem: Quadratic) -> bool:
    """A sample that is used twice over makes a step nonlinear in its mix, unless the mix is one component."""
    single = not method.has_table and all(sample.size == 1 for sample in method.samples)
    return single or not method.reuses_a_sample or not problem.spread
