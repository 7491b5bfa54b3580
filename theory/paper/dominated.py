"""Section 3.1: GD-SVRG on gradient-dominated functions."""

from collections.abc import Callable
from functools import partial

from sympy import Expr, Rational

from theory.checker.syntax import substitute
from theory.checker.terms import Claim, E, f, grad, sq
from theory.paper import formulas
from theory.paper.algorithms import EPOCHS, GD_SVRG
from theory.paper.tuned import corollary_3
from theory.prover.proof import Known, Proof
from theory.statements.algorithms import X
from theory.statements.classes import DOMINATED, LOWER_BOUND, SMOOTH
from theory.statements.hypotheses import Named, each
from theory.symbols import K, b, f_star, k, n, tau
from theory.verdicts.statement import Erratum, statement

GRADIENT, GAP = E(sq(grad(X(k)))), E(f(X(k))) - f_star
RESTARTS = [SMOOTH, LOWER_BOUND, DOMINATED, GD_SVRG, K >= 0]
PARAMETERS = {**formulas.THEOREM_4, **formulas.CONSTANTS, **EPOCHS, b: 1}


def halves(quantity: Expr) -> Claim:
    return each((k, K + 1), quantity <= formulas.HALVING * substitute(quantity, {k: Rational(0)}))


def halving(p: Proof, quantity: Expr, rate: Callable[[Proof], Known], method: Named = GD_SVRG) -> Known:
    """GRADIENT or GAP halves at each restart, given one run's `rate` at r = k and Delta = GAP."""
    q = p.within(k, K)
    for line in method.claims:
        q.have(q.fact(line).at())
    q.have(GAP >= 0, q.fact(LOWER_BOUND).at(u=X(k)).expected())
    bound = rate(q)
    long_enough = q.show((bound.rhs / GAP).cancel() <= 1 / (2 * tau))
    run = q.show(E(sq(grad(X(k + 1)))) <= GAP / (2 * tau), bound + GAP * long_enough)
    if quantity == GRADIENT:
        step = run + q.fact(DOMINATED).at(u=X(k)).expected() / (2 * tau)
    else:
        step = tau * run + q.fact(DOMINATED).at(u=X(k + 1)).expected()
    goal = halves(quantity).args[2]
    return q.induction(
        goal, p.fact(substitute(goal, {k: Rational(0)})), step + q.assuming(goal).fact(goal) / 2
    )


def _paper_run(q: Proof) -> Known:
    return q.use(corollary_3, r=k, Delta=GAP)


_UNUSED = Erratum(
    "typo",
    r"Harmless: $\tau > n^{1/3}$, assumed “for ease of exposition”, changes with the scale of $f$, and no "
    "proof uses it. `gd-svrg-gradient` and `gd-svrg-gap` are proved without it.",
)


_restarts = partial(statement, given=RESTARTS, where=PARAMETERS)
_as_printed = partial(_restarts, given=[*RESTARTS, tau > n ** Rational(1, 3)])


@_restarts("gd-svrg-gradient", r"Theorem 4 for any $\tau$", claims=[halves(GRADIENT)])
def gd_svrg_gradient(p: Proof) -> Known:
    return halving(p, GRADIENT, _paper_run)


@_restarts("gd-svrg-gap", r"Theorem 5 for any $\tau$", claims=[halves(GAP)])
def gd_svrg_gap(p: Proof) -> Known:
    return halving(p, GAP, _paper_run)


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
    return p.use(gd_svrg_gradient)


@_as_printed("theorem-5", "GD-SVRG halves the gap", claims=[halves(GAP)])
def theorem_5(p: Proof) -> Known:
    return p.use(gd_svrg_gap)
