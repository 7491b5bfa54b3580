"""An SVRG epoch and an SGD pass of the paper's network, against JAX, PyTorch and the rate of sgemm."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from benchmarks.harness import Comparison, Peer, Work
from solvers import SGD, SVRG, Network, minimize
from solvers.checks import Array

BATCH, CLASSES = 10, 10
SHAPES = (20_000, 784), (10_000, 3072), (2000, 27_648)  # the widths of MNIST, CIFAR-10 and STL-10
TOLERANCE = 1e-3


@dataclass(frozen=True)
class Task:
    """What every contender is given: n/10 batches of dense random features, from the same start."""

    network: Network
    start: Array
    indices: Array
    step: float

    @classmethod
    def of_shape(cls, n: int, d: int) -> "Task":
        random = np.random.default_rng(0)
        network = Network(random.random((n, d), np.float32), random.integers(CLASSES, size=n))
        # L grows with d. A stable step keeps rounding errors from growing, so that iterates can be compared.
        return cls(network, network.start(), random.integers(n, size=(n // BATCH, BATCH)), step=10 / d)

    def sgd(self) -> Array:
        return self._run(SGD(self.step, BATCH))

    def svrg(self) -> Array:
        return self._run(SVRG(self.step, len(self.indices), BATCH))

    def _run(self, method: SGD | SVRG) -> Array:
        steps = len(self.indices)
        return minimize(self.network, self.start, method, steps, samples=self.indices, record_every=0).x


def sgemm(flops: int) -> Work:
    """One product of square matrices, the shape on which BLAS is fastest."""
    size = round((flops / 2) ** (1 / 3))
    matrix, out = np.ones((2, size, size), np.float32)
    other = matrix.copy()
    return lambda: np.matmul(matrix, other, out=out)


def comparisons() -> Iterator[Comparison]:
    from benchmarks import network_peers as peers

    for n, d in SHAPES:
        task = Task.of_shape(n, d)
        epoch = [
            Peer("JAX", peers.jax_svrg(task), 1.5, TOLERANCE, mean_target=2.0),
            Peer("JAX by hand", peers.jax_svrg_by_hand(task), None, TOLERANCE),
            Peer("PyTorch", peers.torch_svrg(task), 3.0, TOLERANCE),
            Peer("sgemm limit", sgemm(8 * n * d * task.network.hidden), 1 / 1.7),
        ]
        yield Comparison(f"SVRG epoch, network, {n:,} x {d:,}", task.svrg, epoch, task.start)
        jax = Peer("JAX", peers.jax_sgd(task), 1.3, TOLERANCE)
        yield Comparison(f"SGD pass, network, {n:,} x {d:,}", task.sgd, [jax], task.start)
