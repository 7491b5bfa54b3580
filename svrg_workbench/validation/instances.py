"""A problem with its starting point, and the values that it gives to the theory's symbols."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike
from sympy import Symbol

from solvers import FiniteSum
from solvers.checks import Array
from solvers.problems import SYNTHETIC
from solvers.problems.separable import Quadratic
from theory import symbols

Outcome = TypeVar("Outcome")


@dataclass(frozen=True, eq=False)
class Instance:
    """`name` is how checks call it."""

    name: str
    problem: FiniteSum
    x0: Array
    _runs: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, run: Callable[..., Outcome], *settings: Hashable) -> Outcome:
        """run(problem, x0, *settings), shared by the checks on this very instance. It must be seeded."""
        if (key := (run, *settings)) not in self._runs:
            self._runs[key] = run(self.problem, self.x0, *settings)
        return cast(Outcome, self._runs[key])

    @cached_property
    def values(self) -> dict[Symbol, float]:
        """Only what is derived: a symbol is absent where the problem lacks the hypothesis behind it."""
        if (known := self.problem.constants) is None:
            return {symbols.n: self.problem.n}
        floor, minimizer = known.lower_bound, known.minimizer
        # A quadratic f is as strongly convex as its flattest coordinate.
        flattest = self.problem.curvatures.mean(axis=0).min() if isinstance(self.problem, Quadratic) else 0
        values = {
            symbols.n: self.problem.n,
            symbols.L: known.smoothness,
            symbols.sigma: known.sigma,
            symbols.tau: known.tau,
            symbols.lam: float(flattest) if flattest > 0 else None,
            symbols.f_star: floor,
            symbols.Delta: None if floor is None else self.problem.snapshot(self.x0).value - floor,
            symbols.D: None if minimizer is None else float(np.sum((self.x0 - minimizer) ** 2)),
        }
        return {symbol: value for symbol, value in values.items() if value is not None}


def made(name: str, n: int, d: int, start: float = 0.0) -> Instance:
    """One of the synthetic problems, from `start` in every coordinate."""
    return Instance(name, SYNTHETIC[name](n, d), np.full(d, start))


def parabolas(curvatures: ArrayLike, n: int = 2, start: float = 1.0, spread: float = 1.0) -> Instance:
    """f_i = a_i x^2/2 +- spread * x, with the given curvatures a_i repeated: the same f for every n.

    SVRG cancels the linear terms, which sum to zero. A solver with a wrong correction does not.
    """
    a = np.asarray(curvatures, dtype=np.float64)
    if n % len(a) or n % 2:
        raise ValueError(f"n must be even and a multiple of the {len(a)} curvatures, not {n}.")
    problem = Quadratic(np.resize(a, (n, 1)), np.resize([spread, -spread], (n, 1)))
    return Instance(f"parabolas({', '.join(f'{value:.4g}' for value in a)})", problem, np.array([start]))


def opposed(mean: float, n: int = 2, start: float = 1.0) -> Instance:
    """Curvatures mean +- (1 - mean): L = 1, and as much variance as that allows."""
    return parabolas([1, 2 * mean - 1], n, start)
