"""Problems that are sums over their coordinates: quadratics, and a quadratic with a ripple."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.checks import Array
from solvers.compiled import NOTHING
from solvers.compiled import separable as loops
from solvers.compiled.fallback import plain_without_jit
from solvers.finite_sum import Constants, FiniteSum, Snapshot


@plain_without_jit
class _Separable(FiniteSum):
    """A quadratic and its constants, on loops that allow for a ripple."""

    constants: Constants
    _leaves_arguments = True

    def __init__(self, curvatures: ArrayLike, linear: ArrayLike | None = None) -> None:
        a = self.curvatures = checks.finite_array("curvatures", curvatures, 2).copy()
        b = self.linear = (
            np.zeros_like(a) if linear is None else checks.finite_array("linear", linear, 2).copy()
        )
        if b.shape != a.shape:
            raise ValueError(f"linear must have the shape of curvatures, {a.shape}, not {b.shape}.")
        self._means = a.mean(axis=0), b.mean(axis=0)
        self._model = (a, b, 0.0, np.zeros(a.shape[1]))
        super().__init__(len(a), self._evaluate, d=a.shape[1], constants=self._derive())

    def _derive(self) -> Constants:
        a, b = self._means
        constants = Constants(float(np.abs(self.curvatures).max()), convex=bool(self.curvatures.min() >= 0))
        curved = a > 0
        if a.min() < 0 or b[~curved].any() or not curved.any():
            return constants
        minimizer = np.divide(b, a, out=np.zeros_like(b), where=curved)
        minimum = 0.0 - float(b @ minimizer) / 2
        # In each curved coordinate, f - f* is the square of the derivative over 2 a_j.
        tau = 1 / (2 * float(a[curved].min()))
        return replace(constants, lower_bound=minimum, minimum=minimum, minimizer=minimizer, tau=tau)

    def _at(self, x: Array, a: Array, b: Array) -> Snapshot:
        """For mean coefficients a and b. The cache is the gradient without the ripple."""
        curved = a * x
        gradient = curved - b
        return Snapshot(x, float((curved / 2.0 - b).dot(x)), gradient, gradient)

    def _evaluate(self, x: Array, indices: Array) -> tuple[float, Array]:
        at = self._at(x, self.curvatures[indices].mean(axis=0), self.linear[indices].mean(axis=0))
        return at.value, at.gradient

    def gradients(self, x: Array) -> Array:
        _, _, ripple, centre = self._model
        gradients: Array = self.curvatures * x - self.linear + ripple * np.sin(2 * (x - centre))
        return gradients

    def snapshot(self, x: Array) -> Snapshot:
        return self._at(x, *self._means)

    def sgd_steps(self, x: Array, indices: Array, steps: Array) -> None:
        loops.sgd_steps(self._model, x, indices, steps)

    def svrg_steps(self, x: Array, snapshot: Snapshot, indices: Array, steps: Array) -> None:
        loops.svrg_steps(self._model, x, indices, steps, snapshot.x, snapshot.cache, NOTHING, NOTHING)

    def weighted_svrg_steps(
        self, x: Array, snapshot: Snapshot, indices: Array, steps: Array, weights: Array, total: Array
    ) -> None:
        loops.svrg_steps(self._model, x, indices, steps, snapshot.x, snapshot.cache, weights, total)

    def sarah_steps(self, x: Array, previous: Array, direction: Array, indices: Array, steps: Array) -> None:
        loops.sarah_steps(self._model, x, previous, direction, indices, steps)

    def saga_steps(self, x: Array, table: Array, mean: Array, indices: Array, steps: Array) -> None:
        loops.saga_steps(self._model, x, table, mean, indices, steps)


class Quadratic(_Separable):
    """f_i(x) = sum_j a_ij x_j^2/2 - b_ij x_j, where a is `curvatures`, of any sign, and b is `linear`.

    >>> constants = Quadratic([[1.0], [-0.5]], linear=[[1.0], [0.0]]).constants
    >>> constants.smoothness, constants.tau, constants.minimum, constants.convex
    (1.0, 2.0, -0.5, False)
    """


class SineValley(_Separable):
    """A quadratic of mean curvature 2s, plus 3s sin^2(x_j - x*_j). Gradient dominated, not convex.

    Up to a constant, f is s times the sum of h(z) = z^2 + 3 sin^2 z over z = x_j - x*_j. Now
    h'(z) = 2z (1 + 3 sin(2z)/(2z)). For |z| <= pi/2 the quotient is at least 0 and h <= 4 z^2, so h <= h'^2.
    Beyond, the quotient is above -0.22 and h <= (1 + 12/pi^2) z^2, so h <= DOMINANCE * h'^2.
    """

    DOMINANCE = (1 + 12 / math.pi**2) / (2 * (1 - 3 * 0.22)) ** 2

    def __init__(self, curvatures: Array, linear: Array) -> None:
        super().__init__(curvatures, linear)
        a, quadratic = self._means[0], self.constants
        if quadratic.minimizer is None or np.ptp(a) > 1e-9 * a.max():
            raise ValueError("curvatures must have the same positive mean in every coordinate.")
        s = float(a.mean()) / 2
        self._model = (self.curvatures, self.linear, 3 * s, quadratic.minimizer)
        smoothness = quadratic.smoothness + 6 * s
        self.constants = replace(quadratic, smoothness=smoothness, tau=self.DOMINANCE / s, convex=False)

    def _at(self, x: Array, a: Array, b: Array) -> Snapshot:
        _, value, gradient, _ = super()._at(x, a, b)
        _, _, ripple, centre = self._model
        offsets = x - centre
        sines, slopes = np.sin(offsets), np.sin(offsets + offsets)
        return Snapshot(x, value + ripple * float(sines.dot(sines)), gradient + ripple * slopes, gradient)
