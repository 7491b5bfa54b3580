"""Several methods on one task: each tuned alike, then run on fresh seeds."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from solvers import Result
from svrg_workbench.fitting import runs
from svrg_workbench.fitting.file_recipe import FileRecipe
from svrg_workbench.fitting.models import Task
from svrg_workbench.fitting.recipe import Recipe


@dataclass(frozen=True)
class Entry:
    """One method's runs, one for each seed, at its tuned step and at its certified step if it has one."""

    method: str
    """A built-in method's id, or a file and its parameters as the user listed them."""
    title: str
    tuned: runs.Choice
    tuned_runs: list[Result]
    certified: runs.Choice | None
    certified_runs: list[Result]

    @property
    def is_file(self) -> bool:
        return isinstance(self.tuned.recipe, FileRecipe)


def finals(results: list[Result], measure: str) -> list[float]:
    """Each run's last value; infinite where it diverged."""
    return [math.inf if result.diverged else float(result.trace[measure][-1]) for result in results]


def median_run(results: list[Result]) -> Result:
    """The run in the middle by final loss, or the worse of the two there."""
    return sorted(results, key=lambda result: finals([result], "loss"))[len(results) // 2]


def enter(task: Task, recipe: Recipe, seed: int, seeds: int, each: Callable[[], object]) -> Entry:
    """Tune on `seed` and measure on the next `seeds`, so that no step is judged by the run that chose it."""

    def measure(choice: runs.Choice | None) -> list[Result]:
        fresh = range(seed + 1, seed + 1 + seeds)
        return [runs.run(task, choice.recipe, one) for one in fresh] if choice else []

    if isinstance(recipe, FileRecipe) and not recipe.tune:
        tuned = runs.as_written(task, recipe)
    else:
        tuned = runs.tuned(task, recipe, seed, each)
    certified = runs.certified(task, recipe)
    return Entry(recipe.method, recipe.title, tuned, measure(tuned), certified, measure(certified))


def clear_winner(entries: list[Entry]) -> Entry | None:
    """The method whose worst final loss is below every other method's best, by more than rounding."""
    first, *others = sorted(entries, key=lambda entry: max(finals(entry.tuned_runs, "loss")))
    rival = min((min(finals(entry.tuned_runs, "loss")) for entry in others), default=-math.inf)
    return first if max(finals(first.tuned_runs, "loss")) < rival * (1 - 1e-6) else None
