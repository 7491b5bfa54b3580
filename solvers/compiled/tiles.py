"""Products of thin float32 matrices, one tile of registers at a time.

BLAS repacks both operands before it multiplies them, which costs as much as the product itself when one
of them has ten rows. These tiles read their operands in place, and meanwhile fetch what is needed next.
They are written with LLVM's vector types, which it lowers to what the processor has: AVX-512, AVX2 or NEON.
"""

from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils, config
from numba.extending import intrinsic, register_jitable

from solvers.checks import Array
from solvers.compiled.jit import jit

_FEATURES = binding.get_host_cpu_features().flatten() if config.CPU_FEATURES is None else config.CPU_FEATURES

ROWS = 10  # of a tile; the paper's batch size
WIDE = 32 if "+avx512f" in _FEATURES else 8  # columns of a tile whose sums still fit in registers
NARROW = 4  # columns of the tiles that finish a row
LINE = 16  # floats in a cache line
SPAN = 64  # floats fetched for each address that a product is given
_TICKS = 1 << 16  # a span is crossed in this many ticks, so that the pace of fetching is an integer


def round_up(size: int, multiple: int) -> int:
    return (size + multiple - 1) // multiple * multiple


def zeros(rows: int, columns: int) -> Array:
    """A matrix that starts on a cache line, so that no vector straddles two."""
    memory = np.zeros(rows * columns + LINE, np.float32)
    skip = -np.int64(memory.ctypes.data) // 4 % LINE
    return memory[skip : skip + rows * columns].reshape(rows, columns)


# Large matrices are made in Python, where NumPy asks for huge pages; small ones in compiled code.
register_jitable(round_up)
register_jitable(zeros)


@jit
def rescale(out: Array, factor: float) -> None:
    for i in range(len(out)):
        for j in range(out.shape[1]):
            out[i, j] *= np.float32(factor)


@jit
def add_scaled(out: Array, factor: float, matrix: Array) -> None:
    for i in range(len(out)):
        for j in range(out.shape[1]):
            out[i, j] += np.float32(factor) * matrix[i, j]


def _tile(width: int) -> Any:
    """The intrinsic that computes ROWS x `width` entries of `add_product`."""
    vector, lanes = ir.VectorType(ir.FloatType(), width), ir.VectorType(ir.IntType(32), width)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        arrays, (row, column, inner, tick, pace) = (cgutils.unpack_tuple(builder, a) for a in arguments[:2])
        out, left, right, shift, wanted = zip(signature.args[0], arrays, strict=True)
        ratio, integer = arguments[2], row.type

        def entry(array: Any, *index: Any) -> Any:
            kind, value = array
            members = context.make_array(kind)(context, builder, value)
            return cgutils.get_item_pointer(context, builder, kind, members, index)

        def strip(matrix: Any, i: Any) -> Any:
            return builder.bitcast(entry(matrix, i, column), vector.as_pointer())

        def multiply_add(scalar: Any, factor: Any, total: Any) -> Any:
            first = builder.insert_element(vector(ir.Undefined), scalar, lanes.element(0))
            spread = builder.shuffle_vector(first, first, lanes(None))
            return builder.fadd(builder.fmul(spread, factor, flags=["contract"]), total, flags=["contract"])

        def fetch(now: Any) -> None:
            span = builder.load(entry(wanted, builder.udiv(now, integer(_TICKS))))
            byte = builder.udiv(builder.urem(now, integer(_TICKS)), integer(_TICKS // (4 * SPAN)))
            address = builder.inttoptr(builder.add(span, byte), cgutils.voidptr_t)
            kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
            function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
            builder.call(function, [address, *map(cgutils.int32_t, (0, 2, 1))])  # to read, into L2, data

        rows = [builder.add(row, integer(r)) for r in range(ROWS)]
        sums = [cgutils.alloca_once_value(builder, vector(None)) for _ in rows]
        with cgutils.for_range(builder, inner) as loop:
            if wanted[0] != types.none:
                fetch(builder.add(tick, builder.mul(loop.index, pace)))
            factor = builder.load(strip(right, loop.index), align=4)
            if shift[0] != types.none:
                factor = multiply_add(ratio, builder.load(strip(shift, loop.index), align=4), factor)
            for i, total in zip(rows, sums, strict=True):
                scalar = builder.load(entry(left, i, loop.index))
                builder.store(multiply_add(scalar, factor, builder.load(total)), total)
        for i, total in zip(rows, sums, strict=True):
            target = strip(out, i)
            builder.store(builder.fadd(builder.load(target, align=4), builder.load(total)), target, align=4)

    def tile(_: Any, arrays: Any, place: Any, ratio: Any) -> Any:
        return types.void(arrays, types.UniTuple(types.intp, 5), types.float32), generate

    return intrinsic(tile)


_wide_tile, _narrow_tile = _tile(WIDE), _tile(NARROW)


@jit
def add_product(
    out: Array,
    left: Array,
    right: Array,
    columns: int,
    wanted: Array | None = None,
    shift: Array | None = None,
    ratio: float = 0.0,
) -> None:
    """out += left @ (right + ratio * shift), in the first `columns` columns.

    The spans at the addresses in `wanted`, of which there is at least one, are fetched into cache at an
    even pace: a burst of requests would stall the arithmetic.

    Nothing is checked. `out` has a multiple of ROWS rows; `out`, `right` and `shift` are C-contiguous, with
    room to round `columns` up to NARROW. `left` may be transposed, and larger than needed.
    """
    split, inner, tick, pace = columns - columns % WIDE, len(right), 0, 0
    if wanted is not None:
        pace = len(wanted) * _TICKS // max(len(out) // ROWS * (split // WIDE) * inner, 1)
    for row in range(0, len(out), ROWS):
        for column in range(0, split, WIDE):
            _wide_tile((out, left, right, shift, wanted), (row, column, inner, tick, pace), ratio)
            tick += pace * inner
        for column in range(split, columns, NARROW):
            _narrow_tile((out, left, right, shift, None), (row, column, inner, 0, 0), ratio)
