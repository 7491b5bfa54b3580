"""What the language cannot say is refused as unsupported, however a reader is likely to write it."""

import pytest
from sympy import Abs, Function, IndexedBase, Symbol

from theory import language
from theory.language import (
    Batch,
    Hit,
    Mean,
    Numbers,
    Sequence,
    Statement,
    X,
    algorithm,
    each,
    eq,
    grad,
    grad_i,
    le,
    uniform,
    x,
)
from theory.symbols import T, b, eta, n, r, t

now, after, y, i = x(r, t), x(r, t + 1), Sequence("y")(r, t), Symbol("i", integer=True)


def check(*lines):
    method = algorithm("a method", *(each((t, T), line) for line in lines))
    return Statement("s", "", [method], [le(0, 1)], proof=lambda p: p.fact(p.goal)).theorems


def weighted(chance):
    return check(eq(after, now - eta * Batch(grad_i(now) / (n * chance), b, r, t)))


PROXIMAL = {
    "a name": lambda: language.prox,
    "a function": lambda: check(eq(after, Function("prox")(now - eta * grad(now)))),
    "implicit": lambda: check(eq(after, now - eta * grad(after))),
    "implicit and sampled": lambda: check(eq(after + eta * Batch(grad_i(after), 1, r, t), now)),
    "through its gradient": lambda: check(eq(y, grad(after)), eq(after, now - eta * y)),
    "through its point": lambda: check(eq(y, now - eta * grad(y)), eq(after, y)),
    "a projection": lambda: check(eq(after, language.Max(now - eta * grad(now), 0))),
    "a threshold": lambda: check(eq(after, now / Abs(eta))),
}
SAMPLING = {
    "a name": lambda: language.WeightedBatch,
    "no replacement": lambda: Batch(grad_i(now), b, r, t, replace=False),
    "a table": lambda: Hit(b, r, t, replace=False),
    "weights": lambda: Batch(grad_i(now), b, r, t, weights=[1, 2]),
    "a mean": lambda: Mean(grad_i(now), weights=[1, 2]),
    "an output": lambda: uniform(X(r + 1), now, (t, T), weights=t),
    "an output, by position": lambda: uniform(X(r + 1), now, (t, T), Numbers("w")(t)),
    "a table of weights": lambda: weighted(Sequence("p", per_component=True)(r, t)),
    "a symbol": lambda: weighted(Symbol("p_i")),
    "a sequence": lambda: weighted(Numbers("p")(i)),
    "a sequence's name": lambda: weighted(Numbers("p_{i}")(t)),
    "an array": lambda: weighted(IndexedBase("p")[i]),
}


@pytest.mark.parametrize(
    ("attempt", "topic"),
    [pytest.param(attempt, "proximal", id=f"proximal: {id}") for id, attempt in PROXIMAL.items()]
    + [pytest.param(attempt, "sampling", id=f"sampling: {id}") for id, attempt in SAMPLING.items()],
)
def test_it_is_refused_as_unsupported(attempt, topic):
    with pytest.raises(ValueError, match="not supported") as refusal:
        attempt()
    assert topic in str(refusal.value) and "well formed" not in str(refusal.value)


def test_a_slip_is_not_called_unsupported():
    assert weighted(Numbers("p")(t) ** 2 + 1) and not hasattr(language, "gradient")
    with pytest.raises(ValueError, match=r"known before it\.$"):
        algorithm("looking ahead", eq(x(r, 1), x(r, 2)))


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        (lambda: eq(y, Batch(grad_i(now), b, r, t)), "a later time"),
        (lambda: eq(after, Batch(grad_i(now), b)), "needs the time"),
        (lambda: eq(after, grad(now) ** 2 * now), r"sq\(u\)"),
        (lambda: eq(after, grad(now) * now), r"dot\(u, w\)"),
        (lambda: eq(after, now - eta), "a vector and a number"),
    ],
)
def test_a_slip_gets_advice_that_fits_it(line, advice):
    with pytest.raises(ValueError, match=advice):
        check(line())
