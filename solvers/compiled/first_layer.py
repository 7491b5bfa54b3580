"""The network's first layer, where nearly all of its time goes.

The layer is a matrix with a row for each feature and one for the bias. A sweep goes down it once, a panel
of features at a time, and does two things while that panel is in cache: it adds the gradient of the last
block of samples, and it multiplies the next block forward.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numba import types
from numba.extending import overload
from numpy import float32

from solvers.checks import Array
from solvers.compiled.jit import jit
from solvers.compiled.tiles import LINE, add_product, zeros

Features: TypeAlias = Any  # a dense matrix, or the values, columns and row starts of a sparse one
Backward: TypeAlias = tuple[Array, Array, Array]
Forward: TypeAlias = tuple[Array, Array, Array, Array, Array]

PANEL = 320


class Buffers(NamedTuple):
    panel: Array
    gram: Array
    scratch: Array


@jit
def sweep_buffers(block: int, batch: int) -> Buffers:
    shared = block if block > batch else 0
    # The extra line keeps a panel's rows from competing for the same cache sets.
    return Buffers(zeros(block, PANEL + LINE), zeros(shared, shared), zeros(batch, shared))


def sweep(features: Features, hidden: int, backward: Backward, forward: Forward, buffers: Buffers) -> None:
    """With X the features and a column of ones, in compiled code only:

    for `backward` = (target, done, errors):            target += X[done]' errors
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
        source, target = features[rows[r], start:], panel[r]
        for k in range(count):
            target[k] = source[k]
        if count < PANEL:
            target[count:] = 0
            target[count] = 1


@jit
def _dense_sweep(
    features: Array, hidden: int, backward: Backward, forward: Forward, buffers: Buffers
) -> None:
    (target, done, errors), (z, rows, layer, shift, ratios), (panel, gram, scratch) = (
        backward,
        forward,
        buffers,
    )
    batch = len(rows) // max(len(ratios), 1)
    gram[:] = 0
    for start in range(0, features.shape[1] + 1, PANEL):
        stop = start + PANEL
        _gather(panel, features, done, start)
        add_product(target[start:stop], panel.T, errors[: len(done)], None, 0.0, hidden)
        _gather(panel, features, rows, start)
        for s in range(len(ratios)):
            low, high = s * batch, (s + 1) * batch
            if ratios[s]:
                add_product(z[low:high], panel[low:], layer[start:stop], shift[start:stop], ratios[s], hidden)
            else:
                add_product(z[low:high], panel[low:], layer[start:stop], None, 0.0, hidden)
            if s:
                products = scratch.reshape(-1)[: batch * low].reshape(batch, low)
                np.dot(panel[low:high], panel[:low].T, products)
                for r in range(batch):
                    for q in range(low):
                        gram[low + r, q] += products[r, q]


@jit
def _sparse_sweep(
    features: Features, hidden: int, backward: Backward, forward: Forward, buffers: Buffers
) -> None:
    """Costs the nonzeros, so there is nothing for batches to share: it takes one at a time."""
    (values, columns, starts, bias), (target, done, errors) = features, backward
    z, rows, layer, shift, ratios = forward
    for r in range(len(done)):
        end = starts[done[r] + 1]
        for entry in range(starts[done[r]], end + 1):
            k, value = (columns[entry], values[entry]) if entry < end else (bias, float32(1))
            for j in range(z.shape[1]):
                target[np.uintp(k), j] += value * errors[r, j]
    for r in range(len(rows)):
        end, ratio = starts[rows[r] + 1], float32(ratios[0])
        for entry in range(starts[rows[r]], end + 1):
            k, value = (columns[entry], values[entry]) if entry < end else (bias, float32(1))
            for j in range(z.shape[1]):
                z[r, j] += value * (
                    layer[np.uintp(k), j] + (ratio * shift[np.uintp(k), j] if ratio else float32(0))
                )


@overload(sweep)
def _choose_sweep(features, hidden, backward, forward, buffers):  # type: ignore[no-untyped-def]
    chosen = _dense_sweep if isinstance(features, types.Array) else _sparse_sweep
    return lambda features, hidden, backward, forward, buffers: chosen(
        features, hidden, backward, forward, buffers
    )
