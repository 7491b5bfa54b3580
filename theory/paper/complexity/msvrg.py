"""Corollaries 12 and 13: the oracle calls of MSVRG, which pays n before its first step."""

from sympy import Max, Min, Rational, sqrt

from theory.mutation import dropped, reversed_, scaled
from theory.paper import formulas
from theory.paper.algorithms import AVERAGED_SVRG, EPOCHS, SVRG
from theory.paper.complexity import convex, nonconvex
from theory.paper.complexity.cost import (
    HALF,
    RATE,
    SVRG_CALLS,
    WHOLE_EPOCHS,
    C,
    N,
    complexity,
    nearly_solved,
    quadratic,
)
from theory.paper.complexity.families import Family, as_printed
from theory.paper.complexity.sgd import SGD_STEPS, root_below_eps
from theory.paper.convex import theorem_6_repaired
from theory.paper.formulas import CONSTANTS, TWO_THIRDS
from theory.paper.msvrg import theorem_8
from theory.problem import BOUNDED, STATIONARITY, Named
from theory.prover.proof import Known, Proof
from theory.statement import Erratum, statement
from theory.symbols import D, Delta, L, S, T, b, eps, eta, m, n, sigma

NONCONVEX_RATE = Min(1 / eps**2, n**TWO_THIRDS / eps)
CONVEX_RATE = Min(1 / eps**2, sqrt(n) / eps)
# The steps that each of Theorem 8's two bounds needs.
AS_SGD, AS_SVRG = 4 * SGD_STEPS, (formulas.BOUND_COROLLARY_3 * T / eps).subs(CONSTANTS)


def _first_gradient(method: Named) -> Family:
    def argument(p: Proof) -> Known:
        p.have(C * RATE <= n, C * p.fact(RATE <= 1 / eps**2))
        return p.show(p.goal, (n + 2 * m) * p.fact(S >= 1))

    return Family(quadratic({}, radius=1), method, n, C / eps**2, argument)


def _few_steps(p: Proof) -> Known:
    """Whichever term attains the rate's minimum, N is at most a constant times that term."""
    factor, terms = 8 * L * Delta * (5 + sigma**2), (1 / eps**2, n**TWO_THIRDS / eps)
    steps, sides = (AS_SGD, AS_SVRG), []
    for own, q in enumerate(p.split(terms[0] <= terms[1])):
        attained = q.axiom("min-attained", a=terms[own], c=terms[1 - own])
        fewer = q.axiom("min-below", a=steps[own], c=steps[1 - own])
        sides.append(q.show(N <= factor * NONCONVEX_RATE, fewer - factor * attained))
    return p.cases(terms[0] <= terms[1], *sides)


@complexity(
    "corollary-12-repaired",
    "Oracle calls of MSVRG",
    given=[*nonconvex.RUN, BOUNDED],
    where={**formulas.THEOREM_8, **CONSTANTS, N: Min(AS_SGD, AS_SVRG), **WHOLE_EPOCHS, b: 1},
    calls=SVRG_CALLS,
    constant=4 + 28 * L * Delta * (5 + sigma**2),
    rate=n + NONCONVEX_RATE,
    witness=nearly_solved({}, radius=1),
)
def corollary_12_repaired(p: Proof) -> list[Known]:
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


corollary_12 = as_printed(
    "corollary-12",
    corollary_12_repaired,
    NONCONVEX_RATE,
    _first_gradient(SVRG),
    Erratum(
        "unstated hypothesis",
        r"The first full gradient costs $n$, whatever $\epsilon$ is. The printed rate holds when it is at "
        r"least $n$, that is for $\epsilon \le n^{-1/2}$ (`msvrg-small-eps`). The section's assumption "
        "$T > n$ says as much, but the corollary and Table 1 do not.",
    ),
)


@statement(
    "msvrg-small-eps",
    r"For $\epsilon \le n^{-1/2}$ the printed rates of MSVRG absorb the first $n$ calls",
    given=[n >= 1, eps > 0, eps * sqrt(n) <= 1],
    claims=[n <= CONVEX_RATE, n <= NONCONVEX_RATE],
    mutants=[
        scaled(HALF, quadratic({eps: 1})),
        dropped(eps * sqrt(n) <= 1, quadratic({eps: HALF}, copies=9)),
    ],
)
def msvrg_small_eps(p: Proof) -> list[Known]:
    return [p.show(goal) for goal in p.goals]


@statement(
    "msvrg-convex-no-gain",
    "With its first gradient counted, the convex rate of MSVRG is that of Corollary 9",
    given=[n >= 1, eps > 0],
    claims=[n + sqrt(n) / eps <= Rational(3, 2) * (n + CONVEX_RATE)],
    mutants=[scaled(HALF, quadratic({eps: 2})), reversed_(quadratic({eps: 2}))],
)
def msvrg_convex_no_gain(p: Proof) -> Known:
    p.have(p.square(sqrt(n) - 1 / eps))
    return p.show(p.goal)


SHORTEST, LONGEST = 1 / (8 * L * sqrt(n)), 1 / (L * sqrt(n))


@statement(
    "convex-step-range",
    r"The convex rate for any step of the order of $1/(L\sqrt n)$",
    given=[*convex.RUN, T >= 1, eta >= SHORTEST, eta <= LONGEST, 8 * L * eta <= 1],
    where={m: n, **EPOCHS, b: 1},
    claims=[STATIONARITY <= 8 * L * sqrt(n) * (2 * L * D + Delta) / T],
    mutants=[
        scaled(Rational(1, 5), quadratic({eta: Rational(1, 8), T: 16})),
        dropped(eta >= SHORTEST, quadratic({eta: 0, T: 21})),
    ],
)
def convex_step_range(p: Proof) -> Known:
    margin = 1 - 4 * L * eta
    p.have(eta > 0)
    half = p.have(margin >= HALF)
    rate = p.use(theorem_6_repaired) + 2 * formulas.BOUND_6 * half
    rate += 16 * L**2 * D * sqrt(n) / (eta * T) * p.fact(eta >= SHORTEST)
    return p.show(p.goal, rate + 8 * n * L**2 * Delta / T * p.fact(eta <= LONGEST))


@complexity(
    "corollary-13-repaired",
    "Oracle calls of MSVRG for convex components",
    given=[*convex.RUN, BOUNDED],
    where={
        eta: Max(1 / (L * sqrt(T)), formulas.COROLLARY_7[eta]),
        m: n,
        N: 64 + 8 * L * sqrt(n) * (2 * L * D + Delta) / eps,
        **WHOLE_EPOCHS,
        b: 1,
    },
    calls=SVRG_CALLS,
    constant=300 + 36 * L * (2 * L * D + Delta),
    rate=n + CONVEX_RATE,
    witness=nearly_solved({eps: Rational(1, 160)}, radius=1),
)
def corollary_13_repaired(p: Proof) -> list[Known]:
    """From 64 steps and one epoch on, the step lies within a factor of 8 of Corollary 7's."""
    enough = m * p.axiom("ceiling-above", a=N / m)
    p.have(p.raised(p.show(T >= 64, enough), HALF))
    p.have(p.raised(p.show(n <= T, n * p.fact(S >= 1)), HALF))
    accurate = p.use(convex_step_range)
    cost = 3 * n * p.axiom("ceiling-below", a=N / n) + 2 * C / 3 * p.use(msvrg_convex_no_gain)
    return [p.show(p.goals[0], cost), p.show(p.goal, accurate + eps / T * enough)]


corollary_13 = as_printed(
    "corollary-13",
    corollary_13_repaired,
    CONVEX_RATE,
    _first_gradient(AVERAGED_SVRG),
    Erratum(
        "change to the result",
        r"As in Corollary 12, the first full gradient adds $n$, and the printed rate holds for "
        r"$\epsilon \le n^{-1/2}$, which the section's $T > n$ amounts to. But there, or with $n$ added, it "
        "is Corollary 9's rate (`msvrg-convex-no-gain`), so no gain over SVRG remains.",
    ),
    Erratum(
        "unstated hypothesis",
        r"The step $1/(L\sqrt T)$ meets Theorem 6's $\eta < 1/(4L)$ only for $T > 16$.",
    ),
)
