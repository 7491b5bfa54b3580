"""Compiled loops. They check no bounds and draw no random numbers: their callers do both."""

import numpy as np

NOTHING = np.empty(0)
"""In place of an optional array. None would make a loop compile a second time."""
