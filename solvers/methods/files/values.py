"""What an update rule computes with: vectors that are values, and a run that gives such vectors."""

from typing import Any

import numpy as np

from solvers import checks
from solvers.checks import Array
from solvers.run import Run
from solvers.table import Table


class Vector(np.ndarray[Any, Any]):
    """An array for which x -= v makes a new x, as it does for the symbols on which a rule is analysed.

    >>> x = w = np.ones(1).view(Vector)
    >>> x -= 1
    >>> x, w
    (Vector([0.]), Vector([1.]))
    """

    def _rebind(self, other: object) -> Any:
        return NotImplemented  # Python then computes x = x - v.

    __iadd__ = __isub__ = __imul__ = __itruediv__ = __ifloordiv__ = __imod__ = __ipow__ = _rebind

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False, /) -> Any:
        # Or x @ x would be a Vector without axes, and no number.
        return array[()] if array.ndim == 0 else array.view(Vector)


class RuleRun:
    """The public part of a `Run`."""

    def __init__(self, run: Run, d: int) -> None:
        self._run, self._d = run, d
        self.n, self.iterations, self.coin = run.n, run.iterations, run.coin
        self.has_sampled = False

    @property
    def iteration(self) -> int:
        return self._run.iteration

    def sample(self, batch: float = 1) -> Array:
        self.has_sampled = True
        return self._run.sample(batch)

    def gradient(self, x: Array, indices: Array | None = None) -> Vector:
        return self._run.gradient(self._point(x), indices).view(Vector)

    def table(self, x: Array) -> Table:
        return self._run.table(self._point(x).view(Vector))

    def _point(self, x: Array) -> Array:
        return checks.vector("x", x, self._d, self._run.problem.dtype)
