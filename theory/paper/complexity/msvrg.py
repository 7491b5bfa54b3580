"""Corollaries 12 and 13: the oracle calls of MSVRG, which pays n before its first step."""

from collections.abc import Sequence

from sympy import Expr, Rational

from theory.language import BOUNDED, STATIONARITY, Known, Max, Min, Proof, sqrt, statement
from theory.paper import formulas
from theory.paper.algorithms import AVERAGED_SVRG, EPOCHS, SVRG
from theory.paper.complexity import convex, nonconvex
from theory.paper.complexity.cost import HALF, IFO, RATE, WHOLE_EPOCHS, C, N, complexity
from theory.paper.complexity.families import HUBER, Family, for_some_constant
from theory.paper.complexity.sgd import SGD_STEPS, root_below_eps
from theory.paper.convex import theorem_6_repaired
from theory.paper.formulas import CONSTANTS, TWO_THIRDS
from theory.paper.msvrg import theorem_8
from theory.statements.hypotheses import Named
from theory.symbols import D, Delta, L, S, T, b, eps, eta, m, n, sigma
from theory.verdicts.statement import Erratum

NONCONVEX_RATE = Min(1 / eps**2, n**TWO_THIRDS / eps)
CONVEX_RATE = Min(1 / eps**2, sqrt(n) / eps)
# The steps that each of Theorem 8's two bounds needs.
AS_SGD, AS_SVRG = 4 * SGD_STEPS, (formulas.BOUND_COROLLARY_3 * T / eps).subs(CONSTANTS)
_NONCONVEX = {**formulas.THEOREM_8, **CONSTANTS, N: Min(AS_SGD, AS_SVRG), **WHOLE_EPOCHS, b: 1}
# The section assumes T > n. Here N is the number of steps that the accuracy needs.
LONG_RUN = N > n
_FIRST_GRADIENT = Erratum(
    "unstated hypothesis",
    r"The first full gradient costs $n$, whatever $\epsilon$ is. Without the section's $T > n$, the rate "
    "needs that term.",
)


def _reading(id: str) -> Erratum:
    return Erratum(
        "unstated hypothesis",
        f"It inherits $T > n$ from its section, and is false without it (`{id}-any-accuracy`). We read "
        r"$T$ there as the steps $N$ that the accuracy needs, since whole epochs always take at least $n$. "
        r"So the printed rate is for $\epsilon$ of the order of $n^{-1/2}$ and below (`msvrg-small-eps`); "
        rf"for larger $\epsilon$ the first full gradient adds $n$ (`{id}-repaired`).",
    )


def _first_gradient(method: Named) -> Family:
    def argument(p: Proof) -> Known:
        """The first full gradient already costs more than the rate allows."""
        p.have(C * RATE <= n, C * p.fact(RATE <= 1 / eps**2))
        return p.show(p.goal, (n + 2 * m) * p.fact(S >= 1))

    return Family(HUBER, method, n, C / eps**2, argument)


def _below_both(p: Proof, factor: Expr, terms: tuple[Expr, Expr], bounds: Sequence[Known]) -> Known:
    """N is at most a multiple of each of two terms, and one of them attains their minimum."""
    sides = []
    for own, q in enumerate(p.split(terms[0] <= terms[1])):
        attained = q.axiom("min-attained", a=terms[own], c=terms[1 - own])
        sides.append(q.show(N <= factor * Min(*terms), bounds[own] - factor * attained))
    return p.cases(terms[0] <= terms[1], *sides)


def _few_steps(p: Proof) -> Known:
    """N is at most the steps that either bound of Theorem 8 needs."""
    fewer = [p.axiom("min-below", a=AS_SGD, c=AS_SVRG), p.axiom("min-below", a=AS_SVRG, c=AS_SGD)]
    return _below_both(p, 8 * L * Delta * (5 + sigma**2), (1 / eps**2, n**TWO_THIRDS / eps), fewer)


@complexity(
    "corollary-12-repaired",
    "Oracle calls of MSVRG, at any accuracy",
    given=[*nonconvex.RUN, BOUNDED],
    where=_NONCONVEX,
    constant=4 + 28 * L * Delta * (5 + sigma**2),
    rate=n + NONCONVEX_RATE,
)
def corollary_12_repaired(p: Proof) -> list[Known]:
    """The run takes the fewer of the steps that Theorem 8's two bounds need, in whole epochs."""
    p.have(N > 0)
    rate, enough = p.use(theorem_8), m * p.axiom("ceiling-above", a=N / m)
    by_sgd, by_svrg = p.split(AS_SGD <= AS_SVRG)
    steps = by_sgd.show(AS_SGD <= T, enough - by_sgd.axiom("min-attained", a=AS_SGD, c=AS_SVRG))
    first = rate + p.axiom("min-below", a=2 * formulas.BOUND_1, c=formulas.BOUND_COROLLARY_3)
    first = by_sgd.show(p.goal, first + root_below_eps(by_sgd, steps))
    steps = enough - by_svrg.axiom("min-attained", a=AS_SVRG, c=AS_SGD)
    second = rate + p.axiom("min-below", a=formulas.BOUND_COROLLARY_3, c=2 * formulas.BOUND_1)
    second = by_svrg.show(p.goal, second + eps / T * steps)

    cost = p.show(p.goals[0], nonconvex.epochs(p) + Rational(7, 2) * _few_steps(p))
    return [cost, p.cases(AS_SGD <= AS_SVRG, first, second)]


@complexity(
    "corollary-12",
    "Oracle calls of MSVRG",
    given=[*nonconvex.RUN, BOUNDED, LONG_RUN],
    where=_NONCONVEX,
    constant=58 * L * Delta * (5 + sigma**2),
    rate=NONCONVEX_RATE,
    errata=[_reading("corollary-12")],
)
def corollary_12(p: Proof) -> list[Known]:
    """With more steps than components, the steps pay for the first full gradient."""
    p.have(N > 0)
    steps = nonconvex.epochs(p) + Rational(11, 3) * p.fact(LONG_RUN)
    cost = p.show(IFO <= Rational(29, 4) * N, steps) + Rational(29, 4) * _few_steps(p)
    return [p.show(p.goals[0], cost), p.use(corollary_12_repaired)]


corollary_12_any_accuracy = for_some_constant(
    "corollary-12-any-accuracy", corollary_12_repaired, NONCONVEX_RATE, _first_gradient(SVRG), _FIRST_GRADIENT
)


@statement(
    "msvrg-small-eps",
    r"For $\epsilon \le n^{-1/2}$ the printed rates of MSVRG absorb the first $n$ calls",
    given=[n >= 1, eps > 0, eps * sqrt(n) <= 1],
    claims=[n <= CONVEX_RATE, n <= NONCONVEX_RATE],
)
def msvrg_small_eps(p: Proof) -> list[Known]:
    """For such ε, each term of either minimum is at least n."""
    return [p.show(goal) for goal in p.goals]


@statement(
    "msvrg-convex-no-gain",
    "With its first gradient counted, the convex rate of MSVRG is that of Corollary 9",
    given=[n >= 1, eps > 0],
    claims=[n + sqrt(n) / eps <= Rational(3, 2) * (n + CONVEX_RATE)],
)
def msvrg_convex_no_gain(p: Proof) -> Known:
    """By Young's inequality, √n/ε is at most the mean of n and 1/ε²."""
    p.have(p.square(sqrt(n) - 1 / eps))
    return p.show(p.goal)


SHORTEST, LONGEST = 1 / (8 * L * sqrt(n)), 1 / (L * sqrt(n))


@statement(
    "convex-step-range",
    r"The convex rate for any step of the order of $1/(L\sqrt n)$",
    given=[*convex.RUN, T >= 1, eta >= SHORTEST, eta <= LONGEST, 8 * L * eta <= 1],
    where={m: n, **EPOCHS, b: 1},
    claims=[STATIONARITY <= 8 * L * sqrt(n) * (2 * L * D + Delta) / T],
)
def convex_step_range(p: Proof) -> Known:
    """In Theorem 6, the shortest step bounds the distance's term and the longest the gap's."""
    margin = 1 - 4 * L * eta
    p.have(eta > 0)
    half = p.have(margin >= HALF)
    rate = p.use(theorem_6_repaired) + 2 * formulas.BOUND_6 * half
    rate += 16 * L**2 * D * sqrt(n) / (eta * T) * p.fact(eta >= SHORTEST)
    return p.show(p.goal, rate + 8 * n * L**2 * Delta / T * p.fact(eta <= LONGEST))


_CONVEX = {
    eta: Max(1 / (L * sqrt(T)), formulas.COROLLARY_7[eta]),
    m: n,
    N: 64 + 8 * L * sqrt(n) * (2 * L * D + Delta) / eps,
    **WHOLE_EPOCHS,
    b: 1,
}
_FACTOR = 32 + 8 * L * (2 * L * D + Delta)


@complexity(
    "corollary-13-repaired",
    "Oracle calls of MSVRG for convex components, at any accuracy",
    given=[*convex.RUN, BOUNDED],
    where=_CONVEX,
    constant=300 + 36 * L * (2 * L * D + Delta),
    rate=n + CONVEX_RATE,
)
def corollary_13_repaired(p: Proof) -> list[Known]:
    """From 64 steps and one epoch on, the step lies within a factor of 8 of Corollary 7's."""
    enough = m * p.axiom("ceiling-above", a=N / m)
    p.have(p.raised(p.show(T >= 64, enough), HALF))
    p.have(p.raised(p.show(n <= T, n * p.fact(S >= 1)), HALF))
    accurate = p.use(convex_step_range)
    cost = 3 * n * p.axiom("ceiling-below", a=N / n) + 2 * C / 3 * p.use(msvrg_convex_no_gain)
    return [p.show(p.goals[0], cost), p.show(p.goal, accurate + eps / T * enough)]


@complexity(
    "corollary-13",
    "Oracle calls of MSVRG for convex components",
    given=[*convex.RUN, BOUNDED, LONG_RUN],
    where=_CONVEX,
    constant=6 * _FACTOR**2,
    rate=CONVEX_RATE,
    errata=[
        _reading("corollary-13"),
        Erratum(
            "unstated hypothesis",
            r"The step $1/(L\sqrt T)$ meets Theorem 6's $\eta < 1/(4L)$ only for $T > 16$. Also, where the "
            "printed rate holds it is Corollary 9's (`msvrg-convex-no-gain`), so no gain over SVRG remains.",
        ),
    ],
)
def corollary_13(p: Proof) -> list[Known]:
    """The steps are of the order of √n/ε and exceed n, so √n is at most of the order of 1/ε."""
    terms = (1 / eps**2, sqrt(n) / eps)
    few = p.show(N <= _FACTOR * terms[1])
    root = p.show(sqrt(n) <= _FACTOR / eps, (few + p.fact(LONG_RUN)) / sqrt(n))
    slack = p.show(_FACTOR * terms[1] <= _FACTOR**2 * terms[1])
    fewest = _below_both(p, _FACTOR**2, terms, [few + _FACTOR / eps * root, few + slack])
    cost = 3 * n * p.axiom("ceiling-below", a=N / n) + 3 * p.fact(LONG_RUN) + 6 * fewest
    return [p.show(p.goals[0], cost), p.use(corollary_13_repaired)]


corollary_13_any_accuracy = for_some_constant(
    "corollary-13-any-accuracy",
    corollary_13_repaired,
    CONVEX_RATE,
    _first_gradient(AVERAGED_SVRG),
    _FIRST_GRADIENT,
)
