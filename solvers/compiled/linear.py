"""Loops for linear models whose steps touch every coordinate.

A component's gradient is slope_i * a_i + r'(x), so one number stands for the gradient of a sample's loss.
"""

import numpy as np

from solvers.checks import Array
from solvers.compiled.jit import jit, prefetch
from solvers.compiled.rows import (
    AHEAD,
    Model,
    Table,
    add,
    descend,
    dot,
    fetch,
    fetching_add,
    fetching_dot,
    look_ahead,
    loss_value,
    penalty_slope,
    slope,
)


@jit
def full_pass(model: Model, x: Array, losses: Array, slopes: Array, mean: Array, gradient: Array) -> float:
    """The regularisers' value. Reads each row once, to fill in the arrays.

    `mean` starts at zero. It gets the gradient of the mean loss, and `gradient` that of f.
    """
    rows, targets, loss, l2, nonconvex, free = model
    for i in range(len(targets)):
        later = min(i + AHEAD, len(targets) - 1)
        prediction = fetching_dot(rows, i, x, later)
        slopes[i] = slope(loss, prediction, targets[i])
        fetching_add(rows, i, slopes[i], mean, later)
        losses[i] = loss_value(loss, prediction, targets[i], slopes[i])
    penalty = 0.0
    for j in range(len(x)):
        mean[j] /= len(targets)
        w = x[j] if j < len(x) - free else 0.0
        gradient[j] = mean[j] + penalty_slope(l2, nonconvex, w)
        penalty += l2 * w * w / 2 + (nonconvex * w * w / (1 + w * w) if nonconvex else 0.0)
    return penalty


@jit
def table_steps(
    model: Model, x: Array, indices: Array, steps: Array, stored: Table, weights: Array, total: Array
) -> None:
    """Steps along mean over the batch of (slope_i(x) - table_i) a_i, plus mean + r'(x).

    With the snapshot's slopes as the table this is SVRG, with an empty table SGD, and with `refresh` SAGA.
    Unless `weights` is empty, each step first adds its weight times x to `total`.
    """
    rows, targets, loss, l2, nonconvex, free = model
    table, mean, refresh = stored
    batch = indices.shape[1]
    fresh = np.empty(batch)
    for t in range(len(steps)):
        step = steps[t]
        for k in range(batch):
            later, i = look_ahead(model, indices, t, k), indices[t, k]
            prefetch(table, later)
            fresh[k] = slope(loss, fetching_dot(rows, i, x, later), targets[i])
            if batch > 1:  # `descend` would ask too late.
                fetch(rows, later, 1)
        if len(weights):
            for j in range(len(x)):
                total[j] += weights[t] * x[j]
        shrink = 0.0 if nonconvex else step * l2
        refund = shrink * x[-1] if free else 0.0
        for j in range(len(x) - free if nonconvex else 0):
            x[j] -= step * penalty_slope(l2, nonconvex, x[j])
        for k in range(batch):
            i = indices[t, k]
            move = -step / batch * (fresh[k] - table[i] if len(table) else fresh[k])
            if k == 0:
                # One sweep over x serves the l2 term, the mean and the first row.
                descend(rows, i, move, x, later, shrink, step, mean)
            else:
                add(rows, i, move, x)
        if refund:
            x[-1] += refund
        for k in range(batch if refresh else 0):
            i = indices[t, k]
            add(rows, i, (fresh[k] - table[i]) / len(table), mean)
            table[i] = fresh[k]


@jit
def sarah_steps(
    model: Model, x: Array, previous: Array, direction: Array, indices: Array, steps: Array
) -> None:
    rows, targets, loss, l2, nonconvex, free = model
    batch = indices.shape[1]
    for t in range(len(steps)):
        step = steps[t]
        for k in range(batch):
            later, i = look_ahead(model, indices, t, k), indices[t, k]
            now, before = fetching_dot(rows, i, x, later), dot(rows, i, previous)
            change = slope(loss, now, targets[i]) - slope(loss, before, targets[i])
            fetching_add(rows, i, change / batch, direction, later)
        for j in range(len(x) - free):
            direction[j] += penalty_slope(l2, nonconvex, x[j]) - penalty_slope(l2, nonconvex, previous[j])
            previous[j] = x[j]
            x[j] -= step * direction[j]
        if free:
            previous[-1] = x[-1]
            x[-1] -= step * direction[-1]
