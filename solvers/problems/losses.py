"""Losses of a prediction z for a target y, each with the bounds from which L and sigma follow."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from solvers.checks import Array
from solvers.compiled import rows


@dataclass(frozen=True)
class Loss:
    """Every loss is at least 0."""

    code: int
    """Its name in the compiled loops."""
    value: Callable[[Array, Array], Array]
    slope: Callable[[Array, Array], Array]
    curvature: float
    """The largest |second derivative| in z."""
    steepness: float | None
    """The supremum of |slope|, if there is one."""
    convex: bool
    classifies: bool = False
    """The targets must be -1 and +1."""


def _softplus(z: Array) -> Array:
    # Several times faster than logaddexp, whose loop is not vectorised.
    softplus: Array = np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))
    return softplus


LOSSES = {
    # With s = expit(z), the second derivative is s(1 - s).
    "logistic": Loss(
        rows.LOGISTIC,
        value=lambda z, y: _softplus(-y * z),
        slope=lambda z, y: -y * expit(-y * z),
        curvature=1 / 4,
        steepness=1.0,
        convex=True,
        classifies=True,
    ),
    "least-squares": Loss(
        rows.LEAST_SQUARES,
        value=lambda z, y: (z - y) ** 2 / 2,
        slope=lambda z, y: z - y,
        curvature=1.0,
        steepness=None,
        convex=True,
    ),
    # |second derivative| = s(1 - s)|1 - 2s| is largest at s = 1/2 +- 1/sqrt(12).
    "sigmoid": Loss(
        rows.SIGMOID,
        value=lambda z, y: expit(-y * z),
        slope=lambda z, y: -y * expit(z) * expit(-z),
        curvature=1 / (6 * math.sqrt(3)),
        steepness=1 / 4,
        convex=False,
        classifies=True,
    ),
    # Cauchy's loss. With q = (z - y)^2/2, the second derivative is (1 - q)/(1 + q)^2, and 0 at q = 1.
    "robust": Loss(
        rows.ROBUST,
        value=lambda z, y: np.log1p((z - y) ** 2 / 2),
        slope=lambda z, y: (z - y) / (1 + (z - y) ** 2 / 2),
        curvature=1.0,
        steepness=math.sqrt(1 / 2),
        convex=False,
    ),
    # The second derivative is (1 + (z - y)^2)^(-3/2).
    "pseudo-huber": Loss(
        rows.PSEUDO_HUBER,
        value=lambda z, y: np.sqrt(1 + (z - y) ** 2) - 1,
        slope=lambda z, y: (z - y) / np.sqrt(1 + (z - y) ** 2),
        curvature=1.0,
        steepness=1.0,
        convex=True,
    ),
}
