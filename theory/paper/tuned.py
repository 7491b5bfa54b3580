"""Theorems 3 and 7, and Corollary 3: SVRG with the parameters that the paper prescribes.

Each says that universal constants exist. They are proved with the paper's own, mu = 1/4 and nu = 1/40.
"""

from sympy import Expr

from theory.language import GAP, LOWER_BOUND, SMOOTH, STATIONARITY, Known, Proof, Statement, each, statement
from theory.paper import formulas
from theory.paper.algorithms import EPOCHS, SVRG
from theory.paper.formulas import CONSTANTS, GAMMA_N, GAMMA_T, TWO_THIRDS
from theory.paper.nonconvex import theorem_2, theorem_9
from theory.paper.recursion import gamma_estimate, least_gamma
from theory.symbols import Delta, L, T, alpha, b, m, n, nu, t
from theory.verdicts.statement import Erratum

RUN = [SMOOTH, LOWER_BOUND, GAP, SVRG, T >= 1]
_LAST_ITERATE = Erratum(
    "unstated hypothesis", "It inherits $p_m = 1$ from Theorem 2, whose parameters it sets."
)


def _estimate_then(p: Proof, rate: Statement, least: Expr) -> list[Known]:
    """Every Gamma_t is at least Gamma_0, which the estimate bounds; then the general rate applies."""
    first = p.have(least <= GAMMA_N, p.use(gamma_estimate, rho=2))
    q = p.within(t, m)
    every = q.show(least <= GAMMA_T, first + q.use(least_gamma, rho=2).at())
    p.have(q.forall(q.show(GAMMA_T > 0, every)))
    p.have(GAMMA_N > 0, first)
    return [q.forall(every), p.show(p.goal, p.use(rate) + Delta / (T * least * GAMMA_N) * first)]


@statement(
    "theorem-3",
    r"Rate of SVRG with step $\mu/(Ln^\alpha)$",
    given=[*RUN, alpha > 0, alpha <= 1],
    where={**formulas.THEOREM_3, **CONSTANTS, **EPOCHS, b: 1},
    claims=[each((t, m), nu / (L * n**alpha) <= GAMMA_T), STATIONARITY <= formulas.BOUND_3],
    errata=[_LAST_ITERATE],
)
def theorem_3(p: Proof) -> list[Known]:
    """At these parameters the weights stay small, so every Γ is a share of the step in Theorem 2."""
    return _estimate_then(p, theorem_2, nu / (L * n**alpha))


@statement(
    "corollary-3",
    r"Rate of SVRG with step $\mu/(Ln^{2/3})$",
    given=RUN,
    where={**formulas.COROLLARY_3, **CONSTANTS, **EPOCHS, b: 1},
    claims=[each((t, m), nu / (L * n**TWO_THIRDS) <= GAMMA_T), STATIONARITY <= formulas.BOUND_COROLLARY_3],
)
def corollary_3(p: Proof) -> list[Known]:
    """This is Theorem 3 with α = 2/3."""
    return [p.use(theorem_3, part=part, alpha=TWO_THIRDS) for part in (0, 1)]


@statement(
    "theorem-7",
    "Linear speed-up from mini-batches",
    given=[*RUN, b >= 1, b < n**TWO_THIRDS],
    where={**formulas.THEOREM_7, **CONSTANTS, **EPOCHS},
    claims=[each((t, m), nu * b / (L * n**TWO_THIRDS) <= GAMMA_T), STATIONARITY <= formulas.BOUND_7],
    errata=[_LAST_ITERATE],
)
def theorem_7(p: Proof) -> list[Known]:
    """At these parameters the weights stay small, so every Γ is a share of the step in Theorem 9."""
    return _estimate_then(p, theorem_9, nu * b / (L * n**TWO_THIRDS))
