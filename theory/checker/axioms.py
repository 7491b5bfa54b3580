"""The textbook facts that are taken without proof. Each holds for all values of its symbols."""

from collections.abc import Mapping
from functools import cache
from types import MappingProxyType

from sympy import Add, Expr, Symbol, factorial, symbols

from theory.checker.functions import Max, Min, ceiling, exp, floor, log, power
from theory.checker.syntax import HIDDEN, depends
from theory.checker.terms import (
    Claim,
    Forall,
    Vector,
    claim,
    dot,
    eq,
    f,
    f_i,
    forall,
    grad,
    grad_i,
    le,
    lt,
    sq,
)
from theory.symbols import L, n

a, c, p = symbols("a c p")
z = Symbol("z", integer=True)
u, w = Vector("u"), Vector("w")

LIPSCHITZ = forall([u, w], [], sq(grad_i(u) - grad_i(w)) <= L**2 * sq(u - w))


def mixed(point: Expr) -> tuple[Expr, Expr]:
    """The value and the gradient of a f_i + c f. One axiom on it bounds f_i and f, from above and below."""
    return a * f_i(point) + c * f(point), a * grad_i(point) + c * grad(point)


def closed(body: Claim, *premises: Claim) -> Forall:
    """The claim that the premises imply the body, for all values of every symbol but n."""
    free = frozenset[Symbol]().union(*(depends(claim(part)) for part in (body, *premises)))
    return forall(sorted(free - HIDDEN - {n}, key=str), premises, body)


@cache
def axioms(order: int = 3) -> Mapping[str, Forall]:
    """Every axiom by name, conclusion first. The order is that of the Taylor polynomial of exp."""
    taylor = Add(*(a**j / factorial(j) for j in range(order)))
    (at_u, slope_u), (at_w, slope_w) = mixed(u), mixed(w)
    return MappingProxyType(
        {
            "one": closed(lt(0, 1)),
            "square": closed(le(0, a**2)),
            "antisymmetry": closed(eq(a, c), a <= c, c <= a),
            "integer": closed(le(1, z), z > 0),
            "norm": closed(le(0, sq(u))),
            "definite": closed(eq(u, 0), sq(u) <= 0),
            "descent": closed(f_i(w) <= f_i(u) + dot(grad_i(u), w - u) + L / 2 * sq(w - u), L > 0, LIPSCHITZ),
            "quadratic-bound": closed(
                at_w <= at_u + dot(slope_u, w - u) + L / 2 * sq(w - u),
                L > 0,
                forall([u, w], [], sq(slope_u - slope_w) <= L**2 * sq(u - w)),
            ),
            "power-positive": closed(lt(0, power(a, p)), a > 0),
            "root": closed(le(0, power(a, p)), a >= 0, p > 0),
            "power-monotone": closed(le(power(a, p), power(c, p)), a > 0, a <= c, p >= 0),
            "bernoulli": closed(le(1 + p * a, power(1 + a, p)), a > -1, p >= 1),
            "exp-positive": closed(lt(0, exp(a))),
            "exp-tangent": closed(le(1 + a, exp(a))),
            "exp-below": closed(le(taylor, exp(a)), a >= 0),
            "exp-above": closed(le(exp(a), taylor + a**order / factorial(order) * exp(a)), a >= 0),
            "exp-log": closed(eq(power(a, p), exp(p * log(a))), a > 0),
            "log-tangent": closed(le(log(a), a - 1), a > 0),
            "log-product": closed(eq(log(a * c), log(a) + log(c)), a > 0, c > 0),
            "floor-below": closed(le(floor(a), a)),
            "floor-above": closed(lt(a - 1, floor(a))),
            "ceiling-above": closed(le(a, ceiling(a))),
            "ceiling-below": closed(lt(ceiling(a), a + 1)),
            "max-above": closed(le(a, Max(a, c))),
            "max-attained": closed(eq(Max(a, c), a), c <= a),
            "min-below": closed(le(Min(a, c), a)),
            "min-attained": closed(eq(Min(a, c), a), a <= c),
        }
    )
