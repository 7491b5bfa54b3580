"""How the cost of reaching an accuracy scales: exponents fitted to real runs.

An O(.) says nothing about a finite range, so a fitted exponent is compared with the exponent, over the same
range, of the explicit cost that the ledger proves. The certified steps are short enough that a run follows
the gradient flow, and the exponents then follow from the step. So the fit is repeated with a tuned step.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, tee
from typing import Any, Literal, NamedTuple

import numpy as np

from solvers import GDSVRG, MSVRG, SVRG, FiniteSum
from solvers.checks import Array
from svrg_workbench.validation.checks import Check
from svrg_workbench.validation.guarantees import Guarantee
from svrg_workbench.validation.sampling import crossing, progress, restarts
from svrg_workbench.validation.statistics import estimate
from theory.paper.complexity.cost import IFO
from theory.symbols import Delta, K, L, T, eps, eta

# Half the distance between the exponents that are to be told apart: 1/2, 2/3, 5/6 and 1.
MARGIN = 1 / 12
SEEDS = 8
LONGEST_STEP = 2  # Times 1/L. Beyond it even gradient descent can diverge.

Unit = Literal["calls", "steps"]


class Tuned(NamedTuple):
    """The best steps, as multiples of the prescribed ones, and their costs, one row a seed."""

    factors: Sequence[float]
    costs: Array


@dataclass(frozen=True)
class Exponent:
    """The cost of `points` against `grid`, where each point is a complexity statement at one accuracy."""

    variable: str
    grid: Sequence[float]
    points: Sequence[Guarantee]
    unit: Unit = "calls"
    remark: str = ""
    seeds: int = SEEDS

    @cached_property
    def certified(self) -> Array:
        return np.array([float(point.value(IFO if self.unit == "calls" else T)) for point in self.points])

    @cached_property
    def prescribed(self) -> Array:
        """The measured costs with the statement's step, one row a seed."""
        return np.transpose([_costs(point, 1, self.unit, self.seeds) for point in self.points])

    @cached_property
    def tuned(self) -> Tuned:
        factors, costs = zip(*(_tune(point, self.unit) for point in self.points), strict=True)
        return Tuned(factors, np.transpose(costs))

    def slopes(self, costs: Array) -> Array:
        """Least squares on logarithms, for each row. NaN where a run did not reach its accuracy."""
        centred = np.log(self.grid) - np.log(self.grid).mean()
        return np.asarray(np.log(np.where(np.isfinite(costs), costs, np.nan)) @ centred / (centred @ centred))

    def check(self) -> Check:
        """Holds if the whole interval of the fitted exponent is within MARGIN of the certified one."""
        mean, low, high = map(float, estimate(self.slopes(self.prescribed) - self.slopes(self.certified)))
        interval = max(0.0, low, -high), max(-low, high)
        first = self.points[0]
        repaired = "as repaired" if first.repaired else ""
        span = f"{self.variable} from {self.grid[0]:.5g} to {self.grid[-1]:.5g}"
        settings = ", ".join(filter(None, [self.remark, span, repaired, f"{self.seeds} seeds"]))
        quantity = f"|fitted - certified| exponent of {self.unit} in {self.variable}"
        return Check(first.id, first.instance.name, settings, quantity, "fit", abs(mean), MARGIN, interval)

    def row(self) -> dict[str, Any]:
        """The exponents, as `svrg validate --json` prints them."""
        fitted, tuned = (
            list(map(float, estimate(self.slopes(costs)))) for costs in (self.prescribed, self.tuned.costs)
        )
        return {
            "statement": self.points[0].id,
            "cost": self.unit,
            "against": self.variable,
            "remark": self.remark,
            "certified": float(self.slopes(self.certified)),
            "fitted": fitted[0],
            "interval": fitted[1:],
            "tuned": tuned[0],
            "tuned_interval": tuned[1:],
            "step_factors": self.tuned.factors,
        }


def table_cells(row: dict[str, Any]) -> list[str]:
    """An exponent's `row` for a person: its statement, what it is of, and the three slopes."""
    return [
        row["statement"],
        ", ".join(filter(None, [f"{row['cost']} in {row['against']}", row["remark"]])),
        f"{row['certified']:.3f}",
        f"{row['fitted']:.3f} ± {row['interval'][1] - row['fitted']:.3f}",
        f"{row['tuned']:.2f} ± {row['tuned_interval'][1] - row['tuned']:.2f}",
    ]


def cost(point: Guarantee, factor: float, unit: Unit, seed: int) -> float:
    """What one run spends, with `factor` times the prescribed step, until its output is eps-accurate.

    The run may stop within an epoch, and the cost is interpolated. It is infinite if the run falls short.
    """
    accuracy, step, instance = point.value(eps), factor * point.value(eta), point.instance
    method: Any = point.method
    if isinstance(method, MSVRG):  # Its step would change with the length of the run.
        method = SVRG(step, method.epoch_length, method.batch, method.weights)
    method = replace(method, step=step)
    if isinstance(method, GDSVRG):
        # Restarts shorten as the step grows, so that each covers the same stretch of the flow.
        return _restarted_cost(
            point, replace(method, restart_length=math.ceil(method.restart_length / factor)), seed
        )
    # Along the gradient flow Delta/(step * eps) steps suffice, and noise may ask for more.
    for slack in (1.5, 6):
        length = math.ceil(slack * point.value(Delta) / (step * accuracy))
        run = instance.once(progress, method, length, seed)
        if math.isfinite(spent := run.calls_to(accuracy) if unit == "calls" else run.steps_to(accuracy)):
            break
    return spent


def _restarted_cost(point: Guarantee, method: GDSVRG, seed: int) -> float:
    problem, x0, accuracy = point.instance.problem, point.instance.x0, point.value(eps)
    calls, levels = [0], [float(np.sum(problem.snapshot(x0).gradient ** 2))]
    _, replay = tee(point.instance.once(_kept_restarts, method, seed))
    for ifo, level in islice(replay, point.value(K)):
        calls.append(ifo)
        levels.append(level)
        if not accuracy < level < levels[-2]:
            break
    return crossing(np.array(calls), np.array(levels), accuracy)


def _kept_restarts(problem: FiniteSum, x0: Array, method: GDSVRG, seed: int) -> Iterator[tuple[int, float]]:
    """Copies of this replay the restarts so far, so that a finer accuracy goes on from a coarser one."""
    return tee(restarts(problem, x0, method, seed))[0]


def _costs(point: Guarantee, factor: float, unit: Unit, seeds: int = SEEDS) -> Array:
    """The cost for each seed. Once a seed has fallen short, the rest are not run."""
    costs = np.full(seeds, np.inf)
    for seed in range(seeds):
        costs[seed] = cost(point, factor, unit, seed)
        if np.isinf(costs[seed]):
            break
    return costs


def _tune(point: Guarantee, unit: Unit) -> tuple[float, Array]:
    """Halve the step from LONGEST_STEP until the mean cost rises. The same seeds choose and measure it."""
    factor = 2.0 ** max(0, math.floor(math.log2(LONGEST_STEP / point.value(L * eta))))
    best = factor, _costs(point, factor, unit)
    while (factor := factor / 2) >= 1:
        if (costs := _costs(point, factor, unit)).mean() > best[1].mean():
            break
        best = factor, costs
    return best
