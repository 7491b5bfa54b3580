"""The problem: f(x) = (1/n) sum_i f_i(x), known through its oracle.

The loops here are the plain path. They define what each method does, and a problem that knows its own
structure overrides them with compiled ones. They count nothing: the methods charge the paper's cost.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from solvers.checks import Array, count, finite_array, memory_limit

Oracle: TypeAlias = Callable[[Array, Array], tuple[Any, Any]]


class Snapshot(NamedTuple):
    """A full pass at x: f(x), its gradient, and whatever the problem keeps to speed up SVRG's steps."""

    x: Array
    value: float
    gradient: Array
    cache: Any = None


@dataclass(frozen=True, eq=False)
class Constants:
    """What is derived about a problem. None means that it does not hold or is not known."""

    smoothness: float
    """L: the gradient of every f_i is L-Lipschitz."""
    lower_bound: float | None = None
    """At most f*, and equal to it where `minimum` is known."""
    minimum: float | None = None
    minimizer: Array | None = None
    sigma: float | None = None
    """|grad f_i(x)| <= sigma for all i and x."""
    tau: float | None = None
    """f(x) - f* <= tau |grad f(x)|^2 for all x."""
    convex: bool = False
    """Every f_i is convex."""


class FiniteSum:
    """The mean of n functions, where `oracle(x, indices)` gives the mean value and gradient of those listed.

    `indices` is a 1-D integer array, and an index counts as often as it appears. The oracle must leave x as
    it is.

    >>> centres = np.array([[0.0], [2.0]])
    >>> def oracle(x, indices):
    ...     residuals = x - centres[indices]
    ...     return np.mean(residuals**2) / 2, residuals.mean(axis=0)
    >>> FiniteSum(2, oracle).oracle(np.zeros(1), np.array([0, 1]))
    (1.0, array([-1.]))
    """

    divisible = True
    """False if cutting a call of one of the loops in two changes its rounding."""
    chunk = 65536
    """The most indices that are drawn, and given to a loop, at a time, unless one batch is more."""
    _leaves_arguments = False
    """True where the oracle is this package's own, which spares it the copies that a user's gets."""

    def __init__(
        self,
        n: int,
        oracle: Oracle,
        *,
        d: int | None = None,
        dtype: DTypeLike = np.float64,
        constants: Constants | None = None,
    ) -> None:
        if not callable(oracle):
            raise TypeError(f"oracle must be a function of (x, indices), not {type(oracle).__name__}.")
        self.n = count("n", n)
        self.d = None if d is None else count("d", d)
        self.dtype = np.dtype(dtype)
        if self.dtype not in (np.float32, np.float64):
            raise ValueError(f"dtype must be float32 or float64, not {self.dtype}.")
        self.constants = constants
        self._oracle = oracle

    def oracle(self, x: Array, indices: Array) -> tuple[float, Array]:
        """The mean value and the mean gradient at x of the components listed."""
        answer = self._oracle(x, indices) if self._leaves_arguments else self._ask_on_copies(x, indices)
        if not isinstance(answer, (tuple, list)) or len(answer) != 2:
            raise TypeError("oracle must return a pair: the mean value and the mean gradient.")
        value, gradient = np.asarray(answer[0]), np.asarray(answer[1])
        if value.dtype.kind == "c" or gradient.dtype.kind == "c":
            raise TypeError(
                "oracle must return a real value and gradient, not complex ones: "
                "take the real part, or give x the real and imaginary parts as separate entries."
            )
        # A copy, since an oracle may return x itself or a buffer that it reuses.
        gradient = gradient.astype(self.dtype)
        if value.size != 1:
            raise ValueError(f"oracle must return one mean value, not an array of shape {value.shape}.")
        if gradient.shape != np.shape(x):
            raise ValueError(
                f"oracle must return a gradient of x's shape {np.shape(x)}, not {gradient.shape}."
            )
        return value.astype(np.float64, copy=False).item(), gradient

    def _ask_on_copies(self, x: Array, indices: Array) -> object:
        # Not read-only views: PyTorch warns of those and writes through them, and Cython refuses them.
        point = np.array(x)
        before = point.tobytes()
        answer = self._oracle(point, np.array(indices))
        if point.tobytes() != before:
            raise ValueError(
                "oracle must not change x in place: write x = x - a for x -= a, or copy x first."
            )
        return answer

    def gradients(self, x: Array) -> Array:
        """The gradient of every component, one a row."""
        rows = (self.oracle(x, np.array([i]))[1] for i in range(self.n))
        return np.fromiter(rows, np.dtype((self.dtype, (len(x),))), count=self.n)

    def test_error(self, x: Array) -> float | None:
        """The error on held-out data, if the problem has any."""
        return None

    def snapshot(self, x: Array) -> Snapshot:
        """The full pass at x, which the caller must not change afterwards."""
        return Snapshot(x, *self.oracle(x, np.arange(self.n)))

    # Each loop moves x in place, by one step for each row of `indices` and entry of `steps`.

    def sgd_steps(self, x: Array, indices: Array, steps: Array) -> None:
        for batch, step in zip(indices, steps.tolist(), strict=True):
            x -= step * self.oracle(x, batch)[1]

    def svrg_steps(self, x: Array, snapshot: Snapshot, indices: Array, steps: Array) -> None:
        for batch, step in zip(indices, steps.tolist(), strict=True):
            x -= step * (self.oracle(x, batch)[1] - self.oracle(snapshot.x, batch)[1] + snapshot.gradient)

    def weighted_svrg_steps(
        self, x: Array, snapshot: Snapshot, indices: Array, steps: Array, weights: Array, total: Array
    ) -> None:
        """SVRG's steps, each of which first adds its weight times x to `total`."""
        for t, weight in enumerate(weights):
            total += weight * x
            self.svrg_steps(x, snapshot, indices[t : t + 1], steps[t : t + 1])

    def sarah_steps(self, x: Array, previous: Array, direction: Array, indices: Array, steps: Array) -> None:
        """The recursive steps of SARAH and PAGE, which update the previous iterate and the direction too."""
        for batch, step in zip(indices, steps.tolist(), strict=True):
            direction += self.oracle(x, batch)[1] - self.oracle(previous, batch)[1]
            previous[:] = x
            x -= step * direction

    def shared_gradient(self, x: Array) -> Array:
        """The gradient of a term that all components share, which SAGA leaves out of its table."""
        return np.zeros_like(x)

    def saga_table(self, x: Array) -> tuple[Array, Array]:
        """SAGA's table at x, and the mean of the gradients that it stands for."""
        require_room_for_table("SAGA's table", self.n, x)
        table = self.gradients(x)
        table -= self.shared_gradient(x)
        return table, table.mean(axis=0)

    def saga_steps(self, x: Array, table: Array, mean: Array, indices: Array, steps: Array) -> None:
        for batch, step in zip(indices, steps.tolist(), strict=True):
            shared = self.shared_gradient(x)
            fresh = np.array([self.oracle(x, index)[1] for index in batch[:, None]]) - shared
            x -= step * ((fresh - table[batch]).mean(axis=0) + mean + shared)
            for i, gradient in zip(batch, fresh, strict=True):
                mean += (gradient - table[i]) / self.n
                table[i] = gradient


def require_room_for_table(name: str, n: int, x: Array) -> None:
    if (size := n * x.nbytes) > memory_limit():
        raise ValueError(
            f"{name} of {n:,} gradients would take {size / 2**30:,.1f} GiB, over half of this "
            "machine's memory: choose a method without a table, such as SVRG."
        )


def checked_point(problem: FiniteSum, name: str, value: ArrayLike) -> Array:
    """A user's point of a user's problem, as a fresh array in the problem's precision."""
    if not isinstance(problem, FiniteSum):
        raise TypeError(f"problem must be a FiniteSum(n, oracle), not {type(problem).__name__}.")
    x = finite_array(name, value, 1, problem.dtype).copy()
    if problem.d not in (None, len(x)):
        raise ValueError(f"{name} must have {problem.d} entries, the problem's dimension, not {len(x)}.")
    return x
