"""Lemmas 3 to 7: the variance of SVRG's direction, and two inequalities that it rests on."""

from sympy import Expr

from theory.checker.axioms import u, w
from theory.checker.terms import forall
from theory.language import CONVEX, OPTIMAL, SMOOTH, E, Known, Proof, Sequence, Sum, dot, f, f_i, grad, grad_i
from theory.language import sq, statement, x_star
from theory.paper import formulas
from theory.paper.algorithms import direction, x_t, y
from theory.symbols import L, b, f_star, j, m
from theory.verdicts.statement import Erratum

GRADIENT, DRIFT, SECOND_MOMENT = E(sq(grad(x_t))), E(sq(x_t - y)), E(sq(direction))
SIDES = {
    formulas.gradient_sq: GRADIENT,
    formulas.drift_sq: DRIFT,
    formulas.gap_iterate: E(f(x_t)) - f_star,
    formulas.gap_snapshot: E(f(y)) - f_star,
}
VARIANCE_BOUND = SECOND_MOMENT <= formulas.VARIANCE.xreplace(SIDES)


def variance(p: Proof) -> Known:
    """The direction's mean and noise are orthogonal, and smoothness bounds the noise by the drift."""
    lipschitz = p.fact(SMOOTH).at(u=x_t, w=y).mean().expected()
    centring = p.square(grad(x_t) - grad(y)).expected()
    return p.show(SECOND_MOMENT <= GRADIENT + L**2 / b * DRIFT, (lipschitz + centring) / b)


@statement("lemma-4", "Variance of the mini-batch direction", given=[SMOOTH, b >= 1], claims=[VARIANCE_BOUND])
def lemma_4(p: Proof) -> Known:
    """The direction's mean and noise are orthogonal, and smoothness bounds the noise by the drift."""
    return p.show(p.goal, variance(p))


@statement("lemma-3", "Variance of the direction", given=[SMOOTH], where={b: 1}, claims=[VARIANCE_BOUND])
def lemma_3(p: Proof) -> Known:
    """This is Lemma 4 for a batch of one."""
    return p.use(lemma_4)


def bregman(u: Expr, w: Expr) -> Expr:
    return f_i(u) - f_i(w) - dot(grad_i(w), u - w)


@statement(
    "lemma-5",
    "Gradients of a smooth convex function",
    given=[SMOOTH, CONVEX],
    claims=[forall([u, w], [], sq(grad_i(u) - grad_i(w)) <= 2 * L * bregman(u, w))],
)
def lemma_5(p: Proof) -> Known:
    """At one trial point, the descent inequality bounds the function above and convexity below."""
    trial = u - (grad_i(u) - grad_i(w)) / L  # The paper's g is any one f_i, and its best rho is 1 / L.
    descent, convexity = p.axiom("descent", u=u, w=trial), p.fact(CONVEX).at(u=w, w=trial)
    return p.assuming().forall(p.show(p.goal.args[2], 2 * L * (descent + convexity)), u, w)


def gradient_below_gap(p: Proof, u: Expr) -> Known:
    """|grad f(u)|^2 <= 2 L (f(u) - f*), because a gradient step from u cannot go below f*."""
    trial = u - grad(u) / L
    descent, optimal = p.descent(u, trial), p.fact(OPTIMAL).at(u=trial)
    return p.show(sq(grad(u)) <= 2 * L * (f(u) - f_star), 2 * L * (descent + optimal))


@statement(
    "lemma-6",
    "Variance of the direction, convex case",
    given=[SMOOTH, CONVEX, OPTIMAL],
    where={b: 1},
    claims=[SECOND_MOMENT <= formulas.CONVEX_VARIANCE.xreplace(SIDES)],
    errata=[
        Erratum(
            "typo",
            r"The right side lacks a bracket and an expectation, and the proof writes $x_0^{s+1}$ for the "
            r"snapshot $\tilde x^s$; the two differ under the averaging of Theorem 6.",
        )
    ],
)
def lemma_6(p: Proof) -> Known:
    """Young's inequality splits the direction at the minimiser, and Lemma 5 bounds each part."""
    optimal = p.fact(OPTIMAL.claims[0])
    p.have(sq(grad(x_star)) <= 0, gradient_below_gap(p, x_star) + 2 * L * optimal)
    stationary = p.axiom("definite", u=grad(x_star))

    def spread(point: Expr) -> Known:
        """Lemma 5 between the point and x*, averaged over i."""
        linear = p.rewrite(dot(grad(x_star), point - x_star), stationary)
        mean: Known = p.use(lemma_5).at(u=point, w=x_star).mean() - 2 * L * (linear + optimal)
        return mean.expected()

    here, there = grad_i(x_t) - grad_i(x_star), grad_i(y) - grad_i(x_star) - grad(y)
    young = p.square(here + there).mean().expected()
    centring = p.square(grad(y)).expected()
    cross = p.rewrite(dot(grad(x_star), grad(y)), stationary).expected()
    return p.show(p.goal, young + 2 * (spread(x_t) + spread(y) + centring), using=[cross])


z = Sequence("z")


@statement(
    "lemma-7",
    "The square of a sum",
    given=[m >= 1],
    claims=[E(sq(Sum(z(j), j, m))) <= m * E(Sum(sq(z(j)), j, m))],
)
def lemma_7(p: Proof) -> Known:
    """The squared deviations of the terms from their mean have a nonnegative sum."""
    q = p.within(j, m)  # The paper's r is m here.
    return p.show(p.goal, q.sum(q.square(m * z(j) - Sum(z(j), j, m))).expected() / m)
