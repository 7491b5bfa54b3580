"""A table of one gradient for each component, as SAGA keeps."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.checks import Array
from solvers.finite_sum import FiniteSum, require_room_for_table


class Table:
    """Each component's gradient at the point where it was last refreshed. Reading it is free.

    >>> from solvers import Method, minimize
    >>> class SAG(Method):
    ...     def iterates(self, run, x):
    ...         table = run.table(x)
    ...         while True:
    ...             table.refresh(x, run.sample())
    ...             x = x - table.mean()
    ...             yield x
    >>> result = minimize(FiniteSum(4, lambda x, indices: (x @ x / 2, x)), [1.0], SAG(), iterations=2)
    >>> result.x, result.ifo
    (array([-0.75]), 6)
    """

    def __init__(self, problem: FiniteSum, charge: Callable[[int], None], x: Array) -> None:
        self._problem, self._charge = problem, charge
        # A rule's vectors are a kind of array of their own, and it must get that kind back.
        self._kind = type(x) if isinstance(x, np.ndarray) else np.ndarray
        point = checks.vector("x", x, problem.d, problem.dtype)
        require_room_for_table("A table", problem.n, point)
        self.rows = np.zeros((problem.n, len(point)), problem.dtype)
        # In float64 always, since every refresh leaves its rounding here.
        self._sum = np.zeros(len(point))
        self.refresh(point)

    def __getitem__(self, indices: ArrayLike) -> Array:
        """The mean of the entries listed."""
        return self._vector(self.rows[self._listed(indices)].mean(axis=0))

    def mean(self) -> Array:
        """The mean of all entries."""
        return self._vector(self._sum / len(self.rows))

    def refresh(self, x: Array, indices: ArrayLike | None = None) -> None:
        """Store the gradients at x of the components listed, at one call each; by default of all n."""
        point = checks.vector("x", x, len(self._sum), self.rows.dtype)
        listed = np.arange(len(self.rows)) if indices is None else self._listed(indices)
        self._charge(len(listed))
        # Row by row, so that no second table is ever in memory.
        for i in listed:
            self._sum -= self.rows[i]
            self.rows[i] = self._problem.oracle(point, np.array([i]))[1]
            self._sum += self.rows[i]
        if indices is None:
            self._sum = self.rows.sum(axis=0, dtype=np.float64)

    def _listed(self, indices: ArrayLike) -> Array:
        listed = checks.index_array("A table's indices", indices, below=len(self.rows)).ravel()
        if not listed.size:
            raise ValueError("A table's indices must list at least one component.")
        return listed

    def _vector(self, fresh: Array) -> Array:
        return fresh.astype(self.rows.dtype, copy=False).view(self._kind)
