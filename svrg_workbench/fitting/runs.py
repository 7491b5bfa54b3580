"""Completing a recipe, choosing its step, and running it."""

import math
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from solvers import Result, minimize
from solvers.problems.linear import LinearModel
from solvers.problems.network import Network
from svrg_workbench.experiment.sweeps.grid import Axis, Grid
from svrg_workbench.fitting.file_recipe import FileRecipe
from svrg_workbench.fitting.models import Task
from svrg_workbench.fitting.recipe import EPOCHS_A_RESTART, Recipe

NETWORK_STEP = 0.1
NETWORK_BATCH = 10


@dataclass(frozen=True)
class Choice:
    """A complete recipe, and where its step came from."""

    recipe: Recipe
    source: Literal["given", "certified", "tuned", "default"]
    account: str
    statement: str | None = None
    grid: Grid | None = None


def default_batch(task: Task) -> int:
    return min(NETWORK_BATCH, task.problem.n) if isinstance(task.problem, Network) else 1


def run(task: Task, recipe: Recipe, seed: int, *, trace: bool = True) -> Result:
    with redirect_stdout(sys.stderr):  # What a user's method prints is no part of the result.
        return minimize(
            task.problem,
            task.start(seed),
            recipe.solver(),
            passes=recipe.passes,
            seed=seed,
            warm_start=recipe.warm(),
            record_every=None if trace else 0,
        )


def choose(task: Task, recipe: Recipe, seed: int, *, tune: bool = False) -> Choice:
    """The user's step; else a certified one for a linear model, or a tuned one where no statement applies."""
    if isinstance(recipe, FileRecipe):
        return tuned(task, recipe, seed) if recipe.tune else as_written(task, recipe)
    if tune:
        return tuned(task, recipe, seed)
    if recipe.step is not None:
        return Choice(_completed(task, recipe), "given", f"The step is {recipe.step:g}, as given.")
    if isinstance(task.problem, Network):
        account = (
            f"The step is {NETWORK_STEP}, a default with no guarantee, since the network has no known L; "
            "--step tune searches."
        )
        return Choice(_completed(task, replace(recipe, step=NETWORK_STEP)), "default", account)
    if choice := certified(task, recipe):
        return choice
    choice = tuned(task, recipe, seed)
    return replace(choice, account=f"No statement certifies a step for this run. {choice.account}")


def as_written(task: Task, recipe: FileRecipe) -> Choice:
    account = "The parameters are as given, or the file's defaults."
    if recipe.file.is_rule and task.problem.constants:
        account += f" `{recipe.analysis(task)}` looks for their guarantee."
    return Choice(recipe, "default" if recipe.step is None else "given", account)


def certified(task: Task, recipe: Recipe) -> Choice | None:
    problem = task.problem
    if isinstance(problem, Network) or isinstance(recipe, FileRecipe):
        return None
    from svrg_workbench.fitting.certified import certify  # SymPy is slow to import.

    # Theorem 8 prescribes MSVRG's epoch and c too, so it must see which of them the user gave.
    asked = recipe if recipe.method == "msvrg" else _completed(task, recipe)
    if not (found := certify(asked, problem.n, problem.constants, _gap(task))):
        return None
    complete, statement = _completed(task, found[0]), found[1]
    account = (
        f"The step is {complete.step:g}, certified at this L by {statement} (`svrg verify {statement}`); "
        "--step tune usually finds a faster one."
    )
    return Choice(complete, "certified", account, statement)


def tuned(task: Task, recipe: Recipe, seed: int, each: Callable[[], object] = lambda: None) -> Choice:
    """The step, and any decay not given, with the least training loss at the end of the run."""
    problem, complete = task.problem, _completed(task, recipe)
    axes = [_first_steps(problem), *[Axis(1.0, factor=4, reach=1)] * recipe.lacks("decay")]

    def at(point: tuple[float, ...]) -> Recipe:
        return replace(complete, step=point[0], decay=point[1] if point[1:] else complete.decay)

    def final_loss(*point: float) -> float:
        result = run(task, at(point), seed, trace=False)
        each()
        with np.errstate(all="ignore"):
            return math.inf if result.diverged else problem.snapshot(result.x).value

    grid = Grid(*axes)
    grid.search(final_loss)
    best = at(grid.best)
    account = (
        f"The step is {best.step:g}, which ended with the least training loss of {len(grid.losses)} trial "
        f"runs{', at the edge of the widest grid' * grid.at_edge}; it has no guarantee, and the trials are "
        "not counted."
    )
    return Choice(best, "tuned", account, grid=grid)


def _first_steps(problem: LinearModel | Network) -> Axis:
    if not isinstance(problem, Network):
        return Axis(1 / problem.constants.smoothness)
    # Large features saturate the units. The loss is then erratic in the step, and a narrow grid would stop
    # at a lucky one, so it reaches down by the features' size as well.
    size = max(1.0, float(problem.features.max()), -float(problem.features.min()))
    extra = round(math.log2(size) / 2)
    return Axis(4 * NETWORK_STEP / 2**extra, reach=2 + extra)


def _gap(task: Task) -> float:
    """f(x0) - f* is at most f(x0), since no loss is negative."""
    return task.problem.snapshot(task.start(0)).value


def _completed(task: Task, recipe: Recipe) -> Recipe:
    """Defaults for all but the step. Each makes a full gradient cost about as much as the steps between."""
    n, batch = task.problem.n, recipe.batch
    # Rounded up: epochs just short of three passes would make a run of 30 passes take an eleventh.
    length = recipe.epoch_length or -(-n // batch)
    probability = 2 * batch / (n + 2 * batch) if recipe.method == "page" else min(1.0, batch / n)
    defaults = {
        "epoch_length": length,
        "restart_length": EPOCHS_A_RESTART * length,
        "probability": probability,
        "decay": 1.0,
    }
    if recipe.lacks("c"):
        if isinstance(task.problem, Network) or task.problem.constants.sigma is None:
            raise ValueError(
                "MSVRG's c comes from a bound on the gradients, which this model lacks; give --c, or use a "
                "linear model other than least-squares with --l2 0."
            )
        from svrg_workbench.fitting.certified import msvrg_constant

        defaults["c"] = msvrg_constant(task.problem.constants, _gap(task))
    missing: dict[str, Any] = {name: value for name, value in defaults.items() if recipe.lacks(name)}
    return replace(recipe, **missing)
