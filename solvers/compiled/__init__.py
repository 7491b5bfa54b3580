"""Compiled loops. They check no bounds and draw no random numbers: their callers do both."""

import numpy as np

from solvers.checks import Array

NOTHING = np.empty(0)
"""In place of an optional array. None would make a loop compile a second time."""


def read_only(array: Array) -> Array:
    """Numba compiles anew for writable and for read-only arrays, so it is only shown one kind."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
