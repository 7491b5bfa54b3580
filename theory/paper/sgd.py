"""Section 2.1: stochastic gradient descent."""

from sympy import Expr, Symbol

from theory.checker.terms import Batch, E, Sum, f, forall, grad, grad_i, le, sq
from theory.paper import formulas
from theory.paper.algorithms import SGD
from theory.problem import BOUNDED, GAP, LOWER_BOUND, SMOOTH, STATIONARITY, X, each, x
from theory.prover.proof import Known, Proof
from theory.statement import statement
from theory.symbols import Delta, L, T, b, eta, r, sigma, t

least = Symbol("g")


@statement(
    "sgd-rate",
    "SGD with any step and batch",
    given=[SMOOTH, BOUNDED, LOWER_BOUND, GAP, SGD, eta > 0, b >= 1, T >= 1],
    claims=[STATIONARITY <= Delta / (eta * T) + L * eta * sigma**2 / 2],
)
def sgd_rate(p: Proof) -> Known:
    q = p.within(t, T)
    gain = eta * E(sq(grad(x(r, t)))) - L * eta**2 * sigma**2 / 2
    second_moment = q.fact(BOUNDED).at(u=x(r, t)).mean().expected()
    spread = q.square(grad_i(x(r, t)) - grad(x(r, t))).mean().expected()
    step = q.show(
        gain + E(f(x(r, t + 1))) <= E(f(x(r, t))),
        q.descent(x(r, t), x(r, t + 1)).expected(),
        using=[second_moment, spread],
        unfold=[x(r, t + 1)],
    )
    total = q.telescope(step, E(f(x(r, t))), gain)
    end = p.fact(LOWER_BOUND).at(u=x(r, T)).expected()
    return p.show(
        p.goal, (total + end + p.fact(GAP)) / (eta * T) + p.output(sq(grad(X(r + 1)))), unfold=[x(r, 0)]
    )
