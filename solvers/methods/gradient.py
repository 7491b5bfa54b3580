"""Gradient descent and stochastic gradient descent."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers import checks
from solvers.checks import Array
from solvers.methods.base import Cycle, Method, Steps, step_sizes, window
from solvers.run import Leap, Run


@dataclass(frozen=True)
class GD(Method):
    """Gradient descent: x <- x - step * grad f(x), at n oracle calls a step."""

    step: float

    def __post_init__(self) -> None:
        self._check(step=checks.positive)

    def cycle(self, n: int) -> Cycle:
        return Cycle(1, n)

    def iterates(self, run: Run, x: Array) -> Iterator[Array]:
        while True:
            x -= self.step * run.full_pass(x).gradient
            run.draws.skip()
            yield x


@dataclass(frozen=True)
class SGD(Method):
    """Algorithm 1: x <- x - eta_t * (mean gradient of a batch), at `batch` oracle calls a step.

    eta_t is `step`, or its entry t if it is a sequence. With `decay` it is divided by
    1 + decay * floor(t * batch / n), the t-inverse schedule of the paper's experiments. With `over_sqrt_t` it
    is divided by the root of the run's length T, which gives Theorem 1's c/sqrt(T).

    >>> from solvers import FiniteSum, minimize
    >>> parabola = FiniteSum(3, lambda x, indices: (x @ x / 2, x))
    >>> minimize(parabola, [16.0], SGD(step=1.0, over_sqrt_t=True), iterations=4).x
    array([1.])
    """

    step: Steps
    batch: int = 1
    decay: float = 0.0
    over_sqrt_t: bool = False

    def __post_init__(self) -> None:
        self._check(step=step_sizes, batch=checks.count, decay=checks.nonnegative)
        if not isinstance(self.over_sqrt_t, bool):
            raise TypeError(f"over_sqrt_t must be True or False, not {self.over_sqrt_t!r}.")

    def cycle(self, n: int) -> Cycle:
        return Cycle(1, self.batch)

    def iterates(self, run: Run, x: Array) -> Iterator[Leap]:
        length = run.remaining
        if isinstance(self.step, tuple) and len(self.step) < length:
            raise ValueError(f"step must list a size for each of the {length} steps, not {len(self.step)}.")

        def loop(x: Array, indices: Array, t: int) -> None:
            steps = window(self.step, t, len(indices))
            if self.decay:
                steps /= 1 + self.decay * (np.arange(t, t + len(indices)) * self.batch // run.n)
            if self.over_sqrt_t:
                steps /= math.sqrt(length)
            run.problem.sgd_steps(x, indices, steps)

        return run.leaps(x, loop, length, self.batch, self.batch)
