"""Section 3.1: GD-SVRG on gradient-dominated functions."""

from collections.abc import Callable
from functools import partial

from sympy import Expr, Rational

from theory.checker.syntax import substitute
from theory.checker.terms import Claim
from theory.language import DOMINATED, LOWER_BOUND, SMOOTH, E, Known, Proof, Statement, X, each, f, grad, sq
from theory.language import statement
from theory.paper import formulas
from theory.paper.algorithms import EPOCHS, GD_SVRG
from theory.paper.tuned import corollary_3
from theory.symbols import K, b, f_star, k, n, tau
from theory.verdicts.statement import Erratum

GRADIENT, GAP = E(sq(grad(X(k)))), E(f(X(k))) - f_star
RESTARTS = [SMOOTH, LOWER_BOUND, DOMINATED, GD_SVRG, K >= 0]
PARAMETERS = {**formulas.THEOREM_4, **formulas.CONSTANTS, **EPOCHS, b: 1}


def halves(quantity: Expr) -> Claim:
    return each((k, K + 1), quantity <= formulas.HALVING * substitute(quantity, {k: Rational(0)}))


def restart(p: Proof) -> Proof:
    """The scope of one restart k < K is a run of SVRG from a start whose gap is nonnegative."""
    q = p.within(k, K)
    for line in GD_SVRG.claims:
        q.have(q.fact(line).at())
    q.have(GAP >= 0, q.fact(LOWER_BOUND).at(u=X(k)).expected())
    return q


def halving(p: Proof, quantity: Expr, rate: Callable[[Proof], Known]) -> Known:
    """GRADIENT or GAP halves at each restart, given one run's `rate` at r = k and Delta = GAP."""
    q, goal = restart(p), halves(quantity).args[2]
    bound = rate(q)
    long_enough = q.show((bound.rhs / GAP).cancel() <= 1 / (2 * tau))
    run = q.show(E(sq(grad(X(k + 1)))) <= GAP / (2 * tau), bound + GAP * long_enough)
    dominance = q.fact(DOMINATED).at(u=X(k if quantity == GRADIENT else k + 1)).expected()
    step = run + dominance / (2 * tau) if quantity == GRADIENT else tau * run + dominance
    start = p.fact(substitute(goal, {k: Rational(0)}))
    return q.induction(goal, start, step + q.assuming(goal).fact(goal) / 2)


def run_of(rate: Statement, q: Proof) -> Known:
    """A rate of SVRG applies to the run of restart k."""
    return q.use(rate, r=k, Delta=GAP)


_UNUSED = Erratum(
    "typo",
    r"Harmless: $\tau > n^{1/3}$, assumed “for ease of exposition”, changes with the scale of $f$, and no "
    "proof uses it. `gd-svrg-gradient` and `gd-svrg-gap` are proved without it.",
)


_restarts = partial(statement, given=RESTARTS, where=PARAMETERS)
_as_printed = partial(_restarts, given=[*RESTARTS, tau > n ** Rational(1, 3)])


@_restarts("gd-svrg-gradient", r"Theorem 4 for any $\tau$", claims=[halves(GRADIENT)])
def gd_svrg_gradient(p: Proof) -> Known:
    """Corollary 3 bounds the new gradient by the old gap, and dominance that by the old gradient."""
    return halving(p, GRADIENT, partial(run_of, corollary_3))


@_restarts("gd-svrg-gap", r"Theorem 5 for any $\tau$", claims=[halves(GAP)])
def gd_svrg_gap(p: Proof) -> Known:
    """Dominance bounds the new gap by the new gradient, and Corollary 3 that by the old gap."""
    return halving(p, GAP, partial(run_of, corollary_3))


@_as_printed(
    "theorem-4",
    "GD-SVRG halves the squared gradient",
    claims=[halves(GRADIENT)],
    errata=[
        Erratum("typo", "Algorithm 3 counts from $k = 0$, so it would start at $x^{-1}$."),
        Erratum(
            "typo",
            r"Its $T$ need not be a multiple of $m$, which Corollary 3 asks for. The algorithm runs "
            r"$m \lceil T/m \rceil$ steps, and that is enough. The same goes for Theorem 5.",
        ),
        _UNUSED,
    ],
)
def theorem_4(p: Proof) -> Known:
    """Corollary 3 and gradient dominance halve the squared gradient at each restart, for any τ."""
    return p.use(gd_svrg_gradient)


@_as_printed("theorem-5", "GD-SVRG halves the gap", claims=[halves(GAP)])
def theorem_5(p: Proof) -> Known:
    """Corollary 3 and gradient dominance halve the gap at each restart, for any τ."""
    return p.use(gd_svrg_gap)
