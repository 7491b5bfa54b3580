"""Problem classes and algorithms. Both are hypotheses: a statement lists those that it needs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sympy import Expr, Integer
from sympy.core.symbol import Str

from theory.checker.axioms import LIPSCHITZ, u, w
from theory.checker.syntax import sort
from theory.checker.terms import (
    Claim,
    E,
    Entry,
    Forall,
    Iterate,
    Sum,
    Uniform,
    Vector,
    below,
    claim,
    dot,
    eq,
    f,
    f_i,
    forall,
    grad,
    grad_i,
    sq,
)
from theory.notation.printing import text
from theory.statements.definitions import LARGE, Range, define, readings
from theory.symbols import D, Delta, L, f_star, lam, n, r, sigma, tau


@dataclass(frozen=True)
class Sequence:
    """Random vectors indexed by time; the first index numbers the run. The name is LaTeX."""

    name: str
    per_component: bool = False

    def __call__(self, *time: Expr | int) -> Expr:
        return (Entry if self.per_component else Iterate)(Str(self.name), *time)


@dataclass(frozen=True)
class Named:
    """Hypotheses that go by one name. The last is the main one."""

    name: str
    claims: tuple[Claim, ...]


def named(name: str, *claims: Claim) -> Named:
    return Named(name, tuple(map(claim, claims)))


def flatten(given: Iterable[Claim | Named]) -> tuple[Claim, ...]:
    parts = (item.claims if isinstance(item, Named) else [claim(item)] for item in given)
    return tuple(dict.fromkeys(part for claims in parts for part in claims))


def each(*parts: Any) -> Forall:
    """each((s, S), (t, m), claim): the claim for s = 0, ..., S - 1 and t = 0, ..., m - 1."""
    *ranges, body = parts
    return forall([index for index, _ in ranges], [c for span in ranges for c in below(*span)], body)


def uniform(output: Expr, iterate: Expr, *ranges: Range) -> Uniform:
    """The output is the iterate at indices drawn uniformly from these ranges."""
    for span in reversed(ranges):
        iterate = Sum(iterate, *span)
    return Uniform(output, iterate, Integer(len(ranges)))


def algorithm(name: str, *lines: Claim) -> Named:
    """An algorithm, as equations that define each iterate once, from earlier iterates and earlier draws."""
    for line in map(claim, lines):
        sort(line)
        if not readings(line):
            raise ValueError(
                f"{text(line)} defines no iterate: write each line as eq(x(...), ...) or uniform(...)."
            )
    define(lines, least=LARGE)
    return named(name, *lines)


# Run r starts at X(r) and returns X(r + 1); the paper calls them x^0 and x_a.
X, x = Sequence("X"), Sequence("x")
x_star = Vector("x^*")

SMOOTH = named("each $f_i$ is $L$-smooth", n >= 1, L > 0, LIPSCHITZ)
CONVEX = named("each $f_i$ is convex", forall([u, w], [], f_i(u) + dot(grad_i(u), w - u) <= f_i(w)))
STRONGLY_CONVEX = named(
    r"$f$ is $\lambda$-strongly convex",
    lam > 0,
    forall([u, w], [], f(u) + dot(grad(u), w - u) + lam / 2 * sq(w - u) <= f(w)),
)
BOUNDED = named(r"$f$ has $\sigma$-bounded gradients", sigma > 0, forall([u], [], sq(grad_i(u)) <= sigma**2))
DOMINATED = named(
    r"$f$ is $\tau$-gradient dominated", tau > 0, forall([u], [], f(u) - f_star <= tau * sq(grad(u)))
)
LOWER_BOUND = named(r"$f \ge f^*$", forall([u], [], f_star <= f(u)))
OPTIMAL = named(r"$f \ge f(x^*) = f^*$", eq(f(x_star), f_star), *LOWER_BOUND.claims)
GAP = named(r"$f(x^0) - f^* \le \Delta$", Delta >= 0, E(f(X(r))) - f_star <= Delta)
DISTANCE = named(r"$\|x^0 - x^*\|^2 \le D$", D >= 0, E(sq(X(r) - x_star)) <= D)

# What the guarantees bound: the expected squared gradient at the output.
STATIONARITY = E(sq(grad(X(r + 1))))
