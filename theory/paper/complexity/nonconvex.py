"""Corollaries 2, 4 and 11: the oracle calls of SVRG, and the best exponent for its step."""

from dataclasses import replace

from sympy import Expr, Rational

from theory.language import GAP, LOWER_BOUND, SMOOTH, Known, Max, Proof, le, statement
from theory.paper import formulas
from theory.paper.algorithms import SVRG
from theory.paper.complexity import cost
from theory.paper.complexity.cost import HALF, IFO, RATE, C, M, N, complexity, epoch_cost, reached
from theory.paper.complexity.families import PARABOLA, Family, for_some_constant
from theory.paper.formulas import CONSTANTS, TWO_THIRDS
from theory.paper.tuned import corollary_3, theorem_3, theorem_7
from theory.symbols import Delta, L, S, T, alpha, b, eps, m, n
from theory.verdicts.statement import Erratum

RUN = [SMOOTH, LOWER_BOUND, GAP, Delta > 0, SVRG]
EXPONENT = [alpha > 0, alpha <= 1]
# Corollary 2's two cases in one: the first power is the larger just when alpha < 2/3.
LEADING = Max(n ** (1 - alpha / 2), n**alpha) / eps
CONSTANT, BEST_RATE = 4 + 140 * L * Delta, n + n**TWO_THIRDS / eps


def tuned(parameters: dict[Expr, Expr], bound: Expr) -> dict[Expr, Expr]:
    """A theorem's parameters, with the fewest whole epochs that bring its bound down to eps."""
    return {b: 1, **parameters, **CONSTANTS, N: bound * T / eps, **cost.WHOLE_EPOCHS}


def epochs(p: Proof, steps: Expr = N) -> Known:
    """The cost of whole epochs, whose length is prescribed as a floor."""
    return p.use(epoch_cost, {M: p.read(m).args[0], N: steps})


GENERAL = tuned(formulas.THEOREM_3, formulas.BOUND_3)


@complexity(
    "corollary-2-repaired",
    r"Oracle calls of SVRG with step $\mu/(Ln^\alpha)$",
    given=[*RUN, *EXPONENT],
    where=GENERAL,
    constant=CONSTANT,
    rate=n + n ** (3 * alpha / 2) + LEADING,
)
def corollary_2_repaired(p: Proof) -> list[Known]:
    """Theorem 3 gives the number of steps, and rounding up to whole epochs adds at most one epoch."""
    full, sampled = n ** (1 - alpha / 2), n**alpha
    leading = 3 * p.axiom("max-above", a=full, c=sampled) + 4 * p.axiom("max-above", a=sampled, c=full)
    return [p.show(p.goals[0], epochs(p) + 20 * L * Delta / eps * leading), reached(p, p.use(theorem_3))]


def _one_long_epoch(p: Proof) -> Known:
    """At alpha = 1 an epoch takes more than n^(3/2) calls."""
    root = p.raised(p.fact(n >= 4 * C**2 / eps**2), HALF)
    p.have(C * RATE <= n ** Rational(3, 2), n * root)
    return p.show(p.goal, (n + 2 * m) * p.fact(S >= 1))


corollary_2 = for_some_constant(
    "corollary-2",
    corollary_2_repaired,
    n + LEADING,
    Family(
        replace(PARABOLA, values={**PARABOLA.values, alpha: 1}), SVRG, n, 4 * C**2 / eps**2, _one_long_epoch
    ),
    Erratum(
        "change to the result",
        r"For $\alpha > 2/3$ one epoch alone takes $n^{3\alpha/2}$ calls, so that term must be added. It "
        r"matters only when less than one epoch is needed. For $\alpha \le 2/3$ the corollary holds as "
        r"printed (`corollary-2-small-alpha`), and the choice $\alpha = 2/3$ is unaffected.",
    ),
)


@complexity(
    "corollary-2-small-alpha",
    r"Corollary 2 as printed, for $\alpha \le 2/3$",
    given=[*RUN, alpha > 0, alpha <= TWO_THIRDS],
    where=GENERAL,
    constant=CONSTANT,
    rate=n + n ** (1 - alpha / 2) / eps,
)
def corollary_2_small_alpha(p: Proof) -> list[Known]:
    """Theorem 3 gives the number of steps, and for such α an epoch costs of the order of n calls."""
    return [p.show(p.goals[0], epochs(p)), reached(p, p.use(theorem_3))]


@statement(
    "best-alpha",
    r"The cost is least at $\alpha = 2/3$, and any other exponent loses a power of $n$",
    given=[n >= 1, L > 0, Delta > 0, eps > 0, *EXPONENT],
    where={**GENERAL, IFO: cost.SVRG_CALLS},
    claims=[
        n ** (TWO_THIRDS + Max(alpha - TWO_THIRDS, TWO_THIRDS - alpha) / 2) / eps <= LEADING,
        le(30 * L * Delta * LEADING, IFO),
    ],
)
def best_alpha(p: Proof) -> list[Known]:
    """The calls for full gradients fall with α and those for steps rise, and the two meet at 2/3."""
    sides = []
    for q, value in zip(p.split(alpha >= TWO_THIRDS), (alpha - TWO_THIRDS, TWO_THIRDS - alpha), strict=True):
        attained = q.axiom("max-attained", a=value, c=-value)
        sides.append(q.show(p.goals[0], q.rewrite(p.goals[0].args[0], attained)))
    fewest = (n + 2 * m) * p.axiom("ceiling-above", a=N / m)
    length = p.read(m).args[0]
    shortest = n * N / (m * length) * p.axiom("floor-below", a=length)
    return [p.cases(alpha >= TWO_THIRDS, *sides), p.show(p.goal, fewest + shortest)]


@complexity(
    "corollary-4",
    r"Oracle calls of SVRG with step $\mu/(Ln^{2/3})$",
    given=RUN,
    where=tuned(formulas.COROLLARY_3, formulas.BOUND_COROLLARY_3),
    constant=CONSTANT,
    rate=BEST_RATE,
)
def corollary_4(p: Proof) -> list[Known]:
    """Corollary 3 gives the number of steps, and an epoch has of the order of n steps and calls."""
    return [p.show(p.goals[0], epochs(p)), reached(p, p.use(corollary_3))]


@complexity(
    "corollary-11",
    "Oracle calls of mini-batch SVRG",
    given=[*RUN, b >= 1, b < n**TWO_THIRDS],
    where={key: value for key, value in tuned(formulas.THEOREM_7, formulas.BOUND_7).items() if key != b},
    constant=CONSTANT,
    rate=BEST_RATE,
)
def corollary_11(p: Proof) -> list[Known]:
    """By Theorem 7, a batch divides the number of steps by b and multiplies the cost of each by b."""
    return [p.show(p.goals[0], epochs(p)), reached(p, p.use(theorem_7))]
