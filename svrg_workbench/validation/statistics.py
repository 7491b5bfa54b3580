"""Confidence intervals that hold together for the whole family of statistical checks.

Each interval is Student's, over independent seeds, at the level FAMILY_ERROR / FAMILY_SIZE. By Bonferroni's
inequality all of them then cover their means with probability at least 1 - FAMILY_ERROR, however they depend
on each other. Student's interval is exact for normal samples and approximate otherwise: rare runs that no
seed has met can escape it. No interval can exclude those without a bound on the samples.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from solvers.checks import Array

FAMILY_ERROR = 0.01
# Fixed in advance, so that an interval is the same whichever other checks run with it.
FAMILY_SIZE = 200
SEEDS = 32

ERROR_RATE = (
    f"The chance that any sampled interval misses its mean is at most {FAMILY_ERROR:.0%} (Student's "
    f"intervals, Bonferroni over {FAMILY_SIZE}), as far as means over seeds are normal."
)


class Estimate(NamedTuple):
    """A mean with the ends of its interval."""

    mean: Array
    low: Array
    high: Array


def estimate(samples: ArrayLike, error: float | None = None) -> Estimate:
    """The mean over the first axis, one sample a seed, with its two-sided interval.

    The interval misses at the rate `error`, by default one check's share of the family's.

    >>> [round(float(value), 2) for value in estimate(np.arange(100))]
    [49.5, 37.19, 61.81]
    """
    values = np.asarray(samples, dtype=np.float64)
    if (seeds := len(values)) < 2:
        raise ValueError(f"An interval needs at least 2 seeds, not {seeds}.")
    quantile = stdtrit(seeds - 1, 1 - (error or FAMILY_ERROR / FAMILY_SIZE) / 2)
    with np.errstate(invalid="ignore", over="ignore"):  # A diverged run is infinite.
        mean, width = values.mean(axis=0), quantile * values.std(axis=0, ddof=1) / np.sqrt(seeds)
        return Estimate(mean, mean - width, mean + width)
