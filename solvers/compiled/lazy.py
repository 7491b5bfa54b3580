"""Loops for sparse linear models with an l2 term, in which a step costs the nonzeros of its batch.

The dense part of a step shrinks x and moves it along one vector. Both go into two numbers, by keeping
x = scale * u - drift * vector, where u changes only at the batch's columns. That is the same recursion as in
`linear`, not an approximation. The arguments are the same too, and x holds u until it is settled.
A free intercept shrinks with the rest, and each step refunds what it lost.
"""

import numpy as np

from solvers.checks import Array
from solvers.compiled.jit import jit, prefetch
from solvers.compiled.rows import Model, Table, add, dot, fetch, fetching_dot, look_ahead, slope

# u grows as 1/scale. Alone it only has to stay in range, but where it is subtracted from a like quantity it
# costs as many digits as it has grown.
IN_RANGE = 1e-100
FEW_DIGITS = 1e-3


@jit
def _combine(x: Array, scale: float, factor: float, vector: Array) -> None:
    for j in range(len(x)):
        x[j] = scale * x[j] + factor * vector[j]


@jit
def table_steps(
    model: Model, x: Array, indices: Array, steps: Array, stored: Table, weights: Array, total: Array
) -> None:
    """The weighted sum of the iterates is kept likewise, as total + scales * u - drifts * mean."""
    rows, targets, loss, l2, _, free = model
    table, mean, refresh = stored
    batch = indices.shape[1]
    fresh = np.empty(batch)
    least = FEW_DIGITS if len(weights) else IN_RANGE
    scale, drift, scales, drifts = 1.0, 0.0, 0.0, 0.0
    for t in range(len(steps)):
        step = steps[t]
        for k in range(batch):
            later, i = look_ahead(model, indices, t, k), indices[t, k]
            prefetch(table, later)
            prediction = scale * fetching_dot(rows, i, x, later)
            prediction -= drift * dot(rows, i, mean) if len(table) else 0.0
            fresh[k] = slope(loss, prediction, targets[i])
            fetch(rows, later, 1)
        if len(weights):
            scales += weights[t] * scale
            drifts += weights[t] * drift
        refund = step * l2 * (scale * x[-1] - drift * mean[-1]) if free else 0.0
        scale *= 1 - step * l2
        drift = drift * (1 - step * l2) + step
        if t == len(steps) - 1 or not least < abs(scale) < 1 / least:
            _combine(total, 1.0, scales, x)
            _combine(total, 1.0, -drifts, mean)
            _combine(x, scale, -drift, mean)
            scale, drift, scales, drifts = 1.0, 0.0, 0.0, 0.0
        if refund:
            x[-1] += refund / scale
            if scales:
                total[-1] -= scales * refund / scale
        for k in range(batch):
            i = indices[t, k]
            move = -step / (batch * scale) * (fresh[k] - table[i] if len(table) else fresh[k])
            add(rows, i, move, x)
            if scales:
                add(rows, i, -scales * move, total)
        for k in range(batch if refresh else 0):
            i = indices[t, k]
            change = (fresh[k] - table[i]) / len(table)
            add(rows, i, change, mean)
            add(rows, i, change * drift / scale, x)
            table[i] = fresh[k]


@jit
def sarah_steps(
    model: Model, x: Array, previous: Array, direction: Array, indices: Array, steps: Array
) -> None:
    """Here v = scale * direction and x = u - drift * direction; the previous iterate is x + step * v.

    So all steps, and the one before them, must be of one size.
    """
    rows, targets, loss, l2, _, free = model
    batch, step = indices.shape[1], steps[0]
    changes = np.empty(batch)
    scale, drift = 1.0, 0.0
    for t in range(len(steps)):
        for k in range(batch):
            later, i = look_ahead(model, indices, t, k), indices[t, k]
            along = fetching_dot(rows, i, direction, later)
            now = dot(rows, i, x) - drift * along
            changes[k] = slope(loss, now, targets[i]) - slope(loss, now + step * scale * along, targets[i])
            fetch(rows, later, 1)
        refund = step * l2 * scale * direction[-1] if free else 0.0
        scale *= 1 - step * l2
        if t == len(steps) - 1 or not FEW_DIGITS < abs(scale) < 1 / FEW_DIGITS:
            _combine(x, 1.0, -drift, direction)
            _combine(direction, scale, 0.0, x)
            scale, drift = 1.0, 0.0
        if refund:
            direction[-1] += refund / scale
            x[-1] += refund / scale * drift
        for k in range(batch):
            move = changes[k] / (batch * scale)
            add(rows, indices[t, k], move, direction)
            add(rows, indices[t, k], move * drift, x)
        drift += step * scale
    for j in range(len(x)):
        previous[j] = x[j]
        x[j] -= step * direction[j]
