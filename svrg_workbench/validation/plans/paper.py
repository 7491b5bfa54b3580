"""The checks of the paper's statements.

A bound is nearly attained when the run is long enough to use up the whole gap, so most runs are that long.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from svrg_workbench.validation.instances import Instance, made, opposed, parabolas
from svrg_workbench.validation.plans.jobs import (
    Job,
    bregman,
    counted,
    descending,
    enumerated,
    fitted,
    lasting,
    propagated,
    sampled,
    square_of_sum,
    stepped,
)
from theory.paper import formulas
from theory.symbols import K, L, S, T, alpha, b, eps, eta, m

# Theorems 2 and 9 and the lemmas leave the parameters free. They are held at the paper's later choice.
SINGLE = {**formulas.prescribed(formulas.COROLLARY_3), b: 1}
BATCHED = formulas.prescribed(formulas.THEOREM_7)
# The variance lemmas hold for any step. With a long one, the drift from the snapshot dominates them.
DRIFTING = {eta: 1 / (4 * L), m: 12}

BOUNDED = ("sigmoid-classification", "robust-regression", "nonconvex-logistic")
CONVEX = ("rank-deficient-least-squares", "pseudo-huber-regression")
ALPHAS = (Fraction(1, 3), Fraction(2, 3), Fraction(1))

# Far enough below the gap for a run to take several epochs.
ACCURACY = Fraction(1, 3200)
SIZES = (64, 256, 1024, 4096, 16384)


def quadratic(n: int) -> Instance:
    """The instance for most exponents: its f is the same for every n, and only the components differ."""
    return made("indefinite-quadratic", n, 8)


def nonconvex() -> Iterator[Job]:
    small = [made(name, 8, 3) for name in ("indefinite-quadratic", "sine-valley", *BOUNDED)]
    yield from (stepped("lemma-1", instance, SINGLE) for instance in small)
    yield stepped("lemma-3", opposed(0.1), DRIFTING)
    yield from (stepped("lemma-3", instance, SINGLE) for instance in small)

    yield square_of_sum(opposed(0.1), {eta: 1 / (4 * L), m: 6})
    yield square_of_sum(made("sine-valley", 3, 2), {eta: 1 / (4 * L), m: 4})

    yield enumerated("theorem-1", made("robust-regression", 2, 1), {T: 6})
    for name in BOUNDED:
        yield sampled("theorem-1", made(name, 1000, 4), {T: 20_000})

    yield enumerated("theorem-2", opposed(0.9), {**SINGLE, T: 4 * m})
    yield enumerated("theorem-2", made("sine-valley", 3, 2), {**SINGLE, T: m})
    for n in (1000, 100_000):
        yield propagated("theorem-2", opposed(0.1, n), {**SINGLE, T: lasting(50)})
    yield sampled("theorem-2", opposed(0.1, 1000), {**SINGLE, T: lasting(50)})
    for name in (*BOUNDED, "sine-valley"):
        yield sampled("theorem-2", made(name, 1000, 4), {**SINGLE, T: lasting(200)})

    yield descending(made("sine-valley", 2, 2), {**SINGLE, S: 4}, "enumeration")
    for name in ("indefinite-quadratic", "robust-regression"):
        yield descending(made(name, 1000, 4), {**SINGLE, S: 3}, "statistical")

    for exponent in ALPHAS:
        yield enumerated("theorem-3", opposed(0.25), {alpha: exponent, T: 2 * m})
        yield propagated("theorem-3", opposed(0.1, 10_000), {alpha: exponent, T: lasting(50)})
        yield sampled("theorem-3", made("robust-regression", 256, 4), {alpha: exponent, T: lasting(100)})
    yield sampled("corollary-3", made("nonconvex-logistic", 100_000, 4), {T: 2 * m}, seeds=8)

    huber = made("pseudo-huber-regression", 256, 1)
    yield fitted("corollary-1", "1/eps", (20, 50, 120, 300), lambda e: (huber, {eps: Fraction(1, e)}))
    for exponent, sizes in (ALPHAS[0], (256, 1024, 4096, 16384)), (ALPHAS[2], (16, 64, 256, 1024)):
        yield fitted(
            "corollary-2",
            "n",
            sizes,
            lambda n, exponent=exponent: (quadratic(n), {alpha: exponent, eps: ACCURACY}),
            remark=f"alpha = {exponent}",
        )
    yield fitted("corollary-4", "n", SIZES, lambda n: (quadratic(n), {eps: ACCURACY}), remark="alpha = 2/3")
    yield fitted(
        "corollary-4", "1/eps", (400, 1600, 6400, 25600), lambda e: (quadratic(512), {eps: Fraction(1, e)})
    )


def gradient_dominated() -> Iterator[Job]:
    for id in ("theorem-4", "theorem-5"):
        for restarts in (1, 10):
            yield propagated(id, made("indefinite-quadratic", 100, 4), {K: restarts})
        yield sampled(id, made("indefinite-quadratic", 100, 4), {K: 3})
        yield sampled(id, made("sine-valley", 256, 2), {K: 1})
        yield sampled(id, made("rank-deficient-least-squares", 64, 16), {K: 1})

    # Each starts where the gradient is 1, so that eps is also the share that remains.
    steep = {ratio: opposed(1 / ratio, 512, start=ratio) for ratio in (4, 8, 16)}
    logs = [digits * math.log(10) for digits in (6, 10, 16)]
    yield fitted("corollary-5", "log(1/eps)", logs, lambda log: (steep[4], {eps: math.exp(-log)}))
    yield fitted("corollary-5", "tau", (2, 4, 8), lambda tau: (steep[2 * tau], {eps: 1e-8}))

    yield propagated("corollary-6", opposed(0.25, 64, start=4), {eps: Fraction(1, 2)})
    yield counted("corollary-6", opposed(0.25, 64, start=4), {eps: Fraction(1, 2)})
    yield fitted("corollary-6", "L/lambda", (4, 8, 16), lambda ratio: (steep[ratio], {eps: 1e-8}))


def convex() -> Iterator[Job]:
    plain, small_step = {**formulas.COROLLARY_8, b: 1}, formulas.COROLLARY_7
    for instance in (*(made(name, 8, 4) for name in CONVEX), parabolas([1, 0], 8), parabolas([1, 0.9], 8)):
        yield stepped("lemma-6", instance, plain, "average")

    for instance in (*(made(name, 8, 4) for name in CONVEX), parabolas([1, 0.5], 8)):
        yield bregman(instance, plain)

    yield enumerated("theorem-6", made("pseudo-huber-regression", 2, 1), {**plain, T: 3 * m})
    yield propagated("theorem-6", parabolas([1, 0.9], 10_000), {**small_step, T: lasting(20)})
    yield sampled("theorem-6", parabolas([1, 0.9]), {**small_step, T: lasting(10)})
    for name in CONVEX:
        yield sampled("theorem-6", made(name, 1000, 4), {**small_step, T: lasting(50)})
    for id in ("corollary-7", "corollary-8"):
        yield propagated(id, parabolas([1, 0], 1000), {T: lasting(20)})
        yield sampled(id, made("pseudo-huber-regression", 1000, 4), {T: lasting(50)})

    yield fitted("corollary-9", "n", SIZES, lambda n: (parabolas([0.5, 0], n), {eps: ACCURACY / 2}))
    yield propagated("corollary-10", parabolas([1, 0], 1000), {eps: Fraction(1, 100)})
    yield counted("corollary-10", parabolas([1, 0], 1000), {eps: Fraction(1, 100)})
    yield fitted(
        "corollary-10",
        "1/eps",
        (1600, 6400, 25600),
        lambda e: (parabolas([0.5, 0], 16), {eps: Fraction(1, e)}),
    )


def minibatch() -> Iterator[Job]:
    small = [made(name, 6, 3) for name in ("indefinite-quadratic", "robust-regression")]
    yield from (stepped("lemma-2", instance, {**BATCHED, b: 2}) for instance in small)
    yield stepped("lemma-4", opposed(0.1), {**DRIFTING, b: 4})
    yield from (stepped("lemma-4", instance, {**BATCHED, b: 2}) for instance in small)

    yield enumerated("theorem-9", opposed(0.75, 4), {**BATCHED, b: 2, T: m})
    yield enumerated("theorem-7", made("sine-valley", 3, 2), {b: 2, T: m})
    for id, parameters in ("theorem-9", BATCHED), ("theorem-7", {}):
        for batch in (4, 64):
            free = {**parameters, b: batch, T: lasting(50)}
            yield propagated(id, opposed(0.1, 10_000), free)
            yield sampled(id, made("robust-regression", 1000, 4), free)
        yield sampled(id, opposed(0.1, 1000), {**parameters, b: 10, T: lasting(50)})

    batches, huber = (1, 2, 4, 8, 16), made("pseudo-huber-regression", 256, 1)
    yield fitted(
        "corollary-11", "b", batches, lambda size: (quadratic(1024), {b: size, eps: ACCURACY}), unit="steps"
    )
    yield fitted(
        "minibatch-sgd", "b", batches, lambda size: (huber, {b: size, eps: Fraction(1, 200)}), unit="steps"
    )


def msvrg() -> Iterator[Job]:
    yield enumerated("theorem-8", made("robust-regression", 2, 1), {T: 3 * m})
    for name in BOUNDED:
        for epochs in (2, 256):
            yield sampled("theorem-8", made(name, 256, 4), {T: epochs * m})

    huber = made("pseudo-huber-regression", 1024, 1, start=-2)
    for remark, grid in ("before the crossover", (25, 40, 64, 100)), ("after it", (600, 1200, 2400)):
        yield fitted(
            "corollary-12",
            "1/eps",
            grid,
            lambda e: (huber, {eps: Fraction(1, e)}),
            unit="steps",
            remark=remark,
        )

    near = made("pseudo-huber-regression", 64, 1)
    yield sampled("corollary-13", near, {eps: Fraction(1, 50)})
    yield counted("corollary-13", near, {eps: Fraction(1, 50)})
    yield fitted("corollary-13", "1/eps", (600, 1200, 2400), lambda e: (huber, {eps: Fraction(1, e)}))
