"""Corollaries 5 and 6: the oracle calls of GD-SVRG."""

from theory.checker.axioms import u
from theory.language import DOMINATED, LOWER_BOUND, OPTIMAL, SMOOTH, STRONGLY_CONVEX, E, Known, Proof, X
from theory.language import ceiling, f, grad, log, sq, statement, x_star
from theory.paper.algorithms import GD_SVRG
from theory.paper.complexity.cost import HALF, RATE, SVRG_CALLS, C, G, below_eps, complexity, logarithm
from theory.paper.complexity.nonconvex import epochs
from theory.paper.dominated import PARAMETERS, gd_svrg_gradient
from theory.paper.formulas import TWO_THIRDS
from theory.paper.lemmas import gradient_below_gap
from theory.statements.hypotheses import named
from theory.symbols import Delta, K, L, T, eps, f_star, lam, n, tau
from theory.verdicts.statement import Erratum

START = named(r"$\Delta$ bounds the initial gap", Delta > 0, E(f(X(0))) - f_star <= Delta)
HALVINGS = log(1 + G / eps) / log(2)
RESTARTED = {**PARAMETERS, G: 2 * L * Delta, K: ceiling(HALVINGS)}
# There are at most this many restarts for each unit of log(1 / eps).
RESTARTS = 4 + 8 * L * Delta
FINAL = E(sq(grad(X(K))))


def _cost(p: Proof) -> Known:
    """The number of restarts times the cost of one."""
    half = p.have(p.use(logarithm, {eps: HALF}, part=0))
    logs = p.use(logarithm) + p.use(logarithm, part=0)
    few = p.axiom("ceiling-below", a=HALVINGS) + 2 * HALVINGS * half + 2 * logs
    each_run = p.read(C) / RESTARTS * p.read(RATE) / log(1 / eps)
    return p.show(p.goals[0], K * p.show(SVRG_CALLS <= each_run, epochs(p, T)) + each_run * few)


@complexity(
    "corollary-5",
    "Oracle calls of GD-SVRG",
    given=[SMOOTH, LOWER_BOUND, START, DOMINATED, GD_SVRG],
    where=RESTARTED,
    constant=RESTARTS * (8 + 280 * L),
    rate=(n + tau * n**TWO_THIRDS) * log(1 / eps),
    errata=[
        Erratum(
            "typo",
            r"The sentence after it leaves out the $n$ calls paid at each restart, which is harmless under "
            r"that section's $\tau > n^{1/3}$. The rate is right; its constant hides an $L$ beside $\tau$.",
        )
    ],
    accuracy=FINAL,
)
def corollary_5(p: Proof) -> list[Known]:
    """Each restart halves the squared gradient at a fixed cost, so logarithmically many reach ε."""
    start = gradient_below_gap(p, X(0)).expected() + 2 * L * p.fact(START)
    decay = p.show(log(1 + G / eps) <= K * log(2), log(2) * p.axiom("ceiling-above", a=HALVINGS))
    halved = p.use(gd_svrg_gradient).at(k=K) + 2**-K * start + G * p.axiom("exp-log", a=2, p=-K)
    return [_cost(p), p.show(p.goal, halved + below_eps(p, decay, G))]


@statement(
    "strongly-convex-dominated",
    r"A $\lambda$-strongly convex function is $1/(2\lambda)$-gradient dominated",
    given=[STRONGLY_CONVEX, OPTIMAL],
    where={tau: 1 / (2 * lam)},
    claims=[DOMINATED.claims[-1]],
)
def strongly_convex_dominated(p: Proof) -> Known:
    """Take the inequality of strong convexity at the minimiser, and complete the square."""
    convexity = p.fact(STRONGLY_CONVEX).at(u=u, w=x_star) + p.fact(OPTIMAL.claims[0])
    square = p.square(grad(u) + lam * (x_star - u)) / (2 * lam)
    return p.assuming().forall(p.show(p.goal.args[2], convexity + square), u)


@complexity(
    "corollary-6",
    "Oracle calls of GD-SVRG on a strongly convex function",
    given=[SMOOTH, OPTIMAL, START, STRONGLY_CONVEX, GD_SVRG],
    where={**RESTARTED, tau: 1 / (2 * lam)},
    constant=RESTARTS * 140,
    rate=(n + n**TWO_THIRDS * L / lam) * log(1 / eps),
    accuracy=FINAL,
)
def corollary_6(p: Proof) -> list[Known]:
    """A strongly convex function is gradient dominated, so Corollary 5 applies."""
    p.have(p.use(strongly_convex_dominated))
    return [_cost(p), p.use(corollary_5)]
