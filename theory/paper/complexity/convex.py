"""Corollaries 9 and 10: the oracle calls of SVRG for convex components."""

from theory.language import CONVEX, DISTANCE, GAP, OPTIMAL, SMOOTH, Known, Proof, sqrt
from theory.paper import formulas
from theory.paper.algorithms import AVERAGED_SVRG
from theory.paper.complexity.cost import N, complexity, reached
from theory.paper.complexity.nonconvex import tuned
from theory.paper.convex import corollary_7, corollary_8
from theory.symbols import D, Delta, L, eps, n

RUN = [SMOOTH, CONVEX, OPTIMAL, GAP, Delta > 0, DISTANCE, AVERAGED_SVRG]
CONSTANT = 3 + 3 * L * (16 * L * D + Delta)


@complexity(
    "corollary-9",
    r"Oracle calls of SVRG for convex components, with step $1/(8L\sqrt n)$",
    given=RUN,
    where=tuned(formulas.COROLLARY_7, formulas.BOUND_COROLLARY_7),
    constant=CONSTANT,
    rate=n + sqrt(n) / eps,
)
def corollary_9(p: Proof) -> list[Known]:
    """Corollary 7 gives the number of steps, and each epoch of n steps costs 3n calls."""
    return [p.show(p.goals[0], 3 * n * p.axiom("ceiling-below", a=N / n)), reached(p, p.use(corollary_7))]


@complexity(
    "corollary-10",
    "Oracle calls of SVRG for convex components, with step $1/(8L)$",
    given=RUN,
    where=tuned(formulas.COROLLARY_8, formulas.BOUND_COROLLARY_8),
    constant=CONSTANT,
    rate=n / eps,
)
def corollary_10(p: Proof) -> list[Known]:
    """Corollary 8 gives the number of steps, and each epoch of n steps costs 3n calls."""
    return [p.show(p.goals[0], 3 * n * p.axiom("ceiling-below", a=N / n)), reached(p, p.use(corollary_8))]
