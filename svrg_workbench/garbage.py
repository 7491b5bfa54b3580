"""Python's search for cycles of garbage, which is a large part of a run among SymPy's and Numba's objects."""

import atexit
import gc


def collect_rarely() -> None:
    """For a process of our own. Nearly all its objects live to its end, where they need no search either."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
