"""The best bound that a potential gives, and a short certificate for one that is a sliver worse."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from typing import Any

from scipy.optimize import brentq

from theory.analysis.conditions import FIRST_FLOOR, FLOOR, LEAST, UPPER, Conditions, Multiple
from theory.analysis.method import Method
from theory.analysis.problems import Problems
from theory.analysis.program import Program
from theory.analysis.pruning import pruned
from theory.analysis.rounding import Certificate, made_exact
from theory.analysis.sizes import natural_sizes
from theory.arithmetic.decimals import rounded

# What is given up for a margin, in the order tried.
_SLIVERS = (0.0005, 0.003, 0.02, 0.2, 1.0)
_SURE_MARGIN, _TIGHT = 1e-8, 1e-5
# Beyond so many points, the weaker inequalities would cost more time than they save the reader.
_PLAIN_POINTS = 3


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
        return Program(
            Conditions(self.method, self.problems, self._sizes, rate=self.rate, plain=plain), decay
        )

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
        @cache
        def margin(logarithm: float) -> float:
            """Any V with a margin gives a rate. Its size is fixed, or V = 0 would always do."""
            program.rescale(decay := math.exp(logarithm))
            found = program.solve(
                active, fixed={LEAST: 0}, decay=decay, normal=program.conditions.at_the_start
            )
            return found.margin - _SURE_MARGIN if found else -1

        high = math.log(min(1, self._fastest))
        for drop in (tolerance, 0.3, 1, 4):
            if margin(low := high - drop) > 0:
                edge = low if drop == tolerance else brentq(margin, low, high, xtol=tolerance / 4, disp=False)
                return math.exp(max(low, edge - tolerance / 2))
            high = low
        return None

    def certificate(self, best: Optimum, attained: Fraction | None = None) -> Certificate | None:
        """Where a problem attains the optimum, that very number is tried first."""
        program = self._program(len(self.method.all_points) <= _PLAIN_POINTS, best.decay)
        active = list(program.unknowns) if best.floors else _quiet(list(program.unknowns))
        is_tight = attained and best.upper <= attained * (1 + _TIGHT)
        if attained and is_tight and (found := _without_a_margin(program, active, best, attained)):
            return found
        for decay, fixed in self._targets(program, active, best):
            floats = {key: float(value) for key, value in fixed.items()}
            kept = pruned(program, active, floats, float(decay), tight=False)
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
            found, room, digits = (
                (_balanced(program, active, float(decay)), 200 * sliver, 2) if self.rate else (best, 0, 4)
            )
            if found:
                values = {UPPER: found.upper, **found.floors}.items()
                raised = {
                    key: rounded(value * (1 + sliver + room), digits, "ROUND_CEILING")
                    for key, value in values
                }
                yield (
                    decay,
                    {
                        key: Fraction(value)
                        for key, value in (raised | ({LEAST: 1} if self.rate else {})).items()
                    },
                )


def _without_a_margin(
    program: Program, active: list[Any], best: Optimum, upper: Fraction
) -> Certificate | None:
    near = {key: value * (1 + _TIGHT) for key, value in {UPPER: float(upper), **best.floors}.items()}
    if not (kept := pruned(program, active, near, 0, tight=True)):
        return None
    solution = program.solve(kept, fixed={UPPER: near[UPPER]}, costs=dict.fromkeys(best.floors, 1) or None)
    return made_exact(program.conditions, solution, {UPPER: upper}, Fraction(0), True) if solution else None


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
    # The solver cannot resolve a tiny inverse. The condition number then gives the order of the factor.
    problems = program.conditions.problems
    resolved = min(1, program.scale(LEAST)) * float(problems.flattest / problems.smoothness) / 1000
    return 1 / max(found.values[LEAST] if found else 0, resolved)


def _balanced(program: Program, active: Any, decay: float) -> Optimum | None:
    """The least `upper`. With a noise floor, the least sum of the two, each relative to its own best."""
    floors, fixed = [key for key in (FLOOR, FIRST_FLOOR) if key in active], {}
    if LEAST in active:
        program.rescale(decay, factor := _factor(program, active, decay))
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
    return Optimum(
        found.values[UPPER], decay, {k: found.values[k] * (found.values[k] > level / 1e4) for k in floors}
    )
