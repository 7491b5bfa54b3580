"""Made problems on which the theorems' hypotheses hold, with derived constants.

Each is meant to be started at zero. Rows have unit length and the solution is planted at a fixed distance, so
L and f(0) - f* do not drift with n.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers import checks
from solvers.checks import Array
from solvers.problems.linear import LinearModel
from solvers.problems.separable import Quadratic, SineValley
from solvers.problems.stiff import StiffQuadratic


def _generator(n: int, d: int, seed: int) -> np.random.Generator:
    checks.count("n", n)
    checks.count("d", d)
    return np.random.default_rng(checks.count("seed", seed, least=0))


def _unit_rows(rng: np.random.Generator, n: int, d: int) -> Array:
    rows = rng.standard_normal((n, d))
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    return rows


def _signs(rng: np.random.Generator, n: int, d: int) -> Array:
    """Columns that hold +1 and -1 equally often, and one 0 if n is odd."""
    column = np.sign(np.arange(n) - (n - 1) / 2)
    return rng.permuted(np.repeat(column[:, None], d, axis=1), axis=0)


def _labelled(n: int, d: int, seed: int) -> tuple[Array, Array]:
    """The two sides of a hyperplane, with a tenth of the labels flipped."""
    rng = _generator(n, d, seed)
    normal, rows = rng.standard_normal(d), _unit_rows(rng, n, d)
    return rows, np.where((rows @ normal > 0) != (rng.random(n) < 0.1), 1.0, -1.0)


def _solved(problem: LinearModel, minimizer: Array, tau: float | None = None) -> LinearModel:
    minimum, _ = problem.oracle(minimizer, np.arange(problem.n))
    problem.constants = replace(
        problem.constants, lower_bound=minimum, minimum=minimum, minimizer=minimizer, tau=tau
    )
    return problem


def indefinite_quadratic(n: int, d: int, seed: int = 0, curvature: float = 0.1) -> Quadratic:
    """Indefinite quadratics with L = 1, whose mean has eigenvalues from `curvature` to twice that.

    A component's curvature in each coordinate is mean +- (1 - mean), and its gradient at x* is not zero.
    """
    rng = _generator(n, d, seed)
    if not checks.positive("curvature", curvature) < 0.5:
        raise ValueError(f"curvature must be below 1/2 for the components to be indefinite, not {curvature}.")
    minimizer = rng.choice([-1.0, 1.0], d) / np.sqrt(d)
    mean = curvature * np.linspace(1, 2, d)
    a = mean + (1 - mean) * _signs(rng, n, d)
    return Quadratic(a, a * minimizer + _signs(rng, n, d) / np.sqrt(d))


def stiff_quadratic(n: int, d: int, seed: int = 0, curvature: float = 0.01) -> StiffQuadratic:
    """The family on which SVRG needs about n^(2/3)/eps calls, with one flat direction and d - 1 stiff ones.

    Zero lies almost along the flat direction from x*. In two dimensions, shorter v_i keep the other stiff.
    """
    minimizer = _generator(n, d, seed).choice([-1.0, 1.0], checks.count("d", d, least=2))
    minimizer[1:] *= checks.probability("curvature", curvature) / np.sqrt(d - 1)
    return StiffQuadratic(n, minimizer, curvature, length=1.0 if d > 2 else 0.7)


def sine_valley(n: int, d: int, seed: int = 0) -> SineValley:
    """(z^2 + 3 sin^2 z)/11 in each coordinate z of x - x*, as a mean of nonconvex components with L = 1.

    It is gradient dominated and not convex. Zero lies beyond the concave stretch of each coordinate.
    """
    rng = _generator(n, d, seed)
    minimizer = rng.choice([-1.0, 1.0], d) * np.linspace(2.5, 3.5, d)
    a = (2 + 3 * _signs(rng, n, d)) / 11
    return SineValley(a, a * minimizer + _signs(rng, n, d) / 11)


def rank_deficient_least_squares(n: int, d: int, seed: int = 0) -> LinearModel:
    """Least squares whose rows span half of the dimensions: gradient dominated, but not strongly convex.

    tau is 1/(2 lambda) for the least positive eigenvalue of the Hessian, and x* is the solution nearest zero.
    """
    rng = _generator(n, d, seed)
    rank = min(checks.count("d", d, least=2) // 2, n)
    basis = np.linalg.qr(rng.standard_normal((d, rank)))[0]
    planted, coordinates = 2 * _unit_rows(rng, 1, rank)[0], _unit_rows(rng, n, rank)
    targets = coordinates @ planted + 0.5 * rng.standard_normal(n)
    solution, _, _, singular_values = np.linalg.lstsq(coordinates, targets)
    problem = LinearModel(coordinates @ basis.T, targets, "least-squares")
    return _solved(problem, basis @ solution, tau=n / (2 * float(singular_values[-1]) ** 2))


def sigmoid_classification(n: int, d: int, seed: int = 0) -> LinearModel:
    """The sigmoid loss: not convex, with bounded gradients."""
    return LinearModel(*_labelled(n, d, seed), "sigmoid")


def nonconvex_logistic(n: int, d: int, seed: int = 0, weight: float = 0.01) -> LinearModel:
    """The logistic loss with the regulariser weight * sum_j x_j^2/(1 + x_j^2): bounded gradients again."""
    return LinearModel(*_labelled(n, d, seed), "logistic", nonconvex=checks.positive("weight", weight))


def robust_regression(n: int, d: int, seed: int = 0) -> LinearModel:
    """Cauchy's loss on data with a tenth of outliers: not convex, with bounded gradients."""
    rng = _generator(n, d, seed)
    planted, rows = 2 * rng.choice([-1.0, 1.0], d), _unit_rows(rng, n, d)
    noise = rng.standard_normal(n) * np.where(rng.random(n) < 0.1, 5.0, 0.2)
    return LinearModel(rows, rows @ planted + noise, "robust")


def pseudo_huber_regression(n: int, d: int, seed: int = 0) -> LinearModel:
    """Convex components with bounded gradients, and a known x*.

    Each row appears twice, with opposite errors, so the gradients at the planted point cancel in pairs.
    """
    rng = _generator(n, d, seed)
    planted, rows = rng.choice([-1.0, 1.0], d), np.repeat(_unit_rows(rng, (n + 1) // 2, d), 2, axis=0)[:n]
    errors = np.append(np.outer(0.5 * rng.standard_normal(n // 2), [1, -1]), np.zeros(n % 2))
    return _solved(LinearModel(rows, rows @ planted + errors, "pseudo-huber"), planted)


SYNTHETIC: dict[str, Callable[..., Quadratic | SineValley | StiffQuadratic | LinearModel]] = {
    maker.__name__.replace("_", "-"): maker
    for maker in (
        indefinite_quadratic,
        stiff_quadratic,
        sine_valley,
        rank_deficient_least_squares,
        sigmoid_classification,
        robust_regression,
        nonconvex_logistic,
        pseudo_huber_regression,
    )
}
