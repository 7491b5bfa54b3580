"""Linear models on dense or sparse data."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from solvers import checks
from solvers.checks import Array
from solvers.compiled import NOTHING, lazy, linear, read_only
from solvers.compiled.fallback import plain_without_jit
from solvers.compiled.rows import Model
from solvers.finite_sum import Constants, FiniteSum, Snapshot
from solvers.problems.losses import LOSSES


@plain_without_jit
class LinearModel(FiniteSum):
    """f_i(x) = loss(a_i . x, y_i) + l2 |x|^2/2 + nonconvex * sum_j x_j^2/(1 + x_j^2).

    The rows a_i of `features` may be dense or SciPy sparse. For an intercept, append a column of ones;
    `free_intercept` then leaves its weight, the last entry of x, out of both regularisers.
    The loss is "least-squares", "robust" or "pseudo-huber", or for targets -1 and +1 "logistic" or "sigmoid".
    With `test`, a pair of features and targets, the trace has a test error: the share of wrong signs if all
    targets are -1 or +1, and otherwise the mean squared error.

    On sparse data a step of any stochastic method costs its nonzeros, unless `nonconvex` is set.

    >>> problem = LinearModel([[2.0, 0.0], [0.0, 1.0]], [1, -1], "logistic", l2=0.5)
    >>> problem.constants.smoothness, problem.constants.tau
    (1.5, 1.0)
    """

    constants: Constants
    _leaves_arguments = True

    def __init__(
        self,
        features: Any,
        targets: ArrayLike,
        loss: str = "logistic",
        *,
        l2: float = 0.0,
        nonconvex: float = 0.0,
        test: tuple[Any, ArrayLike] | None = None,
        free_intercept: bool = False,
    ) -> None:
        if loss not in LOSSES:
            raise ValueError(f"loss must be one of {', '.join(LOSSES)}, not {loss!r}.")
        self.loss = loss
        self.l2 = checks.nonnegative("l2", l2)
        self.nonconvex = checks.nonnegative("nonconvex", nonconvex)
        self.free_intercept = bool(free_intercept)
        self.features, self.targets = self._checked("", features, targets)
        self.test = None if test is None else self._checked("test ", *test)
        if self.test is not None and not sparse.issparse(self.test[0]):
            checks.finite_array("test features", self.test[0], 2)
        n, d = self.features.shape
        if self.test is not None and self.test[0].shape[1] != d:
            raise ValueError(f"test features must have {d} columns, not {self.test[0].shape[1]}.")
        self._signs = bool((np.abs(self.targets) == 1).all())
        super().__init__(n, self._evaluate, d=d, constants=self._derive())
        if sparse.issparse(self.features) and not self.nonconvex:
            # Each call of a lazy loop ends with a sweep over x, which this many indices pay for.
            self.divisible, self.chunk = False, max(self.chunk, d)

    @cached_property
    def _model(self) -> Model:
        """The problem as the compiled loops take it."""
        a = self.features
        if sparse.issparse(a):
            parts = a.data, a.indices.astype(np.uint32), a.indptr.astype(np.uint64)
            rows: Any = tuple(map(read_only, parts))
        else:
            rows = read_only(a)
        code = LOSSES[self.loss].code
        return rows, read_only(self.targets), code, self.l2, self.nonconvex, self.free_intercept

    def __getstate__(self) -> dict[str, Any]:
        # A pickled view would be a second copy of the data.
        return {name: value for name, value in vars(self).items() if name != "_model"}

    def _checked(self, role: str, features: Any, targets: ArrayLike) -> tuple[Any, Array]:
        name = f"{role}features"
        features = _csr(name, features) if sparse.issparse(features) else checks.real_array(name, features, 2)
        y = checks.finite_array(f"{role}targets", targets, 1)
        if len(y) != features.shape[0]:
            raise ValueError(
                f"{role}targets must have one entry for each of {features.shape[0]} rows, not {len(y)}."
            )
        if LOSSES[self.loss].classifies and (others := y[np.abs(y) != 1]).size:
            raise ValueError(f"{role}targets must be -1 or +1 for the {self.loss} loss, not {others[0]:g}.")
        if self.free_intercept:
            last = features[:, -1:]
            if not last.min() == last.max() == 1:
                raise ValueError(f"free_intercept needs a last column of ones in {name}: append one.")
        return features, y

    def _derive(self) -> Constants:
        a, loss = self.features, LOSSES[self.loss]
        with np.errstate(over="ignore", invalid="ignore"):
            squares = a.power(2).sum(axis=1) if sparse.issparse(a) else np.vecdot(a, a)
        if not math.isfinite(longest := float(squares.max())):
            # Dense features are searched for a NaN only now, which saves two passes over good data.
            if not sparse.issparse(a):
                checks.finite_array("features", a, 2)
            raise ValueError("features are so large that a row's squared length overflows: scale them down.")
        # x^2/(1 + x^2) has a second derivative between -1/2 and 2, and a slope of at most 3 sqrt(3)/8.
        modulus = self.l2 - self.nonconvex / 2
        sigma = None
        if loss.steepness is not None and not self.l2:
            penalised = a.shape[1] - self.free_intercept
            sigma = loss.steepness * math.sqrt(longest) + self.nonconvex * math.sqrt(27 * penalised) / 8
        # Along a free intercept only the loss curves, and most losses flatten out.
        strongly_convex = loss.convex and modulus > 0 and not self.free_intercept
        return Constants(
            smoothness=loss.curvature * longest + self.l2 + 2 * self.nonconvex,
            lower_bound=0.0,
            sigma=sigma,
            tau=1 / (2 * modulus) if strongly_convex else None,
            convex=loss.convex and modulus >= 0,
        )

    def _value(self, x: Array, predictions: Array, targets: Array) -> float:
        w = x[:-1] if self.free_intercept else x
        penalty = self.l2 * (w @ w) / 2 + (self.nonconvex and self.nonconvex * np.sum(w * w / (1 + w * w)))
        return float(LOSSES[self.loss].value(predictions, targets).mean() + penalty)

    def shared_gradient(self, x: Array) -> Array:
        gradient: Array = self.l2 * x
        if self.nonconvex:
            gradient += 2 * self.nonconvex * x / (1 + x * x) ** 2
        if self.free_intercept:
            gradient[-1] = 0
        return gradient

    def _evaluate(self, x: Array, indices: Array) -> tuple[float, Array]:
        a, y = self.features[indices], self.targets[indices]
        predictions = a @ x
        gradient = a.T @ LOSSES[self.loss].slope(predictions, y) / len(y) + self.shared_gradient(x)
        return self._value(x, predictions, y), gradient

    def gradients(self, x: Array) -> Array:
        a = self.features.toarray() if sparse.issparse(self.features) else self.features
        gradients: Array = LOSSES[self.loss].slope(a @ x, self.targets)[:, None] * a + self.shared_gradient(x)
        return gradients

    def test_error(self, x: Array) -> float | None:
        if self.test is None:
            return None
        predictions, y = self.test[0] @ x, self.test[1]
        return float(np.mean((predictions > 0) != (y > 0) if self._signs else (predictions - y) ** 2))

    def snapshot(self, x: Array) -> Snapshot:
        x = checks.vector("x", x, self.features.shape[1])
        losses, slopes, mean, gradient = (
            np.empty(self.n),
            np.empty(self.n),
            np.zeros(len(x)),
            np.empty(len(x)),
        )
        penalty = linear.full_pass(self._model, x, losses, slopes, mean, gradient)
        return Snapshot(x, float(np.add.reduce(losses)) / self.n + penalty, gradient, (slopes, mean))

    @property
    def _loops(self) -> Any:
        return linear if self.divisible else lazy

    def sgd_steps(self, x: Array, indices: Array, steps: Array) -> None:
        self._loops.table_steps(
            self._model, x, indices, steps, (NOTHING, np.zeros(len(x)), False), NOTHING, NOTHING
        )

    def svrg_steps(self, x: Array, snapshot: Snapshot, indices: Array, steps: Array) -> None:
        self._loops.table_steps(self._model, x, indices, steps, (*snapshot.cache, False), NOTHING, NOTHING)

    def weighted_svrg_steps(
        self, x: Array, snapshot: Snapshot, indices: Array, steps: Array, weights: Array, total: Array
    ) -> None:
        self._loops.table_steps(self._model, x, indices, steps, (*snapshot.cache, False), weights, total)

    def sarah_steps(self, x: Array, previous: Array, direction: Array, indices: Array, steps: Array) -> None:
        self._loops.sarah_steps(self._model, x, previous, direction, indices, steps)

    def saga_table(self, x: Array) -> tuple[Array, Array]:
        slopes, mean = self.snapshot(x).cache
        return slopes, mean

    def saga_steps(self, x: Array, table: Array, mean: Array, indices: Array, steps: Array) -> None:
        self._loops.table_steps(self._model, x, indices, steps, (table, mean, True), NOTHING, NOTHING)


def _csr(name: str, matrix: Any) -> Any:
    """A float64 CSR copy with one entry for each position, all of them in range and finite."""
    if matrix.ndim != 2 or 0 in matrix.shape or matrix.shape[1] >= 2**32:
        raise ValueError(
            f"{name} must have at least 1 row and from 1 to 2^32 - 1 columns, not {matrix.shape}."
        )
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {matrix.dtype}.")
    csr = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    try:
        csr.check_format(full_check=True)
    except ValueError as error:
        raise ValueError(f"{name} is not a valid sparse matrix: {error}.") from None
    csr.sum_duplicates()
    if not (finite := np.isfinite(csr.data)).all():
        k = finite.argmin()
        row = np.searchsorted(csr.indptr, k, side="right") - 1
        raise ValueError(f"{name} must be finite, but {name}[{row}, {csr.indices[k]}] is {csr.data[k]}.")
    return csr
