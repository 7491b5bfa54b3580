"""A fitted model as plain arrays, from which NumPy alone can predict."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from solvers.checks import Array
from solvers.problems.network import Network
from svrg_workbench.fitting.models import Task

FORMAT = 1


def save(path: Path, task: Task, x: Array) -> None:
    """An earlier file is replaced only by a whole new one."""
    arrays = {"format": FORMAT, "model": task.model.name, **_features(task), **_weights(task, x)}
    path = path.resolve()
    partial = path.with_name(f".partial-{os.getpid()}.npz")
    try:
        np.savez(partial, classes=np.array(task.data.classes, str), **arrays)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _features(task: Task) -> dict[str, Any]:
    """One row a feature in each array, whatever the data's format, so that one recipe serves all."""
    made, d = task.data.preparation, task.data.d - task.model.has_intercept_column
    if made.origins:
        numbers = np.array([origin.number for origin in made.origins])
        names = np.array([origin.name for origin in made.origins])
        spellings = [origin.level or ("",) for origin in made.origins]
        most = max(map(len, spellings))
        levels = np.array([level + level[:1] * (most - len(level)) for level in spellings])
    else:
        numbers = np.arange(d) + (1 if made.first_index is None else made.first_index)
        names, levels = np.full(d, ""), np.full((d, 1), "")
    return {
        "columns": names,
        "column_numbers": numbers,
        "levels": levels,
        "fill": np.full(d, np.nan) if made.fill is None else made.fill,
        "centre": np.zeros(d) if made.centre is None else made.centre,
        "scale": np.ones(d) if made.scale is None else made.scale,
    }


def _weights(task: Task, x: Array) -> dict[str, Any]:
    if isinstance(task.problem, Network):
        first, second = task.problem.layers(x)
        return {
            "hidden_weights": first[:-1],
            "hidden_intercept": first[-1],
            "activation": task.problem.activation,
            "weights": second[:-1],
            "intercept": second[-1],
        }
    if task.model.has_intercept_column:
        return {"weights": x[:-1], "intercept": x[-1]}
    return {"weights": x, "intercept": 0.0}
