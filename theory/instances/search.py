"""The search for a counterexample: evolve candidates in floats, round the best to plain fractions, check it.

Nothing trusts the search: what it returns has been checked exactly. It is seeded, and bounded by a count of
steps, so it gives the same answer every time.
"""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np

from theory.checker.terms import Claim
from theory.instances.constraints import Constraints
from theory.instances.estimator import Array
from theory.instances.evaluator import TooLong
from theory.instances.instance import Instance
from theory.instances.population import NOISE, SLOPE, Population, Shape
from theory.statements.proposition import Proposition
from theory.symbols import f_star

Codes = dict[Hashable, Array]

_CANDIDATES, _PARENTS, _GENERATIONS, _SHAPES = 192, 12, 12, 60
_MOST_STEPS, _STEPS_OF_A_CHECK, _PATIENCE = 150_000, 3000, 150_000
_BROKEN = 10 * NOISE
_UNDEFINED = (ValueError, ArithmeticError, RecursionError)


def find_counterexample(statement: Proposition) -> Instance | None:
    """An instance that meets every hypothesis and breaks a conclusion, if one is found."""
    search = _Search(statement, _MOST_STEPS)
    return search.first(statement.conclusions, lambda found: found.refutes(statement, _PATIENCE))


def find_example(statement: Proposition) -> Instance | None:
    """An instance that meets every hypothesis, if one is found."""
    return _Search(statement, _MOST_STEPS // 20).first(
        [None], lambda found: found.meets(statement, _PATIENCE)
    )


class _Search:
    def __init__(self, statement: Proposition, steps: int) -> None:
        self.constraints, self.steps = Constraints(statement), steps
        self.random = np.random.default_rng(0)

    def first(self, goals: Sequence[Claim | None], is_right: Callable[[Instance], bool]) -> Instance | None:
        checked: list[Instance] = []
        for shape, goal in self._attempts(goals):
            with suppress(*_UNDEFINED), np.errstate(all="ignore"):
                codes = self._evolved(shape, goal)
                if codes is not None and (found := self._rounded(shape, goals, goal, codes)) not in checked:
                    checked.append(found)
                    if self._passes(found, is_right):
                        return found
        return None

    def _passes(self, found: Instance, is_right: Callable[[Instance], bool]) -> bool:
        """The exact check, paid for in steps of the search. One that runs out of patience costs the most."""
        self.steps -= _STEPS_OF_A_CHECK
        try:
            return is_right(found)
        except TooLong:
            self.steps -= _PATIENCE // 2
            return False

    def _attempts(self, goals: Sequence[Claim | None]) -> Iterator[tuple[Shape, Claim | None]]:
        """Shapes, the simplest first, each with the conclusion to aim at."""
        # Double wells come last, with steps of their own, so that they displace no plainer instance.
        for is_well, steps in ((False, self.steps), (True, self.steps // 6)):
            self.steps = steps
            for attempt, goal in product(range(0, _SHAPES, 1 + is_well), goals):
                if self.steps > 0:
                    yield Shape(self.random, 1 + (attempt + 1) // 2, is_well), goal

    def _scored(
        self, shape: Shape, goal: Claim | None, count: int, codes: Codes, pinned: Mapping[Hashable, Array]
    ) -> tuple[Population, Array]:
        population = Population(self.constraints, shape, count, codes, pinned)
        try:
            return population, population.scores(goal)
        finally:
            self.steps -= population.steps

    def _evolved(self, shape: Shape, goal: Claim | None) -> Codes | None:
        """The codes of a candidate that seems to break the goal. A population that stalls is given up."""
        codes: Codes = {}
        records: list[float] = []
        while True:
            _, scores = self._scored(shape, goal, _CANDIDATES, codes, {})
            parents = np.argsort(-scores, kind="stable")[:_PARENTS]
            records.append(best := scores[parents[0]])
            if best > _BROKEN:
                return {name: code[parents[:1]] for name, code in codes.items()}
            distance = [-record - 2 * (record < -2) for record in records]
            stalled = (
                len(records) > 2 and (records[-3] < -2) == (best < -2) and distance[-1] > 0.8 * distance[-3]
            )
            if stalled or best == -np.inf or len(records) == _GENERATIONS or self.steps < 0:
                return None
            codes = self._children(codes, parents)

    def _children(self, codes: Codes, parents: Array) -> Codes:
        """The parents, and copies of them with some codes nudged and a few drawn afresh."""
        lineage = np.resize(parents, _CANDIDATES)
        stride = 10 ** self.random.uniform(-2.3, -0.5, _CANDIDATES)
        children = {}
        for name, code in codes.items():
            luck = self.random.random(_CANDIDATES)
            luck[:_PARENTS] = 1
            nudged = code[lineage] + (luck < 0.6) * stride * self.random.standard_normal(_CANDIDATES)
            children[name] = np.where(luck < 0.12, self.random.random(_CANDIDATES), np.clip(nudged, 0, 1))
        return children

    def _rounded(
        self, shape: Shape, goals: Sequence[Claim | None], goal: Claim | None, codes: Codes
    ) -> Instance:
        """Give each unknown in turn the plainest value that still breaks the goal. Later ones follow it."""
        population, (score,) = self._scored(shape, goal, 1, codes, {})
        for earlier in goals[: goals.index(goal)]:  # The exact check reads their unknowns too.
            with suppress(*_UNDEFINED):
                population.scores(earlier)
        values = {name: np.ravel(value)[0] for name, value in population.values.items()}
        exact: dict[Hashable, Fraction] = {}
        for name in list(values):
            options = _fractions(
                float(values[name]),
                zero_first=name == f_star or (isinstance(name, tuple) and name[0] == SLOPE),
            )
            pinned: Codes = {other: np.float64(value) for other, value in exact.items()}
            pinned[name] = np.array(options, dtype=float)
            tried, scores = self._scored(shape, goal, len(options), dict(codes), pinned)
            if not (good := np.flatnonzero(scores > max(_BROKEN, min(score / 4, 0.01)))).size:
                raise ValueError("No fraction serves.")
            exact[name], score = options[good[0]], scores[good[0]]
            values |= {key: np.broadcast_to(v, len(options))[good[0]] for key, v in tried.values.items()}
        return population.instance(exact)


def _fractions(value: float, zero_first: bool) -> list[Fraction]:
    """Plain fractions, then ever closer ones on both sides of the value."""
    near = [Fraction(value).limit_denominator(10**digits) for digits in range(8)]
    for digits in range(5) if value else ():
        unit = Fraction(10) ** (math.floor(math.log10(abs(value))) - digits)
        near += [(Fraction(value) // unit + up) * unit for up in (0, 1)]
    return [*([Fraction(0)] * zero_first), *_plain(), *sorted(near, key=_height)]


@cache
def _plain() -> list[Fraction]:
    sizes = (1, 2, 3, 4, 5, 6, 8, 10)
    fractions = sorted({Fraction(sign * p, q) for p in sizes for q in sizes for sign in (1, -1)}, key=_height)
    return [fractions[0], Fraction(0), *fractions[1:], *(Fraction(10) ** k for k in (2, -2, 3, -3))]


def _height(q: Fraction) -> tuple[int, int, bool]:
    return abs(q.numerator) * q.denominator, q.denominator, q < 0
