"""What to tell of a run's end, and what to run next if it is far from the optimum."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from solvers import Result
from solvers.data import Dataset
from svrg_workbench.fitting import models, runs
from svrg_workbench.fitting.file_recipe import FileRecipe
from svrg_workbench.fitting.progress import Progress, loss_without_features, measure, work_of_a_pass
from svrg_workbench.fitting.recipe import Recipe

_MOST_WORK = 1e8
"""Of one trial run. Advice that would cost more is given untried."""
_LONGER = 4
_WORK_IN_PYTHON = 1e5
"""What an oracle call costs besides, in a method that has no compiled loop."""


@dataclass(frozen=True)
class Advice:
    """The same run with a tuned step, if its method has a step, and with these settings."""

    passes: float
    standardise: bool
    loss: float = math.inf
    """Where it ends. Infinite if it was not tried."""


@dataclass(frozen=True)
class Outcome:
    sentence: str
    least_loss: float | None = None
    advice: Advice | None = None


def judge(data: Dataset, task: models.Task, recipe: Recipe, seed: int, result: Result) -> Outcome:
    """For a run that did not diverge. `data` is as it was read, and `recipe` as the user gave it."""
    progress = measure(task, result)
    after, loss = f"after {result.ifo / task.problem.n:.4g} passes", f"{progress.loss:.6g}"
    check = f"From there, L-BFGS reaches {progress.least:.6g} in {progress.passes:,} uncounted passes"
    check += ", and the optimum may be lower still" * (not progress.settled)
    if progress.is_near(progress.loss):
        return Outcome(
            f"Finished {after}, at a loss of {loss}. {check}.{_hint(task, progress)}", progress.least
        )
    advice = _advise(data, task, recipe, seed, progress)
    if advice.loss == math.inf:
        promise = "This command should get further, but was not tried"
    else:
        promise = f"This command was tried, and reaches {advice.loss:.6g}"
        promise += " on standardised columns" * (advice.standardise != task.model.standardise)
    sentence = f"Stopped {after}, far from the optimum, at a loss of {loss}. {check}. {promise}:"
    return Outcome(sentence, progress.least, advice)


def _hint(task: models.Task, progress: Progress) -> str:
    """The optimum of a model that lacks an intercept can be useless."""
    if task.data.classes or task.model.has_intercept_column:
        return ""
    constant = loss_without_features(task)
    return f" A constant prediction has a loss of {constant:.6g}; give --intercept." * (
        constant < progress.least
    )


def _advise(data: Dataset, task: models.Task, recipe: Recipe, seed: int, progress: Progress) -> Advice:
    """The shortest run that gets near; else the best of those cheap enough to try; else a longer one."""
    trials = []
    for advice in _trials(data, task, recipe, seed):
        if advice.loss < progress.loss and progress.is_near(advice.loss):
            return advice
        trials.append(advice)
    if better := [advice for advice in trials if advice.loss < progress.loss]:
        return min(better, key=lambda advice: advice.loss)
    longest = trials[-1].passes if trials else recipe.passes
    return Advice(_LONGER * longest, task.model.standardise or bool(task.warning))


def _trials(data: Dataset, task: models.Task, recipe: Recipe, seed: int) -> Iterator[Advice]:
    tasks, work = [task], work_of_a_pass(task)
    if isinstance(recipe, FileRecipe):
        if recipe.step_name is None:
            return
        work += _WORK_IN_PYTHON * task.problem.n
    if task.warning and recipe.passes * work <= _MOST_WORK:
        tasks.append(models.build(data, replace(task.model, standardise=True)))
    while recipe.passes * work <= _MOST_WORK:
        for one in tasks:
            with suppress(ValueError):  # Every step may diverge.
                if grid := runs.tuned(one, recipe, seed).grid:
                    yield Advice(recipe.passes, one.model.standardise, grid.losses[grid.best])
        recipe = replace(recipe, passes=_LONGER * recipe.passes)
