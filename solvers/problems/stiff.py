"""Quadratics that turn a drift along one flat direction into noise in stiff ones: SVRG's hardest sum."""

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.checks import Array
from solvers.compiled import stiff as loops
from solvers.compiled.fallback import plain_without_jit
from solvers.finite_sum import Constants, FiniteSum, Snapshot


@plain_without_jit
class StiffQuadratic(FiniteSum):
    """f_i(x) = |z|^2/2 - (1 - curvature) <e_0 + v_i, z>^2/2 with z = x - minimizer, so L = 1.

    The v_i run through +- `length` times each further axis, and are zero for the components that do not fill
    a last round. No array grows with n. The mean has `curvature` along e_0, and `stiffness` across it.

    >>> problem = StiffQuadratic(40, np.zeros(21), curvature=0.2)
    >>> problem.spread, problem.stiffness, problem.constants.tau
    (1.0, 0.96, 2.5)
    """

    constants: Constants
    _leaves_arguments = True

    def __init__(self, n: int, minimizer: ArrayLike, curvature: float, length: float = 1.0) -> None:
        self.minimizer = checks.finite_array("minimizer", minimizer, 1).copy()
        self.directions = checks.count("d", len(self.minimizer), least=2) - 1
        self.curvature = checks.probability("curvature", curvature)
        self.length = checks.probability("length", length)
        self._coupled = checks.count("n", n) - n % (2 * self.directions)
        self.spread = self.length**2 * self._coupled / n  # The mean of |v_i|^2.
        self.stiffness = 1 - (1 - self.curvature) * self.spread / self.directions
        self._mean = np.append(self.curvature, np.full(self.directions, self.stiffness))
        self._model = (self._coupled, self.length, 1 - self.curvature)
        convex = self._coupled == 0 or (1 - self.curvature) * (1 + self.length**2) <= 1
        known = Constants(1.0, 0.0, 0.0, self.minimizer, tau=1 / (2 * self.curvature), convex=convex)
        super().__init__(n, self._evaluate, d=len(self.minimizer), constants=known)

    def _evaluate(self, x: Array, indices: Array) -> tuple[float, Array]:
        z, axes = x - self.minimizer, 1 + indices // 2 % self.directions
        entries = np.where(indices < self._coupled, self.length - 2 * self.length * (indices % 2), 0)
        pulls = (1 - self.curvature) / len(indices) * (z[0] + entries * z[axes])
        gradient = z - np.bincount(axes, pulls * entries, minlength=len(z))
        gradient[0] -= pulls.sum()
        return float(z @ gradient) / 2, gradient

    def snapshot(self, x: Array) -> Snapshot:
        z = x - self.minimizer
        return Snapshot(x, float(self._mean @ z**2) / 2, self._mean * z)

    def svrg_steps(self, x: Array, snapshot: Snapshot, indices: Array, steps: Array) -> None:
        loops.svrg_steps(self._model, x, indices, steps, snapshot.x, snapshot.gradient, np.empty_like(x))

    def sarah_steps(self, x: Array, previous: Array, direction: Array, indices: Array, steps: Array) -> None:
        loops.sarah_steps(self._model, x, previous, direction, indices, steps)
