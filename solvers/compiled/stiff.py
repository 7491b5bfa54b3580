"""Loops for the stiff quadratics. A change of gradient is a sampled Hessian times a change of point."""

from typing import TypeAlias

from solvers.checks import Array
from solvers.compiled.jit import inline, jit

Model: TypeAlias = tuple[int, float, float]
"""The number of components whose v_i is not zero, the length of those, and 1 - curvature."""


@inline
def _add_change(model: Model, total: Array, x: Array, y: Array, indices: Array, t: int) -> None:
    """Add the batch's mean of grad f_i(x) - grad f_i(y) to `total`."""
    coupled, length, bend = model
    for j in range(len(x)):
        total[j] += x[j] - y[j]
    for k in range(indices.shape[1]):
        i = indices[t, k]
        axis, entry = 1 + i // 2 % (len(x) - 1), length * (1 - 2 * (i % 2)) * (i < coupled)
        pull = bend * (x[0] - y[0] + entry * (x[axis] - y[axis])) / indices.shape[1]
        total[0] -= pull
        total[axis] -= pull * entry


@jit
def svrg_steps(
    model: Model, x: Array, indices: Array, steps: Array, y: Array, mean: Array, direction: Array
) -> None:
    """`mean` is the gradient at the snapshot y, and `direction` is room to work in."""
    for t in range(len(steps)):
        for j in range(len(x)):
            direction[j] = mean[j]
        _add_change(model, direction, x, y, indices, t)
        for j in range(len(x)):
            x[j] -= steps[t] * direction[j]


@jit
def sarah_steps(
    model: Model, x: Array, previous: Array, direction: Array, indices: Array, steps: Array
) -> None:
    for t in range(len(steps)):
        _add_change(model, direction, x, previous, indices, t)
        for j in range(len(x)):
            previous[j] = x[j]
            x[j] -= steps[t] * direction[j]
