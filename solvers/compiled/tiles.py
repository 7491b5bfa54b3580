"""Products of thin float32 matrices, one tile of registers at a time.

BLAS repacks both operands before it multiplies them, which costs as much as the product itself when one
of them has ten rows. These tiles read their operands in place. They are written with LLVM's vector types,
which it lowers to whatever the processor has: AVX-512, AVX2 or NEON.
"""

from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils, config
from numba.extending import intrinsic

from solvers.checks import Array
from solvers.compiled.jit import inline, jit

_FEATURES = binding.get_host_cpu_features().flatten() if config.CPU_FEATURES is None else config.CPU_FEATURES

ROWS = 10  # of a tile; the paper's batch size
WIDE = 32 if "+avx512f" in _FEATURES else 8  # columns of a tile whose sums still fit in registers
NARROW = 4  # columns of the tiles that finish a row
LINE = 16  # floats in a cache line


@inline
def round_up(size: int, multiple: int) -> int:
    return (size + multiple - 1) // multiple * multiple


@jit
def zeros(rows: int, columns: int) -> Array:
    """A matrix that starts on a cache line, so that no vector straddles two."""
    memory = np.zeros(rows * columns + LINE, np.float32)
    skip = -np.int64(memory.ctypes.data) // 4 % LINE
    return memory[skip : skip + rows * columns].reshape(rows, columns)


@jit
def combine(out: Array, a: float, x: Array, b: float, y: Array) -> None:
    """out = a x + b y, where `out` may be x or y."""
    for i in range(len(out)):
        for j in range(out.shape[1]):
            out[i, j] = np.float32(a) * x[i, j] + np.float32(b) * y[i, j]


def _tile(width: int) -> Any:
    """The intrinsic that computes the ROWS x `width` entries of `add_product` from (row, column) on."""
    vector, lanes = ir.VectorType(ir.FloatType(), width), ir.VectorType(ir.IntType(32), width)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        out, left, right, shift = zip(signature.args[:4], arguments[:4], strict=True)
        ratio, row, column, inner = arguments[4:]

        def entry(matrix: Any, i: Any, j: Any) -> Any:
            kind, value = matrix
            array = context.make_array(kind)(context, builder, value)
            return cgutils.get_item_pointer(context, builder, kind, array, [i, j])

        def strip(matrix: Any, i: Any) -> Any:
            return builder.bitcast(entry(matrix, i, column), vector.as_pointer())

        def multiply_add(scalar: Any, factor: Any, total: Any) -> Any:
            first = builder.insert_element(vector(ir.Undefined), scalar, lanes.element(0))
            product = builder.fmul(
                builder.shuffle_vector(first, first, lanes(None)), factor, flags=["contract"]
            )
            return builder.fadd(product, total, flags=["contract"])

        rows = [builder.add(row, row.type(r)) for r in range(ROWS)]
        sums = [cgutils.alloca_once_value(builder, vector(None)) for _ in rows]
        with cgutils.for_range(builder, inner) as loop:
            factor = builder.load(strip(right, loop.index), align=4)
            if shift[0] != types.none:
                factor = multiply_add(ratio, builder.load(strip(shift, loop.index), align=4), factor)
            for i, total in zip(rows, sums, strict=True):
                scalar = builder.load(entry(left, i, loop.index))
                builder.store(multiply_add(scalar, factor, builder.load(total)), total)
        for i, total in zip(rows, sums, strict=True):
            target = strip(out, i)
            builder.store(builder.fadd(builder.load(target, align=4), builder.load(total)), target, align=4)

    def tile(
        _: Any, out: Any, left: Any, right: Any, shift: Any, ratio: Any, i: Any, j: Any, inner: Any
    ) -> Any:
        return types.void(out, left, right, shift, types.float32, *[types.intp] * 3), generate

    return intrinsic(tile)


_wide_tile, _narrow_tile = _tile(WIDE), _tile(NARROW)


@jit
def add_product(
    out: Array, left: Array, right: Array, shift: Array | None, ratio: float, columns: int
) -> None:
    """out += left @ (right + ratio * shift), in the first `columns` columns.

    Nothing is checked. `out` has a multiple of ROWS rows; `out`, `right` and `shift` are C-contiguous, with
    room to round `columns` up to NARROW. `left` may be transposed, and larger than needed.
    """
    split = columns - columns % WIDE
    for row in range(0, len(out), ROWS):
        for column in range(0, split, WIDE):
            _wide_tile(out, left, right, shift, ratio, row, column, len(right))
        for column in range(split, columns, NARROW):
            _narrow_tile(out, left, right, shift, ratio, row, column, len(right))
