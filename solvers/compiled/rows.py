"""What the linear models' loops share: rows that are dense or sparse, losses and the regulariser."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numba.core import types
from numba.extending import overload

from solvers.checks import Array
from solvers.compiled.jit import OPTIONS, inline, jit, prefetch

Rows: TypeAlias = Any
"""A matrix, or CSR's (values, columns, row starts), unsigned so that indexing tests no sign."""

Model: TypeAlias = tuple[Rows, Array, int, float, float, bool]
"""Rows, targets, the loss's code, the two regularisers' weights, and whether they leave x[-1] free."""

Table: TypeAlias = tuple[Array, Array, bool]
"""A slope for each sample, the mean gradient of the losses at those slopes, and whether to refresh them."""

LOGISTIC, LEAST_SQUARES, SIGMOID, ROBUST, PSEUDO_HUBER = range(5)

AHEAD = 3
"""How many samples before its use a row is asked for. A random row of large data is never in the cache."""

IN_CACHE = 2**15
"""Data of no more entries stays in the cache, and need not be asked for."""

STRETCH = 128
"""Entries of a dense row between two requests for a later row. One burst would stall the work."""


def _by_layout(dense: Callable[..., Any], sparse: Callable[..., Any]) -> Callable[..., Any]:
    """One name for both versions of an operation on rows, chosen when its caller is compiled."""

    def operation(*arguments: Any) -> Any:
        raise TypeError("Operations on rows exist only in compiled code.")

    # These allocate nothing, so they need not count references to their arrays on every step.
    options = {**OPTIONS, "_nrt": False}

    @overload(operation, strict=False, jit_options=options)  # type: ignore[untyped-decorator]
    def choose(rows: Any, *others: Any) -> Callable[..., Any]:
        return dense if isinstance(rows, types.Array) else sparse

    return operation


def _dense_dot(rows: Rows, i: int, x: Array) -> float:
    total = 0.0
    for j in range(len(x)):
        total += rows[i, j] * x[j]
    return total


def _sparse_dot(rows: Rows, i: int, x: Array) -> float:
    values, columns, starts = rows
    total = 0.0
    for k in range(starts[i], starts[i + 1]):
        total += values[k] * x[columns[k]]
    return total


def _dense_add(rows: Rows, i: int, factor: float, x: Array) -> None:
    for j in range(len(x)):
        x[j] += factor * rows[i, j]


def _sparse_add(rows: Rows, i: int, factor: float, x: Array) -> None:
    values, columns, starts = rows
    for k in range(starts[i], starts[i + 1]):
        x[columns[k]] += factor * values[k]


@inline
def _is_short(rows: Rows, later: int, half: int) -> bool:
    """Whether a row is one stretch, which needs no loop over stretches. If so, asks for the whole half."""
    if rows.shape[1] > STRETCH:
        return False
    if rows.size > IN_CACHE:
        fetch(rows, later, half)
    return True


@inline
def _stretch(rows: Rows, start: int, later: int, half: int) -> range:
    """The columns from `start` on. Asks for as large a share of one half of the row `later`."""
    d = rows.shape[1]
    stop = min(start + STRETCH, d)
    for line in range(_half_of_the_lines(stop - start)):
        prefetch(rows, later * d + (half * (d + 14) + start) // 2 + 8 * line)
    return range(np.uintp(start), np.uintp(stop))


def _dense_fetching_dot(rows: Rows, i: int, x: Array, later: int) -> float:
    if _is_short(rows, later, 0):
        return float(dot(rows, i, x))
    total = 0.0
    for start in range(0, len(x), STRETCH):
        for j in _stretch(rows, start, later, 0):
            total += rows[i, j] * x[j]
    return total


def _sparse_fetching_dot(rows: Rows, i: int, x: Array, later: int) -> float:
    fetch(rows, later, 0)
    return float(dot(rows, i, x))


def _dense_fetching_add(rows: Rows, i: int, factor: float, x: Array, later: int) -> None:
    if _is_short(rows, later, 1):
        add(rows, i, factor, x)
        return
    for start in range(0, len(x), STRETCH):
        for j in _stretch(rows, start, later, 1):
            x[j] += factor * rows[i, j]


def _sparse_fetching_add(rows: Rows, i: int, factor: float, x: Array, later: int) -> None:
    fetch(rows, later, 1)
    add(rows, i, factor, x)


def _dense_descend(
    rows: Rows, i: int, factor: float, x: Array, later: int, shrink: float, step: float, mean: Array
) -> None:
    if _is_short(rows, later, 1):
        for j in range(len(x)):
            x[j] += factor * rows[i, j] - shrink * x[j] - step * mean[j]
        return
    for start in range(0, len(x), STRETCH):
        for j in _stretch(rows, start, later, 1):
            x[j] += factor * rows[i, j] - shrink * x[j] - step * mean[j]


def _sparse_descend(
    rows: Rows, i: int, factor: float, x: Array, later: int, shrink: float, step: float, mean: Array
) -> None:
    for j in range(len(x)):
        x[j] -= shrink * x[j] + step * mean[j]
    fetching_add(rows, i, factor, x, later)


def _dense_fetch(rows: Rows, i: int, half: int) -> None:
    d = rows.shape[1]
    lines = _half_of_the_lines(d)
    for line in range(half * lines, (half + 1) * lines):
        prefetch(rows, i * d + 8 * line)


def _sparse_fetch(rows: Rows, i: int, half: int) -> None:
    values, columns, starts = rows
    lines = _half_of_the_lines(np.int64(starts[i + 1] - starts[i]))
    for line in range(half * lines, (half + 1) * lines):
        prefetch(values, np.int64(starts[i]) + 8 * line)
        prefetch(columns, np.int64(starts[i]) + 8 * line)


@inline
def _half_of_the_lines(length: Any) -> int:
    """A cache line holds 8 entries. The processor follows a very long row by itself."""
    lines: int = min((length + 22) // 16, 64)
    return lines


dot = _by_layout(_dense_dot, _sparse_dot)
add = _by_layout(_dense_add, _sparse_add)
fetch = _by_layout(_dense_fetch, _sparse_fetch)
"""Asks for one half of a row. Work between the two halves overlaps with the wait for memory."""
fetching_dot = _by_layout(_dense_fetching_dot, _sparse_fetching_dot)
"""Meanwhile asks for the first half of the row `later`. The next two ask for its second half."""
fetching_add = _by_layout(_dense_fetching_add, _sparse_fetching_add)
descend = _by_layout(_dense_descend, _sparse_descend)


@inline
def look_ahead(model: Model, indices: Array, t: int, k: int) -> int:
    """The sample that comes AHEAD after entry k of batch t. Asks for its target."""
    later: int = indices.flat[min(t * indices.shape[1] + k + AHEAD, indices.size - 1)]
    prefetch(model[1], later)
    return later


@jit
def loss_value(loss: int, z: float, y: float, slope: float) -> float:
    if loss == LOGISTIC:  # The slope's size is 1/(1 + exp(yz)), which spares a second exp.
        return -math.log1p(-abs(slope)) if y * z > 0 else -y * z - math.log(abs(slope))
    if loss == SIGMOID:
        return 1 / (1 + math.exp(y * z))
    square = (z - y) ** 2
    if loss == ROBUST:
        return math.log1p(square / 2)
    return math.sqrt(1 + square) - 1 if loss == PSEUDO_HUBER else square / 2


@jit
def slope(loss: int, z: float, y: float) -> float:
    """The derivative of the loss in the prediction z, for the target y."""
    if loss == LOGISTIC:
        return -y / (1 + math.exp(y * z))
    if loss == SIGMOID:
        e = math.exp(-abs(z))
        return -y * e / ((1 + e) * (1 + e))
    r = z - y
    if loss == ROBUST:
        return r / (1 + r * r / 2)
    return r / math.sqrt(1 + r * r) if loss == PSEUDO_HUBER else r


@inline
def penalty_slope(l2: float, nonconvex: float, x: float) -> float:
    """The derivative of l2 x^2/2 + nonconvex x^2/(1 + x^2)."""
    if nonconvex == 0:
        return l2 * x
    q = 1 + x * x
    return l2 * x + 2 * nonconvex * x / (q * q)
