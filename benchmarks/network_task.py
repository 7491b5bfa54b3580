"""The work on the paper's network that our solvers and their peers are timed on."""

from dataclasses import dataclass

import numpy as np

from solvers import SGD, SVRG, Network, minimize
from solvers.checks import Array

BATCH, CLASSES = 10, 10


@dataclass(frozen=True)
class Task:
    """What every contender is given: n/10 batches, from the same start."""

    network: Network
    start: Array
    indices: Array
    step: float

    @classmethod
    def of_shape(cls, n: int, d: int) -> "Task":
        random = np.random.default_rng(0)
        return cls.of(random.random((n, d), np.float32), random.integers(CLASSES, size=n))

    @classmethod
    def of(cls, features: Array, labels: Array) -> "Task":
        (n, d), network, random = features.shape, Network(features, labels), np.random.default_rng(1)
        # L grows with d. A stable step keeps rounding errors from growing, so that iterates can be compared.
        return cls(network, network.start(), random.integers(n, size=(n // BATCH, BATCH)), step=10 / d)

    def sgd(self) -> Array:
        return self._run(SGD(self.step, BATCH))

    def svrg(self) -> Array:
        return self._run(SVRG(self.step, len(self.indices), BATCH))

    def _run(self, method: SGD | SVRG) -> Array:
        steps = len(self.indices)
        return minimize(self.network, self.start, method, steps, samples=self.indices, record_every=0).x
