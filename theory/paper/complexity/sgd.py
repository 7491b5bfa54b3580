"""SGD: Corollary 1, and the remark on mini-batches that follows Corollary 11."""

from theory.language import BOUNDED, GAP, LOWER_BOUND, SMOOTH, STATIONARITY, Known, Proof, ceiling, grad, le
from theory.language import sqrt, statement
from theory.paper import formulas
from theory.paper.algorithms import SGD
from theory.paper.complexity.cost import HALF, IFO, SMALL, C, N, complexity
from theory.paper.complexity.families import HUBER, Family, for_some_constant
from theory.paper.sgd import sgd_rate
from theory.paper.single_loop import GRADIENT, averaged, x_next, x_t
from theory.symbols import Delta, L, T, b, eps, eta, sigma, t
from theory.verdicts.statement import Erratum

RUN = [SMOOTH, BOUNDED, LOWER_BOUND, GAP, Delta > 0, SGD]
SGD_STEPS = 2 * Delta * L * sigma**2 / eps**2


def root_below_eps(p: Proof, enough: Known) -> Known:
    """eps * sqrt(steps / T) <= eps, from steps <= T."""
    return p.show(eps * sqrt(enough.lhs / T) <= eps, eps / sqrt(T) * p.raised(enough, HALF))


@complexity(
    "corollary-1",
    "Oracle calls of SGD",
    given=RUN,
    where={**formulas.THEOREM_1, T: ceiling(SGD_STEPS), b: 1},
    constant=1 + 2 * Delta * L * sigma**2,
    rate=1 / eps**2,
)
def corollary_1(p: Proof) -> list[Known]:
    """The rate of SGD reaches ε at the prescribed number of steps, and each step costs one call."""
    accurate = p.use(sgd_rate) + root_below_eps(p, p.axiom("ceiling-above", a=SGD_STEPS))
    return [p.show(p.goals[0]), p.show(p.goal, accurate)]


@statement(
    "minibatch-sgd-rate",
    "A batch divides the noise of SGD",
    given=[*RUN, eta > 0, L * eta <= 1, b >= 1, T >= 1],
    claims=[STATIONARITY <= 2 * Delta / (eta * T) + L * eta * sigma**2 / b],
)
def minibatch_sgd_rate(p: Proof) -> Known:
    """A batch divides the variance in the descent inequality by b, and the rest telescopes."""
    q = p.within(t, T)
    variance = (q.fact(BOUNDED).at(u=x_t).mean() + q.square(grad(x_t))).expected() / b
    descent, short = q.descent(x_t, x_next).expected(), q.fact(L * eta <= 1)
    step = descent + L * eta**2 / 2 * variance + eta / 2 * GRADIENT * short
    return averaged(q, step, eta / 2, allowance=L * eta**2 * sigma**2 / (2 * b))


@complexity(
    "minibatch-sgd-repaired",
    "Oracle calls of mini-batch SGD",
    given=[*RUN, b >= 1],
    where={eta: 1 / (L * (1 + 2 * sigma**2 / (b * eps))), N: 4 * Delta / (eta * eps), T: ceiling(N)},
    constant=1 + 4 * L * Delta * (1 + 2 * sigma**2),
    rate=b / eps + 1 / eps**2,
)
def minibatch_sgd_repaired(p: Proof) -> list[Known]:
    """The step keeps the noise below ε/2, and the number of steps does the same for the rest."""
    noise = p.show(L * eta * sigma**2 / b <= eps / 2)
    accurate = p.use(minibatch_sgd_rate) + noise + eps / (2 * T) * p.axiom("ceiling-above", a=N)
    return [p.show(p.goals[0], b * p.axiom("ceiling-below", a=N)), p.show(p.goal, accurate)]


def _one_batch(p: Proof) -> Known:
    """A single batch already costs more than the rate allows."""
    root = p.raised(p.fact(b >= 4 * C**2 / eps**4), HALF)
    return p.show(p.goal, sqrt(b) / 2 * root + b * p.fact(T >= 1))


minibatch_sgd = for_some_constant(
    "minibatch-sgd",
    minibatch_sgd_repaired,
    sqrt(b) / eps**2,
    Family(HUBER, SGD, b, 4 * C**2 / eps**4, _one_batch),
    Erratum(
        "change to the result",
        r"The remark after Corollary 11, that SGD “requires $O(b^{1/2}/\epsilon^2)$” calls and so degrades "
        r"with mini-batching, disagrees with the paper's own rate $1/\sqrt{bT}$. The cost is "
        r"$O(b/\epsilon + 1/\epsilon^2)$: up to $b = 1/\epsilon$, batches are free for SGD too "
        r"(`minibatch-sgd-gain`). As an upper bound, the printed one holds up to $b = 1/\epsilon^2$. "
        "No theorem rests on the remark.",
    ),
)


@statement(
    "minibatch-sgd-gain",
    r"SGD does not require $\sqrt b/\epsilon^2$ calls: up to $b = 1/\epsilon$, its cost does not grow",
    given=[*RUN, *SMALL, b >= 1, b * eps <= 1],
    where=minibatch_sgd_repaired.where,
    claims=[le(IFO, 2 * C / eps**2), STATIONARITY <= eps],
)
def minibatch_sgd_gain(p: Proof) -> list[Known]:
    """For such batches, the term b/ε of the cost is at most the term 1/ε²."""
    cost = p.use(minibatch_sgd_repaired, part=0) + C / eps**2 * p.fact(b * eps <= 1)
    return [cost, p.use(minibatch_sgd_repaired)]
