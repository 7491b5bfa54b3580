"""How far a run got, judged by a loss that another method reaches from where it ended."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse

from solvers import Result
from solvers.checks import Array
from solvers.data.scaling import column_sizes
from solvers.problems.losses import LOSSES
from solvers.problems.network import Network
from svrg_workbench.fitting.models import Task

TOLERANCE = 0.01
"""A run is near if its excess loss is within this share of both the least loss and the descent to it."""
_WORK = 2e9
_FEWEST_PASSES, _MOST_PASSES = 20, 500


@dataclass(frozen=True)
class Progress:
    loss: float
    least: float
    """The loss at a point that was found. The optimum is no higher, so `loss - least` understates the gap."""
    slack: float
    """How far above `least` a loss is still near it."""
    passes: int
    """Those that finding `least` took."""
    settled: bool
    """Whether the search ended by itself, and not for lack of passes."""

    def is_near(self, loss: float) -> bool:
        return loss <= self.least + self.slack


def work_of_a_pass(task: Task) -> float:
    """A rough count of operations. Effort is budgeted in these and not in seconds, so that results repeat."""
    problem = task.problem
    entries = problem.features.nnz if sparse.issparse(problem.features) else problem.features.size
    if isinstance(problem, Network):
        return float(1e5 + problem.hidden * entries + 5000 * problem.n + 10 * problem.d)
    d = problem.features.shape[1]
    return float(1e5 + (problem.n * d if problem.nonconvex else entries) + 50 * problem.n + 10 * d)


def measure(task: Task, result: Result) -> Progress:
    first, last = (float(result.trace["loss"][row]) for row in (0, -1))
    most = int(np.clip(_WORK / work_of_a_pass(task), _FEWEST_PASSES, _MOST_PASSES))
    losses = _continued(task, result.x, most)
    least = min([last, *losses])
    # No run comes within a share of a least loss of 0, nor closer to any loss than its rounding.
    slack = TOLERANCE * min(abs(first - least), least + loss_without_features(task) / 10)
    return Progress(last, least, max(slack, 1e-6 * least), len(losses), len(losses) < most)


def _continued(task: Task, x: Array, most: int) -> list[float]:
    """The finite losses that L-BFGS meets on its way from x, in about `most` full passes."""
    problem, losses = task.problem, []
    # In units of each column's size, or L-BFGS would stall on the very data that stalls a run.
    units = np.ones(len(x))
    sizes = column_sizes(problem.features)
    weights = problem.layers(units)[0][:-1].T if isinstance(problem, Network) else units
    weights /= np.where(sizes > 0, np.maximum(sizes, np.sqrt(problem.l2)), 1)
    # A sparse file may leave most columns empty, and a linear model's weights for them stay 0.
    moving = slice(None) if isinstance(problem, Network) else np.flatnonzero(sizes)
    units = units[moving]

    def objective(move: Array) -> tuple[float, Array]:
        moved = x.copy()
        moved[moving] += units * move
        point = problem.snapshot(moved)
        if np.isfinite(point.value):
            losses.append(float(point.value))
        return point.value, units * point.gradient[moving]

    with np.errstate(all="ignore"):
        # Five pairs keep its memory near a solver's own.
        settings = {"maxfun": most, "maxiter": most, "maxcor": 5, "ftol": 0, "gtol": 0}
        optimize.minimize(objective, np.zeros(len(units)), jac=True, method="L-BFGS-B", options=settings)
    return losses


def loss_without_features(task: Task) -> float:
    """The loss of predicting the same for every sample, which gives losses their scale."""
    problem = task.problem
    if isinstance(problem, Network):
        return float(np.log(problem.classes))
    return float(LOSSES[problem.loss].value(np.median(problem.targets), problem.targets).mean())
