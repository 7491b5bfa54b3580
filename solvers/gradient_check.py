"""A check of a user's oracle against finite differences."""

import numpy as np
from numpy.typing import ArrayLike

from solvers.checks import Array, count, positive
from solvers.finite_sum import FiniteSum, checked_point

TRIALS = 3


def check_gradient(
    problem: FiniteSum, x: ArrayLike, *, tolerance: float | None = None, seed: int = 0
) -> float:
    """Raise ValueError unless the oracle's gradients near x are those of its values; return the worst error.

    On a few random components it compares slopes with central differences, along the gradient and along a
    random direction. It then checks that a batch gives the mean of its components. Errors are relative, and
    `tolerance` is 1e-5 in float64 and 1e-2 in float32. Choose an x away from kinks and from zero gradients.

    >>> def oracle(x, indices):
    ...     return x @ x, x  # the gradient is 2 x
    >>> check_gradient(FiniteSum(1, oracle), [1.0, 2.0])
    Traceback (most recent call last):
    ValueError: The gradient of component 0 is wrong: its slope is 2.23607 where the values give 4.47214.
    """
    point = checked_point(problem, "x", x)
    default = 1e-5 if problem.dtype == np.float64 else 1e-2
    tolerance = default if tolerance is None else positive("tolerance", tolerance)
    random = np.random.default_rng(count("seed", seed, least=0))
    components, worst = random.integers(problem.n, size=(TRIALS, 1)), 0.0

    answers = [problem.oracle(point, index) for index in components]
    for index, (value, gradient) in zip(components, answers, strict=True):
        if not (np.isfinite(value) and np.isfinite(gradient).all()):
            raise ValueError(f"Component {index[0]} is not finite at x: check the gradient at another point.")
        for direction in (gradient, random.standard_normal(len(point))):
            if (length := np.linalg.norm(direction)) == 0:
                continue
            error, slope, measured = _compare_slopes(problem, point, index, direction / length)
            if not error <= tolerance:
                raise ValueError(
                    f"The gradient of component {index[0]} is wrong: "
                    f"its slope is {slope:.6g} where the values give {measured:.6g}."
                )
            worst = max(worst, error)

    # The first index twice: a repeated index must count twice.
    batch = problem.oracle(point, np.r_[components[0], components[:, 0]])
    for name, together, parts in zip(
        ("value", "gradient"), batch, zip(answers[0], *answers, strict=True), strict=True
    ):
        size = max(float(np.linalg.norm(part)) for part in parts)
        if not np.linalg.norm(together - np.mean(parts, axis=0)) <= tolerance * size:
            raise ValueError(
                f"The {name} of a batch must be the mean over its indices, with repeats counted."
            )
    return worst


def _compare_slopes(
    problem: FiniteSum, x: Array, index: Array, direction: Array
) -> tuple[float, float, float]:
    """The relative error, the gradient's slope and the measured one, at the spacing where they agree best."""
    value, gradient = problem.oracle(x, index)
    # A random unit direction has a slope of about this size, though by chance it may have none.
    typical = float(np.linalg.norm(gradient)) / np.sqrt(len(x))
    middle = float(np.finfo(x.dtype).eps) ** (1 / 3) * (float(np.linalg.norm(x)) or 1)
    comparisons = []
    for spacing in middle * 4.0 ** np.arange(-7, 4):
        ahead, behind = ((x + sign * spacing * direction).astype(problem.dtype) for sign in (1, -1))
        # The rounded points are the ones evaluated, so the slope is taken between them.
        slope = float(gradient @ (ahead - behind).astype(np.float64)) / (2 * spacing)
        up, down = problem.oracle(ahead, index)[0] - value, problem.oracle(behind, index)[0] - value
        measured = (up - down) / (2 * spacing)
        if np.isfinite(measured) and np.linalg.norm(ahead - behind) > spacing:
            # At a stationary point the only scale is the slope's change across the spacing.
            size = max(abs(slope), abs(measured), typical, abs(up + down) / spacing)
            comparisons.append((abs(slope - measured) / size if size else 0.0, slope, measured))
    return min(comparisons, default=(np.inf, float(gradient @ direction), np.nan))
