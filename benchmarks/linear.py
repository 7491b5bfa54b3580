"""SVRG on l2-regularised logistic regression in float64, against cyanure, copt and scikit-learn.

Each contender runs EPOCHS epochs of n steps from zero, at a step of about 1/(3L), with no monitoring. Ours,
cyanure and scikit-learn start from the raw arrays; copt's preparation is left out, since it compiles there.
All draw their own indices, so it is their final losses that show that they did the work.
"""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import numba
import numpy as np
from scipy import sparse

from benchmarks.harness import Comparison, Peer, Work
from solvers import SVRG, LinearModel, minimize
from solvers.checks import Array

EPOCHS = 6
L2 = 1e-5
STEP = 1 / (3 * (1 / 4 + L2))


def made_data(n: int, d: int, nonzeros: int | None) -> tuple[Any, Array]:
    """Rows of unit length, and noisy labels from a hyperplane."""
    rng = np.random.default_rng(0)
    rows = rng.standard_normal((n, nonzeros or d))
    rows /= np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None]
    if nonzeros:
        columns = np.sort([rng.choice(d, nonzeros, replace=False) for _ in range(n)]).astype(np.int32)
        starts = nonzeros * np.arange(n + 1, dtype=np.int32)
        rows = sparse.csr_matrix((rows.ravel(), columns.ravel(), starts), shape=(n, d))
    return rows, np.sign(rows @ rng.standard_normal(d) + 0.3 * rng.standard_normal(n))


def ours(rows: Any, labels: Array) -> Work:
    n, d = rows.shape
    method = SVRG(STEP, epoch_length=n)
    return lambda: (
        minimize(LinearModel(rows, labels, l2=L2), np.zeros(d), method, EPOCHS * n, record_every=0).x
    )


@contextmanager
def quietly() -> Iterator[None]:
    """The peers warn that a fixed number of epochs did not converge, and cyanure's C++ prints."""
    stderr = os.dup(2)
    with Path(os.devnull).open("w") as nowhere, warnings.catch_warnings(action="ignore"):
        os.dup2(nowhere.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(stderr, 2)
            os.close(stderr)


def fitting(make: Callable[[], Any], rows: Any, labels: Array) -> Work:
    def fit() -> Array:
        with quietly():
            return np.ravel(make().fit(rows, labels).coef_)

    return fit


def cyanure(rows: Any, labels: Array) -> Work:
    """It takes snapshots at random, one in n steps. With a new seed each time, its luckiest run counts."""
    from cyanure.estimators import Classifier

    seeds = count()
    model = {"loss": "logistic", "penalty": "l2", "lambda_1": L2, "fit_intercept": False, "solver": "svrg"}
    bare = {"tol": 1e-30, "duality_gap_interval": 1000, "n_threads": 1, "verbose": False, "safe": False}
    return fitting(
        lambda: Classifier(**model, **bare, max_iter=EPOCHS, random_state=next(seeds)), rows, labels
    )


def scikit_learn(rows: Any, labels: Array) -> Work:
    """It has no SVRG. This is as many steps of SAGA, which needs no full gradients."""
    from sklearn.linear_model import LogisticRegression

    options = {"solver": "saga", "fit_intercept": False, "tol": 0, "max_iter": EPOCHS, "random_state": 0}
    return fitting(lambda: LogisticRegression(C=1 / (L2 * len(labels)), **options), rows, labels)


def copt(rows: Any, labels: Array) -> Work:
    """`minimize_svrg` compiles its loops at every call, so they are taken from one call and run again.

    The loss's derivative is a serial one: copt's own would start its threads for each sample.
    """
    from copt import minimize_svrg

    n, d = rows.shape
    slope = numba.njit(lambda z, y: -y / (1 + np.exp(y * z)))
    inside: dict[str, Any] = {}
    minimize_svrg(slope, rows, labels, np.zeros(d), STEP, alpha=L2, max_iter=1, callback=inside.update)
    full_gradient, epoch, rng = inside["full_grad"], inside["_svrg_epoch"], np.random.default_rng(0)

    def fit() -> Array:
        x = np.zeros(d)
        for _ in range(EPOCHS):
            epoch(x, x.copy(), rng.permutation(n), full_gradient(x), np.zeros(d), STEP)
        return x

    return fit


def check_progress(name: str, problem: LinearModel, x: Array, reference: Array) -> None:
    start, reached, expected = (problem.snapshot(point).value for point in (np.zeros_like(x), x, reference))
    if not abs(reached - expected) <= 0.05 * (start - expected):
        raise RuntimeError(
            f"{name} ended at a loss of {reached:.4g}, not near {expected:.4g}: not the same work."
        )


def comparisons() -> Iterator[Comparison]:
    for n, d, nonzeros, targets in [
        (200_000, 54, None, {"cyanure": 2.0}),
        (30_000, 784, None, {"cyanure": 2.0}),
        (20_000, 50_000, 75, {"cyanure": 1.2, "copt": 1.2}),
    ]:
        data = made_data(n, d, nonzeros)
        fits = {"cyanure": cyanure(*data), "copt": copt(*data), "scikit-learn (SAGA)": scikit_learn(*data)}
        problem, fit = LinearModel(*data, l2=L2), ours(*data)
        reference = fit()
        for name, theirs in fits.items():
            check_progress(name, problem, theirs(), reference)
        shape = f"{n:,} x {d:,}" + (f", {nonzeros} nonzeros a row" if nonzeros else "")
        peers = [Peer(name, theirs, target=targets.get(name)) for name, theirs in fits.items()]
        yield Comparison(work=f"{EPOCHS} SVRG epochs, logistic, {shape}", ours=fit, peers=peers)
