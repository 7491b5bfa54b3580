"""What O(.) means here: an explicit cost that reaches eps and is at most a constant times the rate.

The cost is counted from the algorithm's own lines, by `theory.statements.oracle_calls`.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sympy import Expr, Rational, Symbol, symbols, sympify

from theory.checker.terms import Claim
from theory.language import STATIONARITY, Known, Proof, Statement, ceiling, eq, exp, floor, le, log
from theory.language import oracle_calls, statement
from theory.paper.algorithms import EPOCHS, SVRG
from theory.statements.hypotheses import Named
from theory.symbols import D, Delta, L, S, T, b, eps, m, n, sigma
from theory.verdicts.statement import Argument

# Oracle calls, the constant and the rate of O(.); steps needed and epoch length before rounding; a start.
IFO, C, RATE, N, M, G = symbols("IFO C R N M G")
HALF = Rational(1, 2)
# The paper treats these as fixed, so a constant may depend on them and on nothing else.
FIXED = frozenset({L, Delta, D, sigma})
SMALL = [eps > 0, eps <= HALF]

SVRG_CALLS = oracle_calls(SVRG)
WHOLE_EPOCHS = {T: m * ceiling(N / m), **EPOCHS}


def complexity(
    id: str,
    title: str,
    *,
    given: Sequence[Claim | Named],
    where: Mapping[Symbol, Any],
    constant: Expr,
    rate: Expr,
    accuracy: Expr = STATIONARITY,
    **parts: Any,
) -> Callable[[Argument], Statement]:
    """Decorate the proof that the algorithm's calls are at most `constant * rate`, and reach eps."""
    if varying := sympify(constant).free_symbols - FIXED:
        raise ValueError(f"The constant of {id} depends on {varying}: move that into the rate.")
    return statement(
        id,
        title,
        given=[*given, *SMALL],
        where={**where, IFO: oracle_calls(*given), C: constant, RATE: rate},
        claims=[le(IFO, C * RATE), le(accuracy, eps)],
        **parts,
    )


def reached(p: Proof, rate: Known) -> Known:
    """A bound of eps N / T is at most eps, once T is at least N."""
    return p.show(p.goal, rate + eps / T * p.show(N <= T))


@statement(
    "epoch-cost",
    "The cost of at least N steps in whole epochs, rounding included",
    given=[n >= 1, b >= 1, N > 0, M >= 1],
    where={m: floor(M), S: ceiling(N / m)},
    claims=[SVRG_CALLS <= n + 2 * b * M + 2 * N * (n / M + b)],
)
def epoch_cost(p: Proof) -> Known:
    """There are at most N / m + 1 epochs, and the floor keeps at least half of M."""
    half = p.show(2 * m >= M, p.axiom("floor-above", a=M) + p.fact(m >= 1))
    epochs = p.axiom("ceiling-below", a=N / m) * (n + 2 * b * m)
    return p.show(p.goal, epochs + n * N / (m * M) * half + 2 * b * p.axiom("floor-below", a=M))


@statement(
    "logarithm",
    "The logarithm that takes G below eps",
    given=[G > 0, *SMALL],
    claims=[log(1 / eps) >= HALF, log(1 + G / eps) <= (1 + 2 * G) * log(1 / eps)],
)
def logarithm(p: Proof) -> list[Known]:
    """The logarithm of a product is a sum, and the logarithm lies below its tangent at 1."""
    reciprocal = p.axiom("log-tangent", a=eps) + p.axiom("log-product", a=eps, c=1 / eps)
    large = p.show(p.goals[0], reciprocal + p.fact(eps <= HALF))
    parts = p.axiom("log-product", a=eps + G, c=1 / eps)
    same = p.rewrite(log(1 + G / eps), p.fact(eq(1 + G / eps, (eps + G) / eps)))
    return [large, p.show(p.goal, same + parts + p.axiom("log-tangent", a=eps + G) + 2 * G * large)]


def below_eps(p: Proof, decay: Known, start: Expr) -> Known:
    """start * exp(-a) <= eps, from the fact that log(1 + start / eps) <= a."""
    grown = p.axiom("exp-log", a=1 + start / eps, p=1) + p.exp_monotone(decay)
    return p.show(start * exp(-decay.rhs) <= eps, eps * exp(-decay.rhs) * grown)
