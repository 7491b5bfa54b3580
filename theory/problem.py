"""Problem classes and algorithms. Both are hypotheses: a statement lists those that it needs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sympy import Expr, Integer, Symbol
from sympy.core.symbol import Str

from theory.checker.axioms import LIPSCHITZ, u, w
from theory.checker.draws import precedes, time_of
from theory.checker.syntax import COMPONENT, depends
from theory.checker.terms import (
    Batch,
    Claim,
    Coin,
    E,
    Entry,
    Forall,
    Hit,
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
from theory.symbols import D, Delta, L, f_star, lam, n, r, sigma, tau

Range = tuple[Symbol, Expr]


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


def defines(line: Claim) -> bool:
    """Whether the claim has the form of an algorithm's line."""
    if isinstance(line, Forall):
        return defines(line.args[2])
    return isinstance(line, eq | Uniform) and isinstance(line.args[0], Iterate)


def algorithm(name: str, *lines: Claim) -> Named:
    """An algorithm, as equations that each define a vector from earlier vectors and earlier draws."""
    for line in lines:
        indices: list[Symbol] = []
        while isinstance(line, Forall):
            indices += line.args[0]
            line = line.args[2]
        if not defines(line):
            raise ValueError(
                f"{line} defines no iterate: write each line as eq(x(...), ...) or uniform(...)."
            )
        defined, value = line.args[:2]
        if unused := [index for index in indices if index not in depends(defined)]:
            raise ValueError(
                f"{defined} is defined anew for every {unused[0]}: give it that index, or use uniform(...)."
            )
        if shadowed := {total.args[1] for total in value.atoms(Sum)} & depends(defined):
            raise ValueError(
                f"{defined} cannot be defined by a sum over its own {shadowed.pop()}: rename one."
            )
        now = time_of(defined)
        late = [a for a in value.atoms(Iterate) if a == defined or not precedes(time_of(a), now)]
        late += [
            a for a in value.atoms(Batch, Coin, Hit) if time_of(a) == now or not precedes(time_of(a), now)
        ]
        if late:
            raise ValueError(f"{defined} cannot be defined from {late[0]}, which is not known before it.")
        if COMPONENT in depends(value) - depends(defined):
            raise ValueError(f"{defined} cannot depend on the component i: wrap that part in Batch or Mean.")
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
