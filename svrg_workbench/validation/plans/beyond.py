"""The checks of the statements that go beyond the paper."""

from collections.abc import Iterator
from fractions import Fraction
from typing import get_args

from svrg_workbench.validation.instances import made, opposed
from svrg_workbench.validation.plans.jobs import (
    Job,
    counted,
    diverging,
    enumerated,
    fitted,
    lasting,
    propagated,
    sampled,
    stepped,
    unrolled,
)
from svrg_workbench.validation.plans.paper import ACCURACY, ALPHAS, BATCHED, SINGLE, quadratic
from svrg_workbench.validation.trials import Quantity
from theory.beyond import divergence, sharper
from theory.beyond.later.setting import chance
from theory.checker.functions import ceiling
from theory.ledger import lookup
from theory.planner.failing import failing_step
from theory.symbols import K, L, S, T, alpha, b, beta, eps, eta, gamma, m, tau


def methods() -> Iterator[Job]:
    yield from _sharper()
    yield from _divergent()
    yield from _later()


def _sharper() -> Iterator[Job]:
    flat, robust, tuned = opposed(0.1, 1000), made("robust-regression", 1000, 4), sharper.TUNED.where
    yield stepped("sharper-variance", made("indefinite-quadratic", 8, 3), SINGLE)
    yield stepped("sharper-variance", made("robust-regression", 6, 3), {**BATCHED, b: 2})
    yield enumerated(
        "sharper-recursion", opposed(0.75), {eta: 1 / (2 * L), beta: 2 * L, m: 2, b: 1, T: 3 * m}
    )
    for batch in (1, 10):
        free = {b: batch, T: lasting(50)}
        yield propagated("sharper-recursion", flat, {**tuned, **free})
        yield propagated("sharper-svrg", flat, free)
        yield sampled("sharper-svrg", robust, free)
    large = opposed(0.1, 10**6)
    yield propagated("sharper-svrg-large", large, {b: 10, T: lasting(50)})
    for id, instance in ("sharper-cost", flat), ("sharper-cost-large", large):
        yield propagated(id, instance, {b: 2, eps: Fraction(1, 1000)})
        yield counted(id, instance, {b: 2, eps: Fraction(1, 1000)})

    for quantity in get_args(Quantity):
        yield propagated("sharper-gd-svrg", made("indefinite-quadratic", 1000, 4), {b: 2, K: 3}, quantity)
    yield sampled("sharper-gd-svrg", made("sine-valley", 1000, 2), {b: 2, K: 1})
    yield counted("sharper-gd-svrg", flat, {b: 2, K: 1})
    restarted = {**tuned, b: 1, gamma: sharper.TUNED.gamma, T: ceiling(2 * tau / gamma), K: 3}
    yield propagated("sharper-restarts", flat, restarted)

    for exponent in ALPHAS:
        yield propagated("best-nu", flat, {alpha: exponent, T: lasting(50)})
    yield sampled("best-nu", robust, {alpha: ALPHAS[1], T: lasting(50)})
    yield propagated("best-nu-minibatch", flat, {b: 99, T: lasting(50)})
    yield sampled("best-nu-minibatch", robust, {b: 10, T: lasting(50)})
    yield unrolled("best-nu-sharp", flat, {})
    yield unrolled("best-nu-minibatch-sharp", large, {b: 10**4})


def _divergent() -> Iterator[Job]:
    simple = {eta: divergence.SIMPLE_THRESHOLD}
    yield diverging("divergent-step", 2, {**simple, m: 4, b: 1, S: 2}, "enumeration")
    for length, batch in (1000, 1), (100_000, 10):
        shape = {m: length, b: batch, S: 5}
        yield diverging("divergent-step", 1000, {**simple, **shape}, "moments")
        step, share = failing_step(length, batch)
        yield diverging("divergence", 1000, {**shape, eta: step, divergence.delta: share}, "moments")


def _later() -> Iterator[Job]:
    # On a flatter mean, the runs of SARAH and PAGE are too skewed for Student's interval.
    noisy, robust = opposed(0.25, 1000), made("robust-regression", 1000, 4)
    rates = {
        "loopless-svrg": ["loopless-svrg-rate"],
        "saga": ["saga-rate"],
        "sarah": ["sarah-rate"],
        "page": ["page-rate", "page-step"],
    }
    for method, ids in rates.items():
        # A rate leaves the parameters free, and is held at those of the method's cost.
        chosen = {key: value for key, value in lookup(method).where.items() if key in (eta, chance, m)}
        for id in ids:
            yield enumerated(id, opposed(0.75), {**chosen, b: 1, T: 4})
            yield sampled(id, noisy, {**chosen, b: 1, T: ceiling(50 / (L * eta))})
        free = {b: 5, eps: Fraction(1, 500)}
        yield sampled(method, robust, free)
        yield counted(method, robust, free)
    # With a regulariser, the solver's table leaves it out: the case for which this rate is proved.
    regularised = {eta: lookup("saga").where[eta], b: 1}
    yield enumerated("saga-general-rate", made("nonconvex-logistic", 2, 2), {**regularised, T: 5})
    yield sampled("saga-general-rate", made("nonconvex-logistic", 1000, 4), {**regularised, T: 20_000})
    for method in ("loopless-svrg", "saga"):
        yield fitted(method, "n", (64, 512, 4096), lambda n: (quadratic(n), {b: 1, eps: ACCURACY}))
    # At their longer steps the noise is part of the cost, so these take a wider range and more seeds.
    for method in ("sarah", "page"):
        yield fitted(
            method, "n", (16, 512, 16384), lambda n: (opposed(0.75, n), {b: 1, eps: ACCURACY / 2}), seeds=24
        )
