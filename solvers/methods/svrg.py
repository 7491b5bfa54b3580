"""The paper's methods: SVRG (Algorithms 2 and 4), GD-SVRG (Algorithm 3) and MSVRG (Theorem 8)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from solvers import checks
from solvers.checks import Array
from solvers.finite_sum import FiniteSum, Snapshot
from solvers.methods.base import Cycle, Method, Steps, step_sizes, window
from solvers.run import Leap, Run

Weights: TypeAlias = Literal["last", "average"] | Sequence[float] | Array


@dataclass(frozen=True)
class SVRG(Method):
    """Algorithms 2 and 4. An epoch takes the full gradient g at the snapshot y, and then m steps

        x <- x - eta_t * (mean over a batch of (grad f_i(x) - grad f_i(y)) + g),

    at n + 2 * batch * m oracle calls in all. The next snapshot is sum_t p_t x_t, but the next epoch starts at
    x_m. `step` is one size or the m sizes eta_t. `weights` is "last" (p_m = 1), "average" (p_t = 1/m for
    t < m, as in Theorem 6) or the m + 1 numbers p_t.

    >>> from solvers import minimize
    >>> parabola = FiniteSum(10, lambda x, indices: (x @ x / 2, x))
    >>> result = minimize(parabola, [16.0], SVRG(step=0.5, epoch_length=2), iterations=3)
    >>> result.x, result.iterations, result.ifo
    (array([1.]), 4, 28)
    """

    step: Steps
    epoch_length: int
    batch: int = 1
    weights: Weights = "last"

    def __post_init__(self) -> None:
        self._check(
            step=step_sizes, epoch_length=checks.count, batch=checks.count, weights=self._distribution
        )
        if isinstance(self.step, tuple) and len(self.step) != self.epoch_length:
            raise ValueError(
                f"step must list epoch_length = {self.epoch_length} sizes, not {len(self.step)}."
            )

    def _distribution(self, name: str, weights: Weights) -> Weights:
        if isinstance(weights, str):
            if weights not in ("last", "average"):
                raise ValueError(f"{name} must be 'last', 'average' or a list of numbers, not {weights!r}.")
            return weights
        p = checks.finite_array(name, weights, 1)
        if len(p) != self.epoch_length + 1:
            raise ValueError(
                f"{name} must list epoch_length + 1 = {self.epoch_length + 1} numbers, not {len(p)}."
            )
        if p.min() < 0 or abs(p.sum() - 1) > 1e-9:
            raise ValueError(f"{name} must be probabilities: none negative, and their sum 1.")
        return tuple(p.tolist())

    def cycle(self, n: int) -> Cycle:
        return Cycle(self.epoch_length, n + 2 * self.batch * self.epoch_length)

    def iterates(self, run: Run, x: Array) -> Iterator[Leap]:
        return self._epochs(run, x, self.step)

    def _epochs(self, run: Run, x: Array, step: Steps) -> Iterator[Leap]:
        problem, m, b = run.problem, self.epoch_length, self.batch
        y = x
        while True:
            snapshot = run.full_pass(y)
            run.snapshot = snapshot.x
            if self.weights == "last":
                yield from run.leaps(x, partial(svrg_loop, problem, snapshot, step), m, b, 2 * b)
            else:
                y = np.zeros(len(x))
                loop = partial(self._weighted_loop, problem, snapshot, step, y)
                yield from run.leaps(x, loop, m, b, 2 * b, carried=[y])
                if isinstance(self.weights, tuple):
                    y += self.weights[m] * x

    def _weighted_loop(
        self,
        problem: FiniteSum,
        snapshot: Snapshot,
        step: Steps,
        total: Array,
        x: Array,
        indices: Array,
        t: int,
    ) -> None:
        size = len(indices)
        p = window(1 / self.epoch_length if isinstance(self.weights, str) else self.weights, t, size)
        problem.weighted_svrg_steps(x, snapshot, indices, window(step, t, size), p, total)


def svrg_loop(problem: FiniteSum, snapshot: Snapshot, step: Steps, x: Array, indices: Array, t: int) -> None:
    problem.svrg_steps(x, snapshot, indices, window(step, t, len(indices)))


@dataclass(frozen=True)
class GDSVRG(SVRG):
    """Algorithm 3: x^k is the random output x_a of SVRG run from x^(k-1) for `restart_length` steps.

    That length, the paper's T, is rounded up to whole epochs. A run of K * T iterations has x^0, ..., x^K as
    the rows of its trace, and x^K as both its last iterate and its output.
    """

    restart_length: int = field(kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check(restart_length=checks.count)

    def cycle(self, n: int) -> Cycle:
        epoch = super().cycle(n)
        epochs = -(-self.restart_length // self.epoch_length)
        return Cycle(epochs * epoch.steps, epochs * epoch.ifo)

    def iterates(self, run: Run, x: Array) -> Iterator[Leap]:
        length = self.cycle(run.n).steps
        while True:
            end = run.iteration + length
            run.choose_output(x, run.iteration + run.draws.choice(length))
            for leap in super().iterates(run, x):
                if run.iteration + leap.steps == end:
                    x[:] = run.output
                    yield leap
                    break
                yield leap


@dataclass(frozen=True)
class MSVRG(SVRG):
    """Theorem 8: SVRG with the step max(c/sqrt(T), step), where T is the length of the run.

    The theorem takes c = sqrt((f(x0) - f*)/(2 L sigma^2)) and step = mu/(L n^(2/3)).
    """

    step: float
    c: float = field(kw_only=True)

    def __post_init__(self) -> None:
        self._check(step=checks.positive, c=checks.positive)
        super().__post_init__()

    def iterates(self, run: Run, x: Array) -> Iterator[Leap]:
        return self._epochs(run, x, max(self.c / math.sqrt(run.remaining), self.step))
