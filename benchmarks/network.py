"""An SVRG epoch and an SGD pass of the paper's network, against JAX, PyTorch and the rate of sgemm."""

from collections.abc import Iterator
from unittest import mock

import numpy as np

from benchmarks import network_peers as peers
from benchmarks.harness import Comparison, Peer, Work
from benchmarks.network_task import Task
from solvers import data
from solvers.compiled import network as compiled
from solvers.compiled import processor

SHAPES = (20_000, 784), (10_000, 3072), (2000, 27_648)  # the widths of MNIST, CIFAR-10 and STL-10
TOLERANCE = 1e-3


def sgemm(flops: int) -> Work:
    """One product of square matrices, the shape on which BLAS is fastest."""
    size = round((flops / 2) ** (1 / 3))
    matrix, out = np.ones((2, size, size), np.float32)
    other = matrix.copy()
    return lambda: np.matmul(matrix, other, out=out)


def comparisons() -> Iterator[Comparison]:
    limit = 1.25 if processor.REGISTERS == processor.AVX512 else 1.5
    for n, d in SHAPES:
        task = Task.of_shape(n, d)
        epoch = [
            Peer("JAX by hand", peers.jax_svrg_by_hand(task), 1.3, TOLERANCE),
            Peer("JAX", peers.jax_svrg(task), 2.0, TOLERANCE),
            Peer("PyTorch", peers.torch_svrg(task), 3.0, TOLERANCE),
            Peer("sgemm limit", sgemm(8 * n * d * task.network.hidden), 1 / limit),
        ]
        yield Comparison(f"SVRG epoch, network, {n:,} x {d:,}", task.svrg, epoch, task.start)
        jax = Peer("JAX", peers.jax_sgd(task), 1.5, TOLERANCE)
        yield Comparison(f"SGD pass, network, {n:,} x {d:,}", task.sgd, [jax], task.start)
    yield from _on_digits()


def _on_digits() -> Iterator[Comparison]:
    """Real MNIST, with its zeros skipped and with them multiplied."""
    digits = data.load("mnist-5k").train
    tasks = []
    for share in 1, 0:
        with mock.patch.object(compiled, "MOSTLY_ZERO", share):
            tasks.append(Task.of(digits.features, digits.labels))
    task, dense = tasks
    name, rows = "Ours, zeros multiplied", f"{task.network.n:,} MNIST digits, zeros skipped"
    by_hand = Peer("JAX by hand", peers.jax_svrg_by_hand(task), None, TOLERANCE)
    yield Comparison(
        f"SVRG epoch, {rows}", task.svrg, [Peer(name, dense.svrg, None, TOLERANCE), by_hand], task.start
    )
    yield Comparison(f"SGD pass, {rows}", task.sgd, [Peer(name, dense.sgd, None, TOLERANCE)], task.start)
