"""Settings that make a process of our own faster. A library must not impose them on its user's."""

import atexit
import gc
import os


def tune() -> None:
    """Call this before SymPy is imported."""
    # Its default of 1000 entries thrashes within one proof.
    os.environ.setdefault("SYMPY_CACHE_SIZE", "100000")
    # Nearly all of SymPy's and Numba's objects live to the end, so searching them for garbage is in vain.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
