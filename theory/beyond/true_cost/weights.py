"""Lyapunov weights for a Young's parameter that varies along the epoch.

With the best beta at each step, c_t follows a Riccati recursion, whose solution is a tangent. That tangent
is the relative fall of a cosine from one step to the next, and a polynomial stands in for the cosine.
"""

from sympy import Expr, symbols

from theory.beyond.growth import lemma
from theory.checker.algebra import expand
from theory.inequalities.certificate import expression
from theory.checker.terms import Claim
from theory.language import Instance, Known, Proof, le, statement
from theory.symbols import L, b, eta, m, t

SPAN = (m - 1) * (61 * m + 28) / 150  # About (2 m / pi)^2.
NOISE = L**2 * eta**2 / b
ROOM = b - (m - 2) * L**2 * eta**2
FIRST_WEIGHT = 150 * SPAN * L**3 * eta**2 / (300 * ROOM)
GAMMA = eta * (1 - L * eta / 2 - FIRST_WEIGHT * eta)


def cosine(step: Expr) -> Expr:
    """It rises from zero at the epoch's start, and is flat at its end."""
    whole, left = m * (m - 1), (m - step) * (m - step - 1)
    # (whole - left)(top - middle left + left^2), as a sum: a product would need the sign of each factor.
    top, middle = 61 * whole**2 + 52 * whole + 12, 14 * whole + 8
    return (whole * top).expand() - left * ((top + whole * middle).expand() - left * (whole + middle - left))


def amplitude(first: Expr, step: Expr) -> Expr:
    """It falls along the epoch, which pays for the noise that the weight itself adds."""
    return first * (1 - (step - 1) * NOISE)


def weight(first: Expr, step: Expr) -> Expr:
    """c_t for t >= 1, where c_1 is `first`. At t = m it is zero."""
    return amplitude(first, step) * (1 - cosine(step - 1) / cosine(step))


def bends(span: Expr, before: Expr, now: Expr, after: Expr) -> Claim:
    """The second difference of three consecutive values is at most -now / span."""
    return le(now + span * before + span * after, 2 * span * now)


def _by_coefficients(p: Proof, goal: Claim, spare: int) -> Known:
    """The goal is a polynomial with positive coefficients in t - 1 and m - t - spare."""
    past, ahead = symbols("a c")
    slack = expression(expand(goal.slack.xreplace({m: 1 + past + spare + ahead, t: 1 + past})))
    q = lemma(le(0, past), le(0, ahead))
    general = p.accept(q.forall(q.fact(le(0, slack)), past, ahead).fact)
    return p.combine(goal, [(1, general.at(a=t - 1, c=m - t - spare))])


@statement(
    "cosine-positive",
    "The polynomial that stands in for a cosine is positive",
    given=[t >= 1, t <= m],
    claims=[m - 1 <= cosine(t)],
    example=Instance({t: 1, m: 2}),
)
def cosine_positive(p: Proof) -> Known:
    """Counted from the two ends of the epoch, the polynomial has only positive coefficients."""
    return _by_coefficients(p, p.goal, 0)


@statement(
    "cosine-bends",
    "That polynomial rises, and bends at least as much as a cosine",
    given=[t >= 1, t <= m - 1],
    claims=[cosine(t) <= cosine(t + 1), bends(SPAN, cosine(t - 1), cosine(t), cosine(t + 1))],
    example=Instance({t: 1, m: 2}),
)
def cosine_bends(p: Proof) -> list[Known]:
    """Counted from the two ends of the epoch, both differences have only positive coefficients."""
    return [_by_coefficients(p, goal, 1) for goal in p.goals]
