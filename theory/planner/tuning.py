"""The floating-point half of the planner: the cheapest parameters that a statement leaves free."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import sympy
from sympy import Symbol
from sympy.codegen.cfunctions import log1p

from theory.arithmetic.decimals import rounded
from theory.beyond.later.setting import chance
from theory.beyond.true_cost.rate import optimal_rate
from theory.checker.functions import as_sympy
from theory.paper.algorithms import SVRG
from theory.planner.certify import Guarantee, Uncertified, short, steps_needed
from theory.planner.request import Plan, Request
from theory.statements.proposition import is_scalar
from theory.symbols import D, Delta, L, S, T, b, beta, eps, eta, m, n, sigma

_GOLDEN = (math.sqrt(5) - 1) / 2
_MARGIN = 1 + 2e-5  # For rounding to six digits.


def least(cost: Callable[[float], float], low: float, high: float, precision: float) -> tuple[float, float]:
    """The least cost and its place, by golden section in the logarithm. Between infinities it moves down."""
    left, right = math.log(low), math.log(high)

    def probe(share: float) -> tuple[float, float]:
        place = left + share * (right - left)
        return cost(math.exp(place)), place

    lower, upper = probe(1 - _GOLDEN), probe(_GOLDEN)
    while right - left > precision:
        if lower[0] <= upper[0]:
            right = upper[1]
            lower, upper = probe(1 - _GOLDEN), lower
        else:
            left = lower[1]
            lower, upper = upper, probe(_GOLDEN)
    value, place = min(lower, upper)
    return value, math.exp(place)


@dataclass(frozen=True)
class Tunable(Guarantee):
    """A guarantee whose step is free, and with it at most one `knob`: the epoch length or a probability."""

    knob: Symbol | None = None

    @cached_property
    def _model(self) -> Callable[..., list[float]]:
        """In floats, at L = eps = 1: the steps needed, the calls of one step, and each hypothesis's slack."""
        hypotheses = [
            as_sympy(claim.slack)
            for claim in self.statement.hypotheses
            if is_scalar(claim) and not claim.has(T)
        ]
        parts = sympy.Tuple(
            steps_needed(self.statement.bound), self.calls.subs(S, T / m).diff(T), *hypotheses
        )
        # 1 + theta would lose theta, which is about 1 / n.
        parts = parts.subs({L: 1, eps: 1}).replace(
            lambda e: e.is_Pow and e.exp.has(m),
            lambda e: sympy.exp(e.exp * log1p(e.base - 1)),
        )
        arguments = (n, b, Delta, D, sigma, self.knob or sympy.Dummy(), eta, beta)
        model: Callable[..., list[float]] = sympy.lambdify(
            arguments, list(parts), "math", cse=True, docstring_limit=0
        )
        return model

    def _search(self, request: Request, knob: float) -> tuple[float, float, float, float]:
        """The fewest steps at this knob, the calls of one step, and the L eta and beta / L that give them."""
        # Scaling f and x brings any request to L = eps = 1.
        root, gap = math.sqrt(request.eps), float(request.smoothness * request.gap / request.eps)
        distance, noise = request.smoothness * (request.distance or 0) / root, (request.sigma or 0) / root
        fixed = (request.n, request.batch, gap, distance**2, noise, knob)

        def steps(step: float, young: float) -> float:
            try:
                needed, _, *slacks = self._model(*fixed, step, young)
            except (OverflowError, ZeroDivisionError):
                return math.inf
            return needed if needed > 0 and min(slacks) >= 0 else math.inf

        if self.statement.bound.has(beta):

            def best_young(step: float) -> tuple[float, float]:
                return least(lambda young: steps(step, young), 0.5 / (step * knob), 30 / (step * knob), 1e-2)

            typical = min(1, (request.batch / knob**2) ** (1 / 3))
            step = least(lambda step: best_young(step)[0], typical / 4, typical * 1.5, 1e-3)[1]
            needed, young = best_young(step)
        else:
            (needed, step), young = least(lambda step: steps(step, 1), 1e-100, 2, 1e-9), 1
        return needed, self._model(*fixed, step, young)[1], step, young

    def at(self, request: Request, knob: Any = 1) -> Plan:
        """The certified plan with the best step for this value of the knob."""
        *_, step, young = self._search(request, float(knob))
        values = {} if self.knob is None else {self.knob: knob}
        if self.statement.bound.has(beta):
            values[beta] = short(Fraction(young) * request.smoothness)

        def certified(chosen: Fraction) -> Plan:
            point = values | {eta: chosen}
            return self.certify(request, point | {T: self.iterations(request, point)})

        # The search only comes near a round optimum such as 1 / L, and may end on a hypothesis's very edge.
        plain = Fraction(rounded(step, 2))
        nearest = plain if math.isclose(plain, step, rel_tol=1e-4) else Fraction(step)
        try:
            return certified(short(nearest / request.smoothness))
        except Uncertified:
            return certified(short(Fraction(step * (1 - 1e-9)) / request.smoothness, "ROUND_FLOOR"))

    def cheapest(self, request: Request) -> Plan:
        if self.knob is None:
            return self.at(request)
        search = cache(lambda knob: self._search(request, knob))

        def calls(knob: float) -> float:
            needed, each, *_ = search(knob)
            return math.log(needed) + math.log(each)

        if self.knob == chance:
            best = least(calls, request.batch / (100 * request.n), 1, 1e-3)[1]
            return self.at(request, short(best))
        best = least(calls, 1, 100 * request.n, 1e-2)[1]
        plans = (self.at(request, length) for length in _whole_epochs(lambda m: search(m)[0], best))
        return min(plans, key=lambda plan: plan.ifo)


def _whole_epochs(steps: Callable[[float], float], best: float) -> list[int]:
    """Epoch lengths near the best one that waste nothing when the number of epochs is rounded."""
    lengths, epochs = {math.floor(best), math.ceil(best)}, steps(best) / best
    for count in {math.floor(epochs), math.ceil(epochs)} - {0} if epochs < 1000 else ():
        low, high = 0, 16 * math.ceil(best)
        while high - low > max(1, high * 1e-4):
            middle = (low + high) // 2
            low, high = (low, middle) if steps(middle) * _MARGIN <= count * middle else (middle, high)
        lengths.add(high)
    return sorted(lengths)


SHARPENED = Tunable("svrg", "sharpened", optimal_rate, SVRG, m)
