"""Products with one sparse row, for which a strip of the dense row stays in registers."""

from functools import partial
from typing import Any

from numba.core import cgutils

from solvers.checks import Array
from solvers.compiled.jit import helper
from solvers.compiled.tiles import LINE
from solvers.compiled.vectors import Vectors, on_vectors

STRIP = 3 * LINE  # floats; held as separate lines, since LLVM takes a vector of 48 apart


def _write_gather(floats: int, code: Vectors, *arguments: Any) -> None:
    out, values, columns, right, shift, ratios, row, column, count = arguments
    sums = {j: code.new_sum() for j in code.following(column, floats, LINE)}
    ratio = shift and code.spread(code.entry(ratios, row))
    with cgutils.for_range(code.builder, count) as loop:
        k, value = code.index(columns, loop.index), code.spread(code.entry(values, loop.index))
        for j, total in sums.items():
            factor = code.load(right, k, j)
            if shift:
                factor = code.multiply_add(ratio, code.load(shift, k, j), factor)
            code.accumulate(total, value, factor)
    for j, total in sums.items():
        code.add_sum(total, out, row, j)


def _write_scatter(floats: int, code: Vectors, *arguments: Any) -> None:
    out, values, columns, right, row, column, count = arguments
    factors = {j: code.load(right, row, j) for j in code.following(column, floats, LINE)}
    with cgutils.for_range(code.builder, count) as loop:
        k, value = code.index(columns, loop.index), code.spread(code.entry(values, loop.index))
        for j, factor in factors.items():
            code.store(code.multiply_add(value, factor, code.load(out, k, j)), out, k, j)


_gather_strip, _gather_line = (on_vectors(LINE, partial(_write_gather, size)) for size in (STRIP, LINE))
_scatter_strip, _scatter_line = (on_vectors(LINE, partial(_write_scatter, size)) for size in (STRIP, LINE))


@helper
def add_row_product(
    out: Array,
    row: int,
    values: Array,
    columns: Array,
    right: Array,
    shift: Array | None,
    ratios: Array | None,
) -> None:
    """out[row] += values @ (right + ratios[row] * shift)[columns]. The matrices have whole lines."""
    arrays, split = (out, values, columns, right, shift, ratios), out.shape[1] // STRIP * STRIP
    for column in range(0, split, STRIP):
        _gather_strip(arrays, (row, column, len(values)))
    for column in range(split, out.shape[1], LINE):
        _gather_line(arrays, (row, column, len(values)))


@helper
def add_outer_product(out: Array, values: Array, columns: Array, right: Array, row: int) -> None:
    """out[columns] += outer(values, right[row]). The matrices have whole lines."""
    arrays, split = (out, values, columns, right), out.shape[1] // STRIP * STRIP
    for column in range(0, split, STRIP):
        _scatter_strip(arrays, (row, column, len(values)))
    for column in range(split, out.shape[1], LINE):
        _scatter_line(arrays, (row, column, len(values)))
