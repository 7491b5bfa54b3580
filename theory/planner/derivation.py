"""The paper's recursion, derived from the update rule."""

from sympy import Expr

from theory.inequalities.scope import Scope
from theory.language import E, Proof, f
from theory.paper.algorithms import x_next, x_t
from theory.paper.lemmas import DRIFT, GRADIENT
from theory.paper.lyapunov import R, lyapunov_step, one_step
from theory.symbols import c_next, m, rho, t


def derive(factor: int = 2) -> tuple[Expr, Expr, Expr]:
    """c_t and Gamma_t, read off the coefficients of `one_step`; and c_t solved from c_m = 0."""
    p = Proof(Scope(lyapunov_step.hypotheses))
    basis = [DRIFT, GRADIENT, E(f(x_t)), R(c_next, x_next)]
    weight, loss, *_ = (q.subs(rho, factor) for q in p.collect(one_step(p), basis, unfold=[x_next]))
    source, ratio = weight.subs(c_next, 0), weight.diff(c_next)
    return weight.collect(c_next), -loss, source * (ratio ** (m - t) - 1) / (ratio - 1)
