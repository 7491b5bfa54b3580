"""Exact expectations on tiny sums: the real solver is run once for every way that its draws can fall."""

from collections.abc import Iterator, Sequence

import numpy as np

from solvers import GDSVRG, FiniteSum, Method, Result, minimize
from solvers.checks import Array
from solvers.draws import Draws

MOST_RUNS, MOST_STEPS = 5000, 100_000


class TooManyRuns(ValueError):
    """The draws can fall in more ways than are worth enumerating."""

    def __str__(self) -> str:
        return f"Enumeration would take over {MOST_RUNS:,} runs or {MOST_STEPS:,} steps: sample instead."


class _Branch(Draws):
    """Draws that follow a path, and take the first option of every decision beyond its end."""

    def __init__(self, n: int, path: Sequence[int], random_output: bool, most_runs: int) -> None:
        super().__init__(n)
        self.path = list(path)
        self.options: list[int] = []
        self.probability = 1.0
        self._random_output = random_output
        self._runs, self._most_runs = 1, most_runs

    def require_few(self) -> None:
        if self._runs > self._most_runs:
            raise TooManyRuns

    def _decide(self, options: int) -> int:
        self._runs *= options
        self.require_few()
        if len(self.path) == len(self.options):
            self.path.append(0)
        self.options.append(options)
        return self.path[len(self.options) - 1]

    def choice(self, options: int) -> int:
        self.probability /= options
        return self._decide(options)

    def indices(self, count: int, batch: int) -> Array:
        return np.array([self.choice(self.n) for _ in range(count * batch)]).reshape(count, batch)

    def output(self, iterations: int) -> int:
        return self.choice(iterations) if self._random_output else 0

    def tails(self, probability: float, most: int) -> int:
        for tossed in range(most):
            if self._decide(2):
                self.probability *= probability
                return tossed
            self.probability *= 1 - probability
        return most

    def following(self) -> list[int] | None:
        """The next path in dictionary order, or None after the last."""
        for at in reversed(range(len(self.options))):
            if self.path[at] + 1 < self.options[at]:
                return [*self.path[:at], self.path[at] + 1]
        return None


def every_run(
    problem: FiniteSum, x0: Array, method: Method, iterations: int, *, traced: bool = False
) -> Iterator[tuple[float, Result]]:
    """Each run with its probability. Indices, coins and the choice of the output are all enumerated.

    A `traced` run has a row for each epoch and no random output, which would only repeat it.
    """
    random_output = not traced and not isinstance(method, GDSVRG)  # GD-SVRG's is its last iterate.
    most_runs = min(MOST_RUNS, MOST_STEPS // iterations)

    def follow(path: list[int]) -> tuple[_Branch, Result]:
        draws = _Branch(problem.n, path, random_output, most_runs)
        try:
            result = minimize(problem, x0, method, iterations, seed=draws, record_every=None if traced else 0)
        except ValueError:
            draws.require_few()  # A method from a file rewords whatever its draws raise.
            raise
        return draws, result

    if not np.array_equal(follow([])[1].x, follow([])[1].x, equal_nan=True):
        raise ValueError("The method must take all of its randomness from run.sample and run.coin.")
    path: list[int] | None = []
    for _ in range(most_runs):
        if path is None:
            return
        draws, result = follow(path)
        if draws.probability:
            yield draws.probability, result
        path = draws.following()
    if path is not None:
        raise TooManyRuns
