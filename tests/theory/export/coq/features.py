"""True facts, straight from the checker's rules, on the corners that the ledger's proofs do not reach."""

from sympy import Rational, Symbol, symbols

from theory.checker import rules
from theory.checker.axioms import axioms, u, w
from theory.language import (
    Batch,
    Coin,
    E,
    Hit,
    Max,
    Mean,
    Min,
    Numbers,
    Sequence,
    Sum,
    X,
    ceiling,
    dot,
    eq,
    exp,
    f,
    f_i,
    floor,
    grad,
    grad_i,
    le,
    log,
    power,
    sq,
    sqrt,
    uniform,
    x,
)
from theory.symbols import b, j, m, n, r, s, t

a, c, p = symbols("a c p")
now, weight, table = x(r, t), Numbers("a"), Sequence("table", per_component=True)(r, t)


def sample(body, step=t):
    return Batch(body, b, r, step)


def same(left, right):
    return rules.combine(eq(left, right), [])


def instance(claim, **values):
    variables = [Symbol(name) for name in values]
    general = rules.generalise(rules.assume(claim), variables, [claim])
    return rules.specialise(general, dict(zip(variables, values.values(), strict=True)))


EQUATION = rules.assume(eq(now, u + 2 * w))
FEATURES = {
    **{f"axiom {name}": rules.axiom(name) for name in axioms()},
    **{f"{name} {k}": rules.axiom(name, k) for name in ("exp-below", "exp-above") for k in (0, 1, 14)},
    "roots of numbers": same(sqrt(12) * sqrt(Rational(2, 3)), 2 * sqrt(2)),
    "roots of a sum": same(power(a + c, Rational(4, 3)) / (a + c), power(a + c, Rational(1, 3))),
    "a root that may be 0": same(sqrt(a * c) * sqrt(a), a * sqrt(c)),
    "powers": same(power(4 * a, t + p) * power(2, -2 * t), power(a, t) * power(4 * a, p)),
    "exp and log": same(exp(2 * log(a) + c) + log(Rational(1, 3)), a**2 * exp(c) - log(3)),
    "nested fractions": same(1 / (1 + 1 / (1 + a)), (1 + a) / (2 + a)),
    "rounding": same(floor(a + t * j + 1) + ceiling(a - t), floor(a) + ceiling(a) + t * j + 1 - t),
    "numbers put in": instance(
        le(Max(a, c, 1) + floor(a), Min(a, c) + power(c, a)), a=Rational(7, 2), c=4 + 0 * p
    ),
    "equal options": instance(le(Max(a, c), log(a / c)), a=p, c=p),
    "a zero base": instance(le(power(a, c), p), a=0 * p, c=Rational(1, 2)),
    "a vector made 0": rules.specialise(rules.axiom("definite"), {u: 0 * w}),
    "a random value": rules.specialise(rules.axiom("square"), {a: f_i(table) * Coin(p, r, t)}),
    "linear means": same(
        E(dot(u, Sum(weight(j) * x(r, j), j, m))), dot(Sum(weight(j) * E(x(r, j)), j, m), u)
    ),
    "means of components": same(
        Mean(a * f_i(now) + dot(grad_i(now), u) + 1), a * f(now) + dot(grad(now), u) + 1
    ),
    "a constant batch": same(sample(grad_i(u) + w), sample(grad_i(u)) + w),
    "vectors expected": rules.expected(EQUATION),
    "vectors averaged": rules.mean(EQUATION),
    "vectors summed": rules.summed(EQUATION.claim, t, m),
    "vectors telescoped": rules.telescoping(weight(t) * now, t, m),
    "a strict sum": rules.summed(rules.assume(le(0, weight(t))).claim, t, m),
    "rewriting under means": rules.rewrite(E(Mean(f_i(now))) + Sum(f(now), t, m), EQUATION),
    "an induction": rules.induction(le(sq(now), power(2, -t)), t, m),
    "an output": rules.output(rules.assume(uniform(X(r + 1), x(r, s, t), (s, b), (t, m))), u, f_i(u) + 1),
    "the tower on vectors": rules.tower(Coin(p, r, t) * sample(grad_i(now)), (r, t)),
    "the tower on numbers": rules.tower(sample(f_i(now)) * sample(f_i(u)) + sample(f_i(now)), (r, t)),
    "an earlier draw": rules.tower(
        dot(sample(grad_i(now)), sample(grad_i(u), t - 1)) * Coin(p, r, t - 1), (r, t)
    ),
    "a sum of the past": rules.tower(dot(sample(grad_i(now)), Sum(sample(grad_i(x(r, j)), j), j, t)), (r, t)),
    "a coin under a root": rules.tower(sqrt(a**2 + Coin(p, r, t) ** 2) + exp(Coin(p, r, t) / 2), (r, t)),
    "a sum that cancels": instance(le(ceiling(a / c), log(c * p)), a=t * (j + 1), c=j + 1, p=1 / (j + 1)),
    "a coin inside f": rules.tower(f(now + Coin(p, r, t) * u), (r, t)),
    "a batch inside a gradient": rules.tower(
        dot(sample(grad_i(now)), grad(now - Coin(p, r, t) * sample(grad_i(now)))), (r, t)
    ),
    "a hit": rules.tower(Mean(Hit(b, r, t) ** 2 * sq(table)) / n, (r, t)),
}
