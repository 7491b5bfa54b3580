"""The best bound that a potential gives, and a short certificate for one that is a sliver worse."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from theory.analysis.conditions import FIRST_FLOOR, FLOOR, LEAST, UPPER, Conditions, Multiple, Term
from theory.analysis.method import Method
from theory.analysis.problems import Problems
from theory.analysis.program import Program, Solution
from theory.analysis.rounding import Certificate, made_exact
from theory.analysis.sizes import natural_sizes
from theory.arithmetic.decimals import rounded

# What is given up for a margin, in the order tried.
_SLIVERS = (0.0005, 0.003, 0.02, 0.2, 1.0)
_LEAST_MARGIN, _AMPLE_MARGIN, _TIGHT = 1e-8, 1e-5, 1e-5
_LARGEST_FACTOR = 1e9  # In front of a linear rate.
_PRUNING_SECONDS = 1.5


@dataclass(frozen=True)
class Optimum:
    """In floats, so no verdict."""

    upper: float
    decay: float
    floors: dict[str, float]

    @property
    def steps(self) -> float:
        """Proportional to the steps that an accuracy takes."""
        return 1 / -math.log1p(-self.decay) if self.decay else self.upper


class Search:
    """For a bound on the sum of the squared gradients, or for a linear rate."""

    def __init__(self, method: Method, problems: Problems, rate: bool) -> None:
        self.method, self.problems, self.rate = method, problems, rate
        self._sizes, self._fastest = natural_sizes(method, problems)

    def _program(self, plain: bool, decay: float) -> Program:
        return Program(Conditions(self.method, self.problems, self._sizes, rate=self.rate, plain=plain), decay)

    def optimum(self, tolerance: float = 1e-3) -> Optimum | None:
        """One with no noise floor, if there is any. The tolerance is that of the decay."""
        if not self._fastest > 0:
            return None
        program = self._program(False, min(1, self._fastest) * self.rate)
        everything = list(program.unknowns)
        for active in dict.fromkeys((tuple(_quiet(everything)), tuple(everything))):
            decay = self._greatest_decay(program, active, tolerance) if self.rate else 0
            if decay is not None and (found := _balanced(program, active, decay)):
                return found
        return None

    def _greatest_decay(self, program: Program, active: tuple[Any, ...], tolerance: float) -> float | None:
        high = min(1, self._fastest)
        guess = min(_factor(program, active, high / 100), _LARGEST_FACTOR)

        def holds(decay: float) -> bool:
            program.rescale(decay, guess)
            found = program.solve(active, costs={UPPER: 1}, fixed={LEAST: 1}, decay=decay)
            return found is not None and 0 < found.values[UPPER] < 1000 * guess

        for factor in (1 + tolerance, 1.2, 2, 8, 100):
            if holds(low := high / factor):
                break
            high = low
        else:
            return None
        while high > low * (1 + 1.01 * tolerance):
            middle = math.sqrt(low * high)
            low, high = (middle, high) if holds(middle) else (low, middle)
        return low

    def certificate(self, best: Optimum, attained: Fraction | None = None) -> Certificate | None:
        """Where a problem attains the optimum, that very number is tried first."""
        program = self._program(True, best.decay)
        active = list(program.unknowns) if best.floors else _quiet(list(program.unknowns))
        if attained and best.upper <= attained * (1 + _TIGHT):
            near = {key: value * (1 + _TIGHT) for key, value in {UPPER: attained, **best.floors}.items()}
            if (kept := _pruned(program, active, near, 0, tight=True)) and (
                solution := program.solve(kept, fixed={UPPER: near[UPPER]}, costs=dict.fromkeys(best.floors, 1) or None)
            ):
                if found := made_exact(program.conditions, solution, {UPPER: attained}, Fraction(0), True):
                    return found
        for decay, fixed in self._targets(program, active, best):
            floats = {key: float(value) for key, value in fixed.items()}
            kept = _pruned(program, active, floats, float(decay), tight=False)
            solution = program.solve(kept, fixed=floats, decay=float(decay)) if kept else None
            if solution and (found := made_exact(program.conditions, solution, fixed, decay, False)):
                return found
        return None

    def _targets(
        self, program: Program, active: list[Any], best: Optimum
    ) -> Iterator[tuple[Fraction, dict[str, Fraction]]]:
        for sliver in _SLIVERS:
            decay = Fraction(rounded(best.decay / (1 + sliver), 4, "ROUND_FLOOR"))
            # The factor in front of a rate matters little, and grows fast as the rate nears its best.
            found, room, digits = (_balanced(program, active, float(decay)), 0.1, 2) if self.rate else (best, 0, 4)
            if found:
                values = {UPPER: found.upper, **found.floors}.items()
                raised = {key: rounded(value * (1 + sliver + room), digits, "ROUND_CEILING") for key, value in values}
                yield decay, {key: Fraction(value) for key, value in (raised | ({LEAST: 1} if self.rate else {})).items()}


def _quiet(unknowns: list[Any]) -> list[Any]:
    """Those that do not rest on a bound on the variance."""
    return [
        unknown
        for unknown in unknowns
        if unknown not in (FLOOR, FIRST_FLOOR)
        and not (isinstance(unknown, Multiple) and unknown.inequality.kind == "variance")
    ]


def _factor(program: Program, active: Any, decay: float) -> float:
    """The least `upper` at this decay. Its inverse is found, since that program is always feasible."""
    program.rescale(decay)
    found = program.solve(active, costs={LEAST: -1}, fixed={UPPER: 1}, decay=decay)
    return 1 / found.values[LEAST] if found and found.values[LEAST] > 0 else math.inf


def _balanced(program: Program, active: Any, decay: float) -> Optimum | None:
    """The least `upper`. With a noise floor, the least sum of the two, each relative to its own best."""
    floors, fixed = [key for key in (FLOOR, FIRST_FLOOR) if key in active], {}
    if LEAST in active:
        if (factor := _factor(program, active, decay)) == math.inf:
            return None
        program.rescale(decay, factor)
        if not floors:
            return Optimum(factor, decay, {})
        fixed[LEAST] = 1.0
    solve = partial(program.solve, active, fixed=fixed, decay=decay)
    if (found := solve(costs={UPPER: 1})) and floors:
        lowest = solve(costs=dict.fromkeys(floors, 1)) or found
        floor = max(sum(lowest.values[key] for key in floors), 1e-9 * program.scale(FLOOR))
        costs = {UPPER: 1 / found.values[UPPER], **dict.fromkeys(floors, 1 / floor)}
        found = solve(costs=costs)
    if found is None or not found.values[UPPER] > 0:
        return None
    level = sum(found.values[key] for key in floors)
    return Optimum(found.values[UPPER], decay, {k: found.values[k] * (found.values[k] > level / 1e5) for k in floors})


def _pruned(program: Program, active: list[Any], fixed: dict[str, float], decay: float, tight: bool) -> list[Any]:
    """As few unknowns as reach the fixed bound with a margin. They make a proof that a person can read."""

    def solved(kept: list[Any]) -> Solution | None:
        return program.solve(kept, fixed=fixed, decay=decay)

    if (first := solved(active)) is None or first.margin < -_LEAST_MARGIN:
        return []
    # A vector that nothing bounds leaves no margin until it is pruned.
    needed = min(first.margin / 10, _AMPLE_MARGIN) if first.margin > _LEAST_MARGIN and not tight else -_LEAST_MARGIN
    deadline = time.process_time() + _PRUNING_SECONDS

    def drop(some: list[Any]) -> None:
        nonlocal active
        if not some or time.process_time() > deadline:
            return
        unwanted = set(some)
        fewer = [unknown for unknown in active if unknown not in unwanted]
        if (found := solved(fewer)) and found.margin > needed:
            active = fewer
        elif len(some) > 1:
            drop(some[: len(some) // 2])
            drop(some[len(some) // 2 :])

    terms = [unknown for unknown in active if isinstance(unknown, Term)]
    for feature in reversed(program.conditions.features):
        drop_all = [term for term in terms if feature in term.vectors and len(term.vectors) == 2 and term in active]
        if drop_all and (found := solved(fewer := [u for u in active if u not in drop_all])) and found.margin > needed:
            active = fewer
    drop([term for term in terms[:0:-1] if term in active])
    multiples = sorted((u for u in active if isinstance(u, Multiple)), key=lambda u: abs(first.sizes[u]))
    for kinds in (("interpolation",), ("tangent", "gradient"), ("descent", "lipschitz", "least", "dominated", "variance")):
        drop([unknown for unknown in multiples if unknown.inequality.kind in kinds])
    return active
