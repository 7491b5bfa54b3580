"""Section 2.1: stochastic gradient descent."""

from sympy import Symbol

from theory.language import BOUNDED, GAP, LOWER_BOUND, SMOOTH, STATIONARITY, Known, Proof, X, each, grad
from theory.language import grad_i, sq, statement
from theory.paper import formulas
from theory.paper.algorithms import SGD
from theory.paper.single_loop import GRADIENT, averaged, x_next, x_t
from theory.statements.hypotheses import named
from theory.symbols import Delta, L, T, b, eta, r, sigma, t
from theory.verdicts.statement import Erratum

least = Symbol("g")
LEAST = named(r"$g \le \min_t \mathbb{E}\|\nabla f(x^t)\|^2$", each((t, T), least <= GRADIENT))


@statement(
    "sgd-rate",
    "SGD with any step and batch",
    given=[SMOOTH, BOUNDED, LOWER_BOUND, GAP, SGD, eta > 0, b >= 1, T >= 1],
    claims=[STATIONARITY <= Delta / (eta * T) + L * eta * sigma**2 / 2],
)
def sgd_rate(p: Proof) -> Known:
    """Bounded gradients bound the noise in the descent inequality, which then telescopes."""
    q = p.within(t, T)
    descent, bounded = q.descent(x_t, x_next), q.fact(BOUNDED).at(u=x_t).mean()
    spread = q.square(grad_i(x_t) - grad(x_t)).mean()
    step = descent + L * eta**2 / 2 * (bounded + (1 - 1 / b) * spread)
    return averaged(q, step.expected(), eta, allowance=L * eta**2 * sigma**2 / 2)


@statement(
    "theorem-1",
    "Rate of SGD",
    given=[SMOOTH, BOUNDED, LOWER_BOUND, GAP, SGD, Delta > 0, T >= 1, LEAST],
    where={**formulas.THEOREM_1, b: 1},
    claims=[least <= formulas.BOUND_1],
    errata=[Erratum("typo", r"Algorithm 1 takes the gradient at $x$, where it means $x^t$.")],
)
def theorem_1(p: Proof) -> Known:
    """The minimum is at most the mean, which the rate of SGD bounds at the prescribed step."""
    q = p.within(t, T)
    minimum = q.sum(q.fact(LEAST).at()) / T - p.output(sq(grad(X(r + 1))))
    return p.show(p.goal, minimum + p.use(sgd_rate))
