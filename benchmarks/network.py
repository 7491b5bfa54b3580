"""An SVRG epoch and an SGD pass of the paper's network, against JAX, PyTorch and the rate of sgemm."""

from collections.abc import Iterator

import numpy as np

from benchmarks import network_peers as peers
from benchmarks.harness import Comparison, Peer, Work
from benchmarks.network_task import Task

SHAPES = (20_000, 784), (10_000, 3072), (2000, 27_648)  # the widths of MNIST, CIFAR-10 and STL-10
TOLERANCE = 1e-3


def sgemm(flops: int) -> Work:
    """One product of square matrices, the shape on which BLAS is fastest."""
    size = round((flops / 2) ** (1 / 3))
    matrix, out = np.ones((2, size, size), np.float32)
    other = matrix.copy()
    return lambda: np.matmul(matrix, other, out=out)


def comparisons() -> Iterator[Comparison]:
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
