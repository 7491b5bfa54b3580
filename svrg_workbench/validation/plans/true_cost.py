"""The checks of SVRG's true cost: the guarantee from above, and the stiff family from below."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from sympy import Rational

from svrg_workbench.validation.instances import made, opposed
from svrg_workbench.validation.plans.jobs import Job, counted, enumerated, lasting, propagated, sampled
from svrg_workbench.validation.stiff import checks
from theory.beyond.true_cost import lower, upper
from theory.beyond.true_cost.weights import GAMMA
from theory.checker.functions import ceiling
from theory.symbols import K, L, S, T, b, eps, eta, gamma, lam, m, tau


def true_cost() -> Iterator[Job]:
    yield from _from_above()
    yield from _from_below()
    yield Job("cost-lower-bound", "fit", partial(checks.growth, "cost-lower-bound", "svrg", Fraction(2, 3)))
    for name in ("sarah", "page"):
        yield Job(name, "fit", partial(checks.growth, name, name, Fraction(1, 2), at_most=True))
    for name, seeds in (("svrg", 16), ("sarah", 32), ("page", 96)):  # PAGE's runs vary most.
        yield Job("stiff-family", "statistical", partial(checks.confirmed, name, 200, 0.001, 10_000, seeds))


def _from_above() -> Iterator[Job]:
    flat, large, tuned = opposed(0.1, 1000), opposed(0.1, 10**6), {**upper.TUNED, b: 1}
    yield enumerated("optimal-rate", opposed(0.75), {eta: 1 / (2 * L), m: 2, b: 1, T: 3 * m})
    yield propagated("optimal-rate", flat, {**tuned, T: lasting(50)})
    yield sampled("optimal-rate", made("robust-regression", 1000, 4), {**tuned, b: 5, T: lasting(50)})
    yield propagated("optimal-restarts", flat, {**tuned, gamma: GAMMA, T: ceiling(2 * tau / gamma), K: 3})
    accuracy = {b: 20, eps: Fraction(1, 1000)}
    yield propagated("optimal-cost", large, accuracy)
    yield counted("optimal-cost", large, accuracy)
    yield Job("optimal-cost", "moments", partial(checks.within_reach, 10**6, 1))


def _from_below() -> Iterator[Job]:
    runs = [
        ("cost-lower-bound", 10**6, Rational(37, 10**5), 250_000, 1),  # Near the best parameters.
        ("cost-lower-bound", 2039, Rational(1, 10), 120, 4),  # With the most components left over.
        ("cost-lower-bound", 2000, Rational(1), 4, 250),
        ("cost-lower-bound", 2000, Rational(21, 10), 1, 1),
        ("cost-lower-bound", 2000, Rational(1, 500), 20_000, 1),
        ("cost-lower-bound-plane", 10**6 + 1, Rational(58, 10**5), 250_000, 1),
    ]
    for id, size, *run in runs:
        yield Job(
            id, "moments", partial(checks.out_of_reach, id, size, dict(zip((eta, m, b), run, strict=True)))
        )
    short = {eta: Rational(1, 2), lam: Rational(1, 10), m: 3, b: 1, S: 2}
    yield Job("stiff-run", "enumeration", partial(checks.any_length, lower.PLANE, 2, short, sampled=False))
    longer = {eta: Rational(1, 4), lam: Rational(1, 500), m: 20, b: 1, S: 200}
    yield Job("stiff-run", "statistical", partial(checks.any_length, lower.STIFF, 40, longer, sampled=True))
