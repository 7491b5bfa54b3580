"""Expected inner products and values of f, in terms of as few unknown numbers as the tower rule allows.

Each vector is split along *axes*: differences between neighbours, means and deviations over the components,
and the noise of each sample. An axis has a natural size, which keeps the program well scaled at any n.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, Literal

from theory.analysis.forms import ZERO, Form, Number, total, unit
from theory.analysis.method import Method
from theory.analysis.moments import chance_of_a_hit
from theory.analysis.problems import Problems
from theory.analysis.vectors import (
    ITERATE,
    STAR,
    Averaged,
    Gradient,
    IfDrawn,
    Minimiser,
    Sample,
    Slot,
    averaged,
    gradient,
    if_drawn,
    per_component,
    samples,
    substituted,
)

VARIANCE = "variance"  # The unknown sigma^2.
_BEFORE = Sample(-1, 0)


@dataclass(frozen=True)
class Axis:
    vector: Form
    size: float
    kind: Literal["common", "deviation", "noise", "hit"]
    """The same for all components; of mean 0 over them; a sample's mean of a deviation; or a centred hit."""
    latest: Sample
    source: int = -1
    """The axis that a noise or a hit is made from."""


class Gram:
    """Unknowns are pairs of axes (a, c) with a <= c, and the rise of f from a point's neighbour to it."""

    def __init__(self, method: Method, problems: Problems, sizes: Mapping[Any, float]) -> None:
        self.method, self._problems, self._sizes = method, problems, sizes
        star = bool(problems.strongly_convex)
        self.axes: list[Axis] = []
        self._origin = STAR if star else ZERO
        self._atoms: dict[Any, Form] = {}
        self._derived: dict[tuple[str, Sample, int], Form] = {}
        self._inner: dict[tuple[int, int], Form] = {}
        self._numerators: dict[Form, tuple[int, list[tuple[int, int]]]] = {}
        self._neighbours: dict[Form, Form | None] = {ITERATE: None}
        if star:
            self._neighbours[STAR] = ITERATE

    def resting(self, slot: Slot) -> Form:
        """What an entry is measured from: its value at a start from x, or from x* if that is no farther."""
        rest = self.method.resting.get(slot, self._origin)
        is_point, is_far = unit(slot) in self.method.points, 2 * self._sizes[slot] >= self._sizes[Slot(0)]
        from_star = self._origin and (is_far if is_point else slot.per_component)
        return substituted(rest, {Slot(0): STAR}) if from_star else rest

    def _axis(self, vector: Form, size: float, kind: Any = "common", source: int = -1) -> Form:
        self.axes.append(Axis(vector, size or 1.0, kind, _latest(vector), source))
        return unit(len(self.axes) - 1)

    def _both(self, vector: Form, size: float) -> Form:
        mean = averaged(vector)
        return self._axis(mean, size) + self._axis(vector - mean, size, "deviation")

    def split(self, vector: Form) -> Form:
        """The vector along the axes."""

        def along(atom: Any) -> Form:
            if atom not in self._atoms:
                self._atoms[atom] = self._split(atom)
            return self._atoms[atom]

        return vector.mapped(along)

    def _split(self, atom: Any) -> Form:
        whole = unit(atom)
        if isinstance(atom, Minimiser):
            return self._axis(whole, 1)
        if isinstance(atom, Slot):
            rest = self.resting(atom)
            new = self._both if atom.per_component else self._axis
            return self.split(rest) + new(whole - rest, self._sizes[atom])
        if isinstance(atom, Gradient):
            return self._gradient(atom)
        parts = self.split(unit(atom.atom))
        if isinstance(atom, IfDrawn):
            hits = parts.mapped(partial(self._derive, "hit", atom.sample))
            return parts * chance_of_a_hit(self.method.n, atom.sample.size) + hits
        assert isinstance(atom, Averaged)
        mean = Form((axis, q) for axis, q in parts if self.axes[axis].kind != "deviation")
        if atom.sample is None:
            return mean
        if _latest(unit(atom.atom)) >= atom.sample:  # The tower rule says nothing of it.
            return self._axis(whole, self.length(parts))
        return mean + (parts - mean).mapped(partial(self._derive, "noise", atom.sample))

    def _gradient(self, atom: Gradient) -> Form:
        whole, point = unit(atom), atom.point
        if (near := self.neighbour(point)) is None:
            if not atom.per_component:
                return self._axis(whole, 1)
            deviation = self._axis(whole - gradient(point), self._sizes[VARIANCE], "deviation")
            return self.split(gradient(point)) + deviation
        size = self._problems.smoothness * self.length(self.split(point - near))
        if self._problems.curvature(of_components=True) >= 0:
            size = min(
                size, math.sqrt(size)
            )  # By co-coercivity, since the gradient at the iterate has size 1.
        before = gradient(near, atom.per_component)
        if per_component(point):
            return self.split(before) + self._both(whole - before, size)
        if not atom.per_component:
            return ZERO if point == STAR else self.split(before) + self._axis(whole - before, size)
        means = gradient(point) - gradient(near)
        return self.split(before + means) + self._axis(whole - before - means, size, "deviation")

    def _derive(self, kind: str, sample: Sample, source: int) -> Form:
        if (key := (kind, sample, source)) not in self._derived:
            old = self.axes[source].vector
            if kind == "noise":
                vector = averaged(old, sample)
            else:
                vector = if_drawn(old, sample) - old * chance_of_a_hit(self.method.n, sample.size)
            size = self.axes[source].size * math.sqrt(self._variance(kind, sample))
            self._derived[key] = self._axis(vector, size, kind, source)
        return self._derived[key]

    def _variance(self, kind: str, sample: Sample) -> Fraction:
        if kind == "noise":
            return Fraction(1, sample.size)
        return (often := chance_of_a_hit(self.method.n, sample.size)) * (1 - often)

    def neighbour(self, point: Form) -> Form | None:
        """The nearest earlier point that is no more random."""
        if point not in self._neighbours:
            self.split(point)
            options = [p for p in self._neighbours if not per_component(p) and _latest(p) <= _latest(point)]
            self._neighbours[point] = min(options, key=lambda p: self.length(self.split(point - p)))
        return self._neighbours[point]

    def length(self, parts: Form) -> float:
        return math.hypot(*(q * self.axes[axis].size for axis, q in parts))

    def inner(self, a: int, c: int) -> Form:
        """The expected mean inner product of two axes."""
        if (pair := (min(a, c), max(a, c))) not in self._inner:
            early, late = sorted((self.axes[a], self.axes[c]), key=lambda axis: axis.latest)
            kinds, centred = {early.kind, late.kind}, late.kind in ("noise", "hit")
            if centred and early.latest == late.latest and len(kinds) == 1:
                found = self.inner(early.source, late.source) * self._variance(late.kind, late.latest)
            elif (centred and early.latest < late.latest) or (
                "deviation" in kinds and kinds & {"common", "noise"}
            ):
                found = ZERO
            else:
                found = unit(pair)
            self._inner[pair] = found
        return self._inner[pair]

    def products(self, *parts: tuple[Number, Form, Form]) -> Form:
        """The sum of weight * <u, w>. It is added up in integers, which are much faster than fractions."""
        terms = [(Fraction(weight), self._whole(u), self._whole(w)) for weight, u, w in parts]
        common = math.lcm(*(weight.denominator * m * k for weight, (m, _), (k, _) in terms))
        sums: defaultdict[tuple[int, int], int] = defaultdict(int)
        for weight, (m, left), (k, right) in terms:
            factor = weight.numerator * (common // (weight.denominator * m * k))
            for (a, p), (c, q) in product(left, right):
                sums[min(a, c), max(a, c)] += factor * p * q
        return Form(
            (key, Fraction(q * r, common)) for pair, q in sums.items() if q for key, r in self.inner(*pair)
        )

    def _whole(self, vector: Form) -> tuple[int, list[tuple[int, int]]]:
        """A denominator, and the numerators along the axes."""
        if vector not in self._numerators:
            parts = self.split(vector)
            common = math.lcm(*(q.denominator for _, q in parts))
            self._numerators[vector] = (
                common,
                [(axis, q.numerator * (common // q.denominator)) for axis, q in parts],
            )
        return self._numerators[vector]

    def gap(self, point: Form) -> Form:
        """f(point) - f*."""
        if point == STAR:
            return ZERO
        near = self.neighbour(point)
        return total([unit(point), *([self.gap(near)] if near is not None else [])])


def _latest(vector: Form) -> Sample:
    return max(samples(vector), default=_BEFORE)
