"""The network's first layer, where nearly all of its time goes.

The layer is a matrix with a row for each feature and one for the bias. A sweep goes down it once, a panel
of features at a time, and does two things while that panel is in cache: it adds the gradient of the last
block of samples, and it multiplies the next block forward.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numba import types
from numba.extending import overload

from solvers.checks import Array
from solvers.compiled.jit import OPTIONS, inline, jit
from solvers.compiled.tiles import LINE, SPAN, add_product, zeros

Features: TypeAlias = Any  # a dense matrix, or a sparse one's values, columns, row starts and width
Backward: TypeAlias = tuple[Array, Array, Array]
Forward: TypeAlias = tuple[Array, Array, Array, Array, Array]

PANEL = 320  # features: whole tiles and whole spans


class Buffers(NamedTuple):
    panel: Array
    gram: Array
    products: Array
    wanted: Array


@jit
def sweep_buffers(block: int, batch: int, width: int) -> Buffers:
    shared = block if block > batch else 0
    # The extra line keeps a panel's rows from competing for the same cache sets.
    panel, wanted = zeros(block, PANEL + LINE), np.empty(2 * max(block, width) * PANEL // SPAN, np.int64)
    return Buffers(panel, zeros(shared, shared), zeros(batch, shared), wanted)


def sweep(features: Features, hidden: int, back: Backward, forward: Forward, buffers: Buffers) -> None:
    """With X the features and a column of ones:

    for `back` = (target, done, errors):                target += X[done]' errors
    for `forward` = (z, rows, layer, shift, ratios):    z += X[rows] (layer + ratio * shift)

    `rows` is one batch for each ratio. If there are several, `buffers.gram` gets the inner products of each
    batch's samples with those of the batches before it.
    """
    raise NotImplementedError("sweep can be called from compiled code only.")


@jit
def _gather(panel: Array, features: Array, rows: Array, start: int) -> None:
    """Copy a panel of `rows`, from feature `start` on. After the last come the bias's 1 and zeros."""
    count = min(PANEL, features.shape[1] - start)
    for r in range(len(rows)):
        row = np.uintp(rows[r])
        for k in range(count):
            panel[r, k] = features[row, np.uintp(start + k)]
        for k in range(count, PANEL):
            panel[r, np.uintp(k)] = k == count


@inline
def _want(wanted: Array, count: int, matrix: Array, row: int, column: int, size: int) -> int:
    """List the spans of `size` entries from (row, column) on. Fetching past the matrix's end is harmless."""
    address = np.int64(matrix.ctypes.data) + 4 * (row * matrix.shape[1] + column)
    for i in range(size // SPAN):
        wanted[np.uintp(count + i)] = address + 4 * SPAN * i
    return count + size // SPAN


def _dense_sweep(features: Array, hidden: int, back: Backward, forward: Forward, buffers: Buffers) -> None:
    target, done, errors = back
    z, rows, layer, shift, ratios = forward
    panel, gram, scratch, wanted = buffers
    batch, size = len(rows) // max(len(ratios), 1), PANEL * layer.shape[1]
    gram[:] = 0
    for start in range(0, features.shape[1] + 1, PANEL):
        stop, count = start + PANEL, 0

        # The samples arrive from memory during the backward product, the weights during the forward ones.
        for row in rows:
            count = _want(wanted, count, features, row, start, PANEL)
        for row in done:
            count = _want(wanted, count, features, row, stop, PANEL)
        _gather(panel, features, done, start)
        add_product(target[start:stop], panel.T, errors[: len(done)], hidden, wanted[:count])

        count = _want(wanted, 0, target, stop, 0, size)
        count = _want(wanted, count, shift, stop, 0, size)
        _gather(panel, features, rows, start)
        for s, ratio in enumerate(ratios):
            low, high = s * batch, (s + 1) * batch
            share = wanted[s * count // len(ratios) : (s + 1) * count // len(ratios)]
            if ratio:
                add_product(z[low:high], panel[low:], layer[start:stop], hidden, share, shift[start:], ratio)
            else:
                add_product(z[low:high], panel[low:], layer[start:stop], hidden, share)
            if s:
                products = scratch.reshape(-1)[: batch * low].reshape(batch, low)
                np.dot(panel[low:high], panel[:low].T, products)
                for r in range(batch):
                    for q in range(low):
                        gram[np.uintp(low + r), q] += products[r, q]


@inline
def _entry(features: Features, row: int, position: int) -> tuple[np.uintp, np.float32]:
    """The column and value of a stored entry; the bias's, one past the row's last."""
    values, columns, starts, width = features
    if position < starts[row + 1]:
        return np.uintp(columns[position]), values[position]
    return np.uintp(width), np.float32(1)


def _sparse_sweep(features: Features, hidden: int, back: Backward, forward: Forward, _: Buffers) -> None:
    """Costs the nonzeros, so there is nothing for batches to share: it takes one at a time."""
    starts, (target, done, errors), (z, rows, layer, shift, ratios) = features[2], back, forward
    for r, row in enumerate(done):
        for position in range(starts[row], starts[row + 1] + 1):
            k, value = _entry(features, row, position)
            for j in range(hidden):
                target[k, j] += value * errors[r, j]
    for r, row in enumerate(rows):
        ratio = np.float32(ratios[0])
        for position in range(starts[row], starts[row + 1] + 1):
            k, value = _entry(features, row, position)
            for j in range(hidden):
                z[r, j] += value * (layer[k, j] + ratio * shift[k, j])


def _choose_sweep(features: Any, *_: Any) -> Any:
    return _dense_sweep if isinstance(features, types.Array) else _sparse_sweep


overload(sweep, jit_options=OPTIONS, strict=False)(_choose_sweep)
