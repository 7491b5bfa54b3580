"""Products of thin float32 matrices, one tile of registers at a time.

BLAS repacks both operands before it multiplies them, which costs as much as the product itself when one
of them has ten rows. These tiles read their operands in place, and meanwhile fetch what is needed next.
"""

from functools import partial
from typing import Any

import numpy as np
from numba.core import cgutils

from solvers.checks import Array
from solvers.compiled.jit import helper
from solvers.compiled.processor import REGISTERS
from solvers.compiled.vectors import Vectors, fetch, on_vectors

ROWS = 10  # every matrix has a multiple of this many; the paper's batch size
LINE = 16  # floats in a cache line

# A tile's sums take 5/8 of the registers. At two registers a row, it multiplies more often than it loads.
TALL, WIDE = REGISTERS.number * 5 // 16, 2 * REGISTERS.floats
NARROW = 4  # columns of the tiles that finish a row

SPAN = 5 * LINE  # floats fetched for each address that a product is given
_TICKS = 1 << 16  # a span is crossed in this many ticks, so that the pace of fetching is an integer


def round_up(size: int, multiple: int) -> int:
    return (size + multiple - 1) // multiple * multiple


def zeros(rows: int, columns: int) -> Array:
    """A matrix that starts on a cache line, so that no vector straddles two."""
    memory = np.zeros(rows * columns + LINE, np.float32)
    skip = -memory.ctypes.data // 4 % LINE
    return memory[skip : skip + rows * columns].reshape(rows, columns)


@helper
def clear(out: Array) -> None:
    for i in range(out.size):
        out.flat[i] = 0


@helper
def rescale(out: Array, factor: float) -> None:
    for i in range(out.size):
        out.flat[i] *= np.float32(factor)


@helper
def add_scaled(out: Array, factor: float, matrix: Array) -> None:
    for i in range(out.size):
        out.flat[i] += np.float32(factor) * matrix.flat[i]


def _product_tile(height: int, code: Vectors, *arguments: Any) -> None:
    out, left, right, shift, ratios, wanted, row, column, inner, tick, pace = arguments
    builder, rows = code.builder, code.following(row, height)
    sums = [code.new_sum() for _ in rows]
    ratio = shift and code.spread(code.entry(ratios, row))
    for i in rows:
        code.fetch(out, i, column)
    with cgutils.for_range(builder, inner) as loop:
        if wanted:
            now = builder.add(tick, builder.mul(loop.index, pace))
            span, part = (divide(now, now.type(_TICKS)) for divide in (builder.udiv, builder.urem))
            byte = builder.udiv(builder.mul(part, now.type(4 * SPAN)), now.type(_TICKS))
            fetch(builder, builder.inttoptr(builder.add(code.entry(wanted, span), byte), cgutils.voidptr_t))
        factor = code.load(right, loop.index, column)
        if shift:
            factor = code.multiply_add(ratio, code.load(shift, loop.index, column), factor)
        for i, total in zip(rows, sums, strict=True):
            code.accumulate(total, code.spread(code.entry(left, i, loop.index)), factor)
    for i, total in zip(rows, sums, strict=True):
        code.add_sum(total, out, i, column)


_wide_tile = on_vectors(WIDE, partial(_product_tile, TALL))
_narrow_tile = on_vectors(NARROW, partial(_product_tile, ROWS))


@helper
def add_product(
    out: Array,
    left: Array,
    right: Array,
    columns: int,
    wanted: Array | None,
    shift: Array | None,
    ratios: Array | None,
) -> None:
    """out[i] += left[i] @ (right + ratios[i] * shift), in the first `columns` columns.

    The spans at the addresses in `wanted`, of which there is at least one, are fetched into cache at an
    even pace: a burst of requests would stall the arithmetic.

    Nothing is checked. `out` has a multiple of ROWS rows, and a ratio holds for ROWS of them. `out`, `right`
    and `shift` are C-contiguous, with room to round `columns` up to NARROW. `left` may be transposed, and
    larger than needed.
    """
    split, inner, tick, pace = columns - columns % WIDE, len(right), 0, 0
    if wanted is not None:
        pace = len(wanted) * _TICKS // max(len(out) // TALL * (split // WIDE) * inner, 1)
    # The larger of `out` and `right` is crossed once, and the smaller stays in the first-level cache.
    band = len(out) if 0 < len(out) < inner else ROWS
    for top in range(0, len(out), band):
        for column in range(0, split, WIDE):
            for row in range(top, top + band, TALL):
                _wide_tile((out, left, right, shift, ratios, wanted), (row, column, inner, tick, pace))
                tick += pace * inner
        for column in range(split, columns, NARROW):
            for row in range(top, top + band, ROWS):
                _narrow_tile((out, left, right, shift, ratios, None), (row, column, inner, 0, 0))


def _write_inner_tile(code: Vectors, *arguments: Any) -> None:
    out, left, right, row, column, length = arguments
    rows, columns = code.following(row, TALL), code.following(column, 2)
    sums = {(i, j): code.new_sum() for i in rows for j in columns}
    with cgutils.for_range_slice(code.builder, row.type(0), length, row.type(REGISTERS.floats)) as (k, _):
        factors = {j: code.load(right, j, k) for j in columns}
        for i in rows:
            vector = code.load(left, i, k)
            for j in columns:
                code.accumulate(sums[i, j], vector, factors[j])
    for (i, j), total in sums.items():
        code.add_lanes(total, out, i, j)


_inner_tile = on_vectors(REGISTERS.floats, _write_inner_tile)


@helper
def add_inner_products(out: Array, left: Array, right: Array, length: int) -> None:
    """out += left @ right.T over the first `length` columns, for whole tiles of rows and whole lines."""
    for row in range(0, len(left), TALL):
        for column in range(0, len(right), 2):
            _inner_tile((out, left, right), (row, column, length))
