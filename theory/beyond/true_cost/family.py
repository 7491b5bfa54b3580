"""Quadratics that turn the iterate's drift along a flat direction into noise in stiff ones.

Component i has the curvature L, except along e_0 + v_i. Their mean has the curvature lambda along e_0,
and mu across it. `member` gives the vectors v_i for any n.
"""

from collections.abc import Mapping
from typing import Any

from sympy import Expr, Rational, Symbol, sympify

from theory.checker.axioms import u, w
from theory.checker.terms import Vector, forall
from theory.instances.stiff import Stiff
from theory.language import SMOOTH, Known, Mean, Proof, Sequence, X, dot, eq, f, f_i, grad, grad_i, le, sq
from theory.language import floor, statement
from theory.statements.hypotheses import named
from theory.symbols import L, lam, mu, n, r, rho

flat, v = Vector("e_0"), Sequence("v", per_component=True)(r)
spread = rho  # The mean of |v_i|^2.


def across(point: Expr) -> Expr:
    """The part of a vector that lies in the stiff directions."""
    return point - dot(flat, point) * flat


UNIT, ORTHOGONAL, SHORT = eq(sq(flat), 1), eq(dot(flat, v), 0), le(sq(v), 1)
CENTRED, SPREAD = eq(Mean(v), 0), eq(Mean(sq(v)), spread)
SYMMETRIC = forall([u], [], eq(Mean(sq(v) * dot(v, u)), 0))
ISOTROPIC = forall([u], [], eq((L - lam) * Mean(dot(v, u) * v), (L - mu) * across(u)))
VALUE = forall([u], [], eq(f_i(u), L * sq(u) / 2 - (L - lam) * dot(flat + v, u) ** 2 / 2))
SLOPE = forall([u], [], eq(grad_i(u), L * u - (L - lam) * dot(flat + v, u) * (flat + v)))
FAMILY = [
    named(
        r"the $v_i$ are orthogonal to the unit vector $e_0$ and no longer than 1; the means of $v_i$, "
        r"$\|v_i\|^2 v_i$ and $\|v_i\|^2$ are $0$, $0$ and $\rho$; and that of "
        r"$(L - \lambda) v_i v_i^T$ is $(L - \mu) (I - e_0 e_0^T)$",
        *(UNIT, ORTHOGONAL, SHORT, CENTRED, SPREAD, SYMMETRIC, ISOTROPIC),
    ),
    named(r"$f_i(x) = L \|x\|^2/2 - (L - \lambda) \langle e_0 + v_i, x \rangle^2/2$", VALUE, SLOPE),
]
_STIFF = Vector("e_1")
# Its small part across e_0 is what makes a step above 2 / mu fail even where there is no noise.
START = named(
    r"$x^0 = e_0 + \lambda e_1 / L$, for a unit vector $e_1$ orthogonal to $e_0$",
    *(eq(sq(_STIFF), 1), eq(dot(flat, _STIFF), 0), eq(X(r), flat + lam / L * _STIFF)),
)
CURVATURES = [lam > 0, lam <= mu, mu <= L]


def member(values: Mapping[Symbol, Any], directions: int, length: Any) -> Stiff:
    """The family in so many stiff directions. These fix rho and mu."""
    axes = {f"e_{axis}": tuple(int(axis == other) for other in range(directions + 1)) for axis in (0, 1)}
    share = spread_of(values[n], directions, length)
    derived = {spread: share, mu: values[L] - (values[L] - values[lam]) * share / directions}
    return Stiff({**values, **derived}, start=(1,) * (directions + 1), points=axes, length=length)


def spread_of(size: Expr, directions: int, length: Any) -> Expr:
    """The mean of |v_i|^2, where the components that do not fill a round of all the axes have v_i = 0."""
    return length**2 * 2 * directions * floor(sympify(size) / (2 * directions)) / size


_GRADIENT = lam * dot(flat, u) * flat + mu * across(u)
_HEIGHT = lam * dot(flat, u) ** 2 / 2 + mu * sq(across(u)) / 2


def _mean_slope(p: Proof) -> Known:
    """The mean has the curvature lambda along e_0, and mu across it."""
    cross = dot(flat, u) * Mean(v) + dot(Mean(v), u) * flat
    terms = [
        (1, p.fact(SLOPE).at().mean()),
        (-1, p.fact(ISOTROPIC).at()),
        (lam - L, p.rewrite(cross, p.fact(CENTRED))),
    ]
    return p.combine(eq(grad(u), _GRADIENT), terms)


def on_axes(p: Proof, left: Expr, right: Expr, *equations: Known) -> Known:
    """left = right, once these equations are put in and e_0 is a unit vector across the v_i."""
    return p.show(eq(left, right), using=[*equations, p.fact(UNIT), p.fact(ORTHOGONAL)])


def at_start(p: Proof, left: Expr, right: Expr) -> Known:
    """left = right, once the start is put in."""
    return on_axes(p, left, right, *map(p.fact, START.claims[::-1]))


@statement(
    "stiff-family",
    "The stiff family is smooth, and its mean is least at zero",
    given=[*FAMILY, *CURVATURES],
    claims=[
        SMOOTH.claims[-1],
        *(forall([u], [], c) for c in (eq(grad(u), _GRADIENT), eq(f(u), _HEIGHT), le(0, f(u)))),
    ],
    example=member({n: 3, L: 1, lam: Rational(1, 4)}, 1, Rational(1, 2)),
)
def stiff_family(p: Proof) -> list[Known]:
    """Each Hessian lies between L times the identity and L times a reflection, and their mean is diagonal."""
    p.have(L - lam >= 0)
    q = p.assuming()
    slopes = [q.fact(SLOPE).at(u=point) for point in (u, w)]
    along = q.square(dot(flat + v, u - w))
    bent = (L - lam) * along.rhs
    length = L**2 * sq(u - w) - bent * (2 * lam + (L - lam) * (1 - sq(v)))
    change = on_axes(q, sq(grad_i(u) - grad_i(w)), length, *slopes)
    q.have(le(0, 1 - sq(v)), q.fact(SHORT))
    terms = [(1, change), (2 * lam * (L - lam), along), ((L - lam) ** 2 * (1 - sq(v)), along)]
    smooth = q.forall(q.combine(p.goals[0].args[2], terms), u, w)

    euler = on_axes(q, f_i(u), dot(u, grad_i(u)) / 2, q.fact(VALUE).at(), slopes[0]).mean()
    height = on_axes(q, dot(u, grad(u)) / 2, _HEIGHT, slope := _mean_slope(q))
    value = q.combine(eq(f(u), _HEIGHT), [(1, euler), (1, height)])
    squares = [(-1, value), (lam / 2, q.square(dot(flat, u))), (mu / 2, q.square(across(u)))]
    return [smooth, *(q.forall(known, u) for known in (slope, value, q.combine(le(0, f(u)), squares)))]
