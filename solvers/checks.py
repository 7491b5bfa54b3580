"""Checks of users' input. Each refuses by name, and returns the value in the form that the solvers expect."""

import math
import os
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array: TypeAlias = NDArray[Any]


def real(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, (float, int, Real)):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}.")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value}.")
    return float(value)


def positive(name: str, value: object) -> float:
    if (number := real(name, value)) <= 0:
        raise ValueError(f"{name} must be positive, not {value}.")
    return number


def nonnegative(name: str, value: object) -> float:
    if (number := real(name, value)) < 0:
        raise ValueError(f"{name} must be zero or positive, not {value}.")
    return number


def probability(name: str, value: object) -> float:
    if not 0 < (number := real(name, value)) <= 1:
        raise ValueError(f"{name} must be above 0 and at most 1, not {value}.")
    return number


def count(name: str, value: object, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, (int, Integral)):
        raise TypeError(f"{name} must be an integer, not {value!r}.")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}.")
    return int(value)


def _rectangular(name: str, value: object) -> Array:
    try:
        return np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be a rectangular array, but its rows differ in length.") from None


def real_array(name: str, value: object, ndim: int, dtype: DTypeLike = np.float64) -> Array:
    """A non-empty C-ordered array of numbers, copied only if it is not one already."""
    array = _rectangular(name, value)
    # An array of objects passes if they are numbers, such as fractions.
    if array.dtype.kind not in "biuf" and not all(isinstance(entry, Real) for entry in array.flat):
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}.")
    if array.ndim != ndim or array.size == 0:
        raise ValueError(f"{name} must be a non-empty {ndim}-D array, but its shape is {array.shape}.")
    if array.dtype != dtype or not array.flags.c_contiguous:
        with np.errstate(over="ignore"):
            array = array.astype(dtype, order="C")
    return array


def finite_array(name: str, value: object, ndim: int, dtype: DTypeLike = np.float64) -> Array:
    array = real_array(name, value, ndim, dtype)
    # The extremes show a NaN or an infinity without a mask as large as the data.
    if not (math.isfinite(array.min()) and math.isfinite(array.max())):
        where = np.unravel_index(np.isfinite(array).argmin(), array.shape)
        raise ValueError(
            f"{name} must be finite, but {name}[{', '.join(map(str, where))}] is {array[where]}."
        )
    return array


def index_array(name: str, value: object, below: int | None = None) -> Array:
    """A fresh C-ordered int64 array with entries from 0 up to `below`: compiled loops check no bounds."""
    array = _rectangular(name, value)
    if array.size and array.dtype.kind not in "biu":
        raise TypeError(f"{name} must hold integers, not {array.dtype}.")
    array = array.astype(np.int64, order="C")
    if array.size and (array.min() < 0 or (below is not None and array.max() >= below)):
        allowed = "not be negative" if below is None else f"lie between 0 and {below - 1}"
        raise ValueError(f"{name} must {allowed}, but range from {array.min()} to {array.max()}.")
    return array


def vector(name: str, value: object, size: int | None, dtype: DTypeLike = np.float64) -> Array:
    """A point of a problem whose dimension is `size`, or None for any."""
    array = np.asarray(value, dtype=dtype, order="C")
    if array.shape != (size or array.size,):
        raise ValueError(
            f"{name} must have the shape ({size or 'd'},) of the problem's points, not {array.shape}."
        )
    return array


def memory_limit() -> int:
    """The most bytes that one array may take: half of this machine's memory."""
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    except (AttributeError, ValueError):  # Windows has no sysconf.
        return 8 << 30
