"""Loops for f_i(x) = sum_j a_ij x_j^2/2 - b_ij x_j + ripple * sin^2(x_j - c_j), a coordinate at a time."""

import math
from typing import TypeAlias

from solvers.checks import Array
from solvers.compiled.jit import inline, jit

Model: TypeAlias = tuple[Array, Array, float, Array]
"""a, b, the ripple's height, and c."""


@inline
def _ripple_slope(ripple: float, offset: float) -> float:
    return ripple * math.sin(2 * offset) if ripple else 0.0


@inline
def _batch_mean(entries: Array, indices: Array, t: int, j: int) -> float:
    total = 0.0
    for k in range(indices.shape[1]):
        total += entries[indices[t, k], j]
    return total / int(indices.shape[1])


@jit
def sgd_steps(model: Model, x: Array, indices: Array, steps: Array) -> None:
    a, b, ripple, c = model
    for t in range(len(steps)):
        for j in range(len(x)):
            quadratic = _batch_mean(a, indices, t, j) * x[j] - _batch_mean(b, indices, t, j)
            x[j] -= steps[t] * (quadratic + _ripple_slope(ripple, x[j] - c[j]))


@jit
def svrg_steps(
    model: Model, x: Array, indices: Array, steps: Array, y: Array, mean: Array, weights: Array, total: Array
) -> None:
    """`mean` is the gradient of the quadratic part at the snapshot y. `weights` may be empty."""
    a, _, ripple, c = model
    for t in range(len(steps)):
        for j in range(len(x)):
            if len(weights):
                total[j] += weights[t] * x[j]
            quadratic = _batch_mean(a, indices, t, j) * (x[j] - y[j]) + mean[j]
            x[j] -= steps[t] * (quadratic + _ripple_slope(ripple, x[j] - c[j]))


@jit
def sarah_steps(
    model: Model, x: Array, previous: Array, direction: Array, indices: Array, steps: Array
) -> None:
    a, _, ripple, c = model
    for t in range(len(steps)):
        for j in range(len(x)):
            change = _ripple_slope(ripple, x[j] - c[j]) - _ripple_slope(ripple, previous[j] - c[j])
            direction[j] += _batch_mean(a, indices, t, j) * (x[j] - previous[j]) + change
            previous[j] = x[j]
            x[j] -= steps[t] * direction[j]


@jit
def saga_steps(model: Model, x: Array, table: Array, mean: Array, indices: Array, steps: Array) -> None:
    a, b, ripple, c = model
    for t in range(len(steps)):
        for j in range(len(x)):
            before, shared = x[j], _ripple_slope(ripple, x[j] - c[j])
            fresh = _batch_mean(a, indices, t, j) * before - _batch_mean(b, indices, t, j) + shared
            x[j] -= steps[t] * (fresh - _batch_mean(table, indices, t, j) + mean[j])
            for k in range(indices.shape[1]):
                i = indices[t, k]
                gradient = a[i, j] * before - b[i, j] + shared
                mean[j] += (gradient - table[i, j]) / len(table)
                table[i, j] = gradient
