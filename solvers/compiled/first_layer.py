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
from solvers.compiled import processor
from solvers.compiled.jit import HELPER_OPTIONS, helper, prefetch
from solvers.compiled.sparse_tiles import add_outer_product, add_row_product
from solvers.compiled.tiles import LINE, SPAN, add_inner_products, add_product, add_scaled, clear, zeros
from solvers.compiled.vectors import Vectors, on_vectors

Features: TypeAlias = Any  # a dense matrix, or a sparse one's values, columns, row starts and width
Backward: TypeAlias = tuple[Array, Array, Array]
Forward: TypeAlias = tuple[Array, Array, Array, Array, Array]

PANELS = SPAN, 2 * SPAN, 4 * SPAN  # features; a span is whole tiles and whole lines


class Buffers(NamedTuple):
    batch: int
    panel: Array
    gram: Array
    wanted: Array


def panel_length(width: int) -> int:
    """This panel and the next, of the layer and of its shift, take a share of the second-level cache."""
    # Wider tiles cross a panel fewer times, and so mind less that it is far from the first-level cache.
    share = 0.6 if processor.REGISTERS == processor.AVX512 else 0.3
    fitting = int(share * processor.CACHE_BYTES) // (2 * 2 * 4 * width)
    return max((length for length in PANELS if length <= fitting), default=SPAN)


def sweep_buffers(block: int, batch: int, width: int) -> Buffers:
    shared, length = block if block > batch else 0, panel_length(width)
    # The extra line keeps a panel's rows from competing for the same cache sets.
    panel, wanted = zeros(block, length + LINE), np.empty(2 * max(block, width) * length // SPAN, np.int64)
    return Buffers(batch, panel, zeros(shared, shared), wanted)


def sweep(features: Features, hidden: int, back: Backward, forward: Forward, buffers: Buffers) -> None:
    """With X the features and a column of ones:

    for `back` = (target, done, errors):                target += X[done]' errors
    for `forward` = (z, rows, layer, shift, ratios):    z += X[rows] (layer + ratio * shift)

    There is a ratio for each of `rows`, or none and no shift. If `rows` is several batches, `buffers.gram`
    gets the inner products of each batch's samples with those of the batches before it.
    """
    raise NotImplementedError("sweep can be called from compiled code only.")


@helper
def _gather(panel: Array, features: Array, rows: Array, start: int) -> None:
    """Copy a panel of `rows`, from feature `start` on. After the last come the bias's 1 and zeros."""
    length = panel.shape[1] - LINE
    count = min(length, features.shape[1] - start)
    for r in range(len(rows)):
        row = np.uintp(rows[r])
        for k in range(0, count - LINE + 1, LINE):
            _copy_line((panel, features), (r, k, row, start + k))
        for k in range(count - count % LINE, length):
            panel[r, k] = features[row, start + k] if k < count else k == count


def _write_copy(code: Vectors, out: Any, source: Any, *index: Any) -> None:
    code.store(code.load(source, *index[2:]), out, *index[:2])


_copy_line = on_vectors(LINE, _write_copy)


@helper
def _want(wanted: Array, count: int, address: int, size: int) -> int:
    """List the spans of `size` floats from `address` on. Fetching past a matrix's end is harmless."""
    for i in range(size // SPAN):
        wanted[np.uintp(count + i)] = address + 4 * SPAN * i
    return count + size // SPAN


@helper
def _address(matrix: Array, row: int, column: int) -> int:
    address: int = np.int64(matrix.ctypes.data) + 4 * (row * matrix.shape[1] + column)
    return address


def _dense_sweep(features: Array, hidden: int, back: Backward, forward: Forward, buffers: Buffers) -> None:
    target, done, errors = back
    z, rows, layer, shift, ratios = forward
    batch, panel, gram, wanted = buffers
    length = panel.shape[1] - LINE
    clear(gram)
    for start in range(0, features.shape[1] + 1, length):
        stop, count = start + length, 0

        # The samples arrive from memory during the backward product, the weights during the forward one.
        for row in rows:
            count = _want(wanted, count, _address(features, row, start), length)
        for row in done:
            count = _want(wanted, count, _address(features, row, stop), length)
        _gather(panel, features, done, start)
        add_product(target[start:stop], panel.T, errors[: len(done)], hidden, wanted[:count], None, None)

        size, out, right = length * layer.shape[1], z[: len(rows)], layer[start:stop]
        count = _want(wanted, 0, _address(target, stop, 0), size)
        count = _want(wanted, count, _address(shift, stop, 0), size)
        _gather(panel, features, rows, start)
        if len(ratios):
            add_product(out, panel, right, hidden, wanted[:count], shift[start:], ratios)
        else:
            add_product(out, panel, right, hidden, wanted[:count], None, None)
        for low in range(batch, len(rows), batch):
            add_inner_products(gram[low:], panel[low : low + batch], panel[:low], length)


def _sparse_sweep(features: Features, hidden: int, back: Backward, forward: Forward, _: Buffers) -> None:
    """Costs the nonzeros, so there is nothing for batches to share: it takes one at a time."""
    values, columns, starts, bias = features
    (target, done, errors), (z, rows, layer, shift, ratios) = back, forward
    for r, row in enumerate(done):
        low, high = starts[row], starts[row + 1]
        add_outer_product(target, values[low:high], columns[low:high], errors, r)
        add_scaled(target[bias], 1.0, errors[r])
        if r < len(rows):
            for position in range(starts[rows[r]], starts[rows[r] + 1], LINE):
                prefetch(values, position)
                prefetch(columns, position)
    for r, row in enumerate(rows):
        low, high = starts[row], starts[row + 1]
        add_scaled(z[r], 1.0, layer[bias])
        if len(ratios):
            add_row_product(z, r, values[low:high], columns[low:high], layer, shift, ratios)
            add_scaled(z[r], np.float64(ratios[r]), shift[bias])
        else:
            add_row_product(z, r, values[low:high], columns[low:high], layer, None, None)


def _choose_sweep(features: Any, *_: Any) -> Any:
    return _dense_sweep if isinstance(features, types.Array) else _sparse_sweep


overload(sweep, jit_options=HELPER_OPTIONS, strict=False)(_choose_sweep)
