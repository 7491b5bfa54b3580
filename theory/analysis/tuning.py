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
Point = tuple[float, tuple[float, ...]]  # The logarithms of the cost and of the values.

MOST_OPEN, SECONDS = 4, 35
_GRID: tuple[float, ...] = (0.5, 3e-2, 2e-3, 1e-4, 3e-6, 1e-7, 1e-9, 1e-12)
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


def tuned(
    names: Sequence[str], whole: Sequence[str], cost: Callable[[Values], float], unit: float
) -> tuple[list[Values], bool]:
    """Short decimals near the least cost, the best first; and whether the search had time to finish.

    A coarse grid gives some starts, and Nelder and Mead's method refines their logarithms.
    The grid has pure numbers, and multiples of the `unit` of a step.
    """
    deadline = time.thread_time() + SECONDS

    @cache
    def cost_at(*numbers: int | Fraction) -> float:
        return cost(dict(zip(names, numbers, strict=True)))

    def decimals(logs: Sequence[float], digits: int, ways: Sequence[str]) -> tuple[int | Fraction, ...]:
        numbers = (math.exp(min(max(z, -200), 200)) for z in logs)
        return tuple(
            max(1, round(number)) if name in whole else Fraction(rounded(number, digits, way))
            for name, number, way in zip(names, numbers, ways, strict=True)
        )

    def objective(logs: Sequence[float]) -> float:
        is_late = time.thread_time() > deadline
        return math.inf if is_late else math.log(cost_at(*decimals(logs, 6, [ROUND_FLOOR] * len(names))))

    def refined(start: Point, reach: float, tolerance: float) -> Point:
        corner = np.array(start[1])
        options = {
            "initial_simplex": [corner, *(corner + reach * np.eye(len(names)))],
            "maxfev": 100 * len(names),
        }
        with np.errstate(invalid="ignore"):
            found = minimize(
                objective,
                corner,
                method="Nelder-Mead",
                options=options | {"xatol": 10 * tolerance, "fatol": tolerance},
            )
        return min(start, (found.fun, tuple(found.x)))

    values = _GRID[:: 1 + (len(names) - len(whole)) // 3 * (1 + len(names) // 4)]
    values += tuple(value * unit for value in values if not 0.1 < unit < 10)
    grid = product(*([0] if name in whole else np.log(values) for name in names))
    # Moderate values come first, in case a large rule leaves no time for the whole grid.
    timely = (
        logs
        for logs in sorted(grid, key=lambda logs: -min(logs))
        if time.thread_time() < deadline - SECONDS / 2
    )
    if not (starts := sorted((value, logs) for logs in timely if (value := objective(logs)) < math.inf)):
        return [], time.thread_time() < deadline
    best = min(refined(start, -1.0, 0.03) for start in starts[: len(names) + 1 - (len(names) == 1)])
    # A simplex that has collapsed on a ridge starts again.
    for reach in (0.7, -0.3, 0.1):
        before, best = best[0], refined(best, reach, 3e-4)
        if reach < 0.7 and best[0] > before - 1e-3:
            break
    candidates: list[tuple[int | Fraction, ...]] = []
    if time.thread_time() > deadline:
        return [dict(zip(names, decimals(best[1], 6, [ROUND_FLOOR] * len(names)), strict=True))], False
    for digits in (3, 4, 6):
        ways = product((ROUND_FLOOR, ROUND_CEILING), repeat=len(names))
        candidates += dict.fromkeys(decimals(best[1], digits, way) for way in ways)
        if min(cost_at(*numbers) for numbers in candidates) < math.exp(best[0] + _LOSS_BY_ROUNDING):
            break
    ranked = sorted(candidates, key=lambda numbers: cost_at(*numbers))
    return [
        dict(zip(names, numbers, strict=True)) for numbers in ranked if cost_at(*numbers) < math.inf
    ], True
