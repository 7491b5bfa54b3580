"""Values for the parameters that were left open. The search knows nothing of what they mean."""

import math
import time
from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from functools import cache
from itertools import combinations, product

import numpy as np
from scipy.optimize import minimize

from theory.analysis.source import Unsupported
from theory.arithmetic.decimals import rounded

Values = dict[str, int | Fraction]

MOST_OPEN, SECONDS = 4, 35
_STARTS = (0.5, 1e-2, 1e-4, 1e-7, 1e-10)
_LOSS_BY_ROUNDING = 0.002


def whole_numbers(names: Sequence[str], traced: Callable[[Values], object]) -> Sequence[str]:
    """The fewest parameters that must be whole for the rule to run, such as a batch size."""
    failures = []
    for whole in (some for size in range(len(names) + 1) for some in combinations(names, size)):
        for share in (Fraction(3, 7), Fraction(1, 10**10)):
            try:
                traced({name: 2 if name in whole else share for name in names})
                return whole
            except Unsupported:
                raise
            except ValueError as failure:
                failures.append(failure)
    raise failures[0]


def tuned(names: Sequence[str], whole: Sequence[str], cost: Callable[[Values], float]) -> list[Values]:
    """Short decimals near the least cost, the best first; none if the cost is infinite wherever it was tried.

    A coarse grid gives the start, and Nelder and Mead's method refines it, in the logarithms of the values.
    """
    deadline = time.monotonic() + SECONDS

    @cache
    def cost_at(*numbers: int | Fraction) -> float:
        return cost(dict(zip(names, numbers, strict=True)))

    def decimals(logs: Sequence[float], digits: int, ways: Sequence[str]) -> tuple[int | Fraction, ...]:
        numbers = (math.exp(min(max(z, -60), 60)) for z in logs)
        return tuple(
            max(1, round(number)) if name in whole else Fraction(rounded(number, digits, way))
            for name, number, way in zip(names, numbers, ways, strict=True)
        )

    def objective(logs: Sequence[float]) -> float:
        is_late = time.monotonic() > deadline
        return math.inf if is_late else math.log(cost_at(*decimals(logs, 6, [ROUND_FLOOR] * len(names))))

    starts = _STARTS[:: 1 + (len(names) - len(whole) > 2)]
    best = np.array(
        min(product(*([0] if name in whole else np.log(starts) for name in names)), key=objective)
    )
    if (least := objective(best)) == math.inf:
        return []
    for reach in (2.0, -0.5, 0.3, -0.1):
        # A simplex that has collapsed on a ridge starts again.
        options = {
            "initial_simplex": [best, *(best + reach * np.eye(len(names)))],
            "xatol": 3e-3,
            "fatol": 3e-4,
        }
        with np.errstate(invalid="ignore"):
            found = minimize(
                objective, best, method="Nelder-Mead", options=options | {"maxfev": 120 * len(names)}
            )
        gain = least - found.fun
        best, least = (found.x, found.fun) if gain > 0 else (best, least)
        if gain < 1e-3 and reach != 2:
            break
    candidates: list[tuple[int | Fraction, ...]] = []
    for digits in (3, 4, 6):
        ways = product((ROUND_FLOOR, ROUND_CEILING), repeat=len(names))
        candidates += dict.fromkeys(decimals(best, digits, way) for way in ways)
        if min(cost_at(*numbers) for numbers in candidates) < math.exp(least + _LOSS_BY_ROUNDING):
            break
    ranked = sorted(candidates, key=lambda numbers: cost_at(*numbers))
    return [dict(zip(names, numbers, strict=True)) for numbers in ranked if cost_at(*numbers) < math.inf]
