"""Writes LLVM code on vectors of float32, which LLVM lowers to what the processor has."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


class Vectors:
    """Instructions on `width` adjacent floats. An array is a pair of its Numba type and its LLVM value."""

    def __init__(self, context: Any, builder: Any, width: int) -> None:
        self.context, self.builder = context, builder
        self.kind = ir.VectorType(ir.FloatType(), width)

    def _address(self, array: Any, *index: Any) -> Any:
        kind, value = array
        members = self.context.make_array(kind)(self.context, self.builder, value)
        return cgutils.get_item_pointer(self.context, self.builder, kind, members, index)

    def _strip(self, array: Any, *index: Any) -> Any:
        return self.builder.bitcast(self._address(array, *index), self.kind.as_pointer())

    def entry(self, array: Any, *index: Any) -> Any:
        return self.builder.load(self._address(array, *index))

    def index(self, array: Any, *index: Any) -> Any:
        """An entry of an array of integers of any size."""
        return self.context.cast(self.builder, self.entry(array, *index), array[0].dtype, types.intp)

    def following(self, first: Any, count: int, step: int = 1) -> list[Any]:
        return [self.builder.add(first, first.type(k)) for k in range(0, count, step)]

    def load(self, array: Any, *index: Any) -> Any:
        return self.builder.load(self._strip(array, *index), align=4)

    def store(self, vector: Any, array: Any, *index: Any) -> None:
        self.builder.store(vector, self._strip(array, *index), align=4)

    def spread(self, number: Any) -> Any:
        first = self.builder.insert_element(self.kind(ir.Undefined), number, cgutils.int32_t(0))
        return self.builder.shuffle_vector(
            first, first, ir.VectorType(cgutils.int32_t, self.kind.count)(None)
        )

    def multiply_add(self, a: Any, b: Any, c: Any) -> Any:
        return self.builder.fadd(self.builder.fmul(a, b, flags=["contract"]), c, flags=["contract"])

    def new_sum(self) -> Any:
        """A variable that starts at zero, and that LLVM keeps in registers."""
        return cgutils.alloca_once_value(self.builder, self.kind(None))

    def accumulate(self, total: Any, a: Any, b: Any) -> None:
        self.builder.store(self.multiply_add(a, b, self.builder.load(total)), total)

    def add_sum(self, total: Any, array: Any, *index: Any) -> None:
        self.store(self.builder.fadd(self.load(array, *index), self.builder.load(total)), array, *index)

    def add_lanes(self, total: Any, array: Any, *index: Any) -> None:
        """Add all the floats of a sum to one entry."""
        vector = self.builder.load(total)
        while half := vector.type.count // 2:
            masks = (ir.VectorType(cgutils.int32_t, half)(list(range(k, k + half))) for k in (0, half))
            vector = self.builder.fadd(*(self.builder.shuffle_vector(vector, vector, mask) for mask in masks))
        number = self.builder.extract_element(vector, cgutils.int32_t(0))
        self.builder.store(self.builder.fadd(self.entry(array, *index), number), self._address(array, *index))

    def fetch(self, array: Any, *index: Any) -> None:
        fetch(self.builder, self._address(array, *index))


def fetch(builder: Any, pointer: Any) -> None:
    """Ask for data ahead of its use. Any address is harmless."""
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    # Data, to be read, into the second-level cache: the first has too few loads in flight to hide memory.
    builder.call(function, [builder.bitcast(pointer, cgutils.voidptr_t), *map(cgutils.int32_t, (0, 2, 1))])


def on_vectors(width: int, write: Callable[..., None]) -> Any:
    """A function for compiled code, of a tuple of arrays and a tuple of integers.

    Its body is written by `write(vectors, *arrays, *integers)`, in which an absent array is None.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        values, integers = (cgutils.unpack_tuple(builder, argument) for argument in arguments)
        pairs = zip(signature.args[0], values, strict=True)
        arrays = (None if kind == types.none else (kind, value) for kind, value in pairs)
        write(Vectors(context, builder, width), *arrays, *integers)

    def typed(_: Any, arrays: Any, integers: Any) -> Any:
        return types.void(arrays, types.UniTuple(types.intp, len(integers))), generate

    return intrinsic(typed)
