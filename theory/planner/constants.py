"""Theorem 3's claim for any pair of constants: gamma_n >= nu / (L n^alpha) for all n and alpha."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING
from fractions import Fraction

from sympy import Rational

from theory import symbols
from theory.arithmetic.decimals import Number, positive, rounded
from theory.arithmetic.evaluation import enclose, evaluate
from theory.beyond.best_constants import EXPONENTS, least_gamma_n
from theory.beyond.growth import scaled_gamma, u
from theory.checker.functions import log
from theory.checker.terms import le
from theory.instances.point import Point
from theory.paper.formulas import GAMMA_N, GAMMA_T, THEOREM_3
from theory.paper.recursion import least_gamma
from theory.prover.proof import Known, Proof
from theory.statements.hypotheses import each
from theory.symbols import L, alpha, b, k, m, n, t
from theory.verdicts.statement import Statement, Verdict

_PROOF_DIGITS = (8, 24)
_WITNESS_DIGITS = (1, 2, 3, 4, 6, 9, 12, 15)  # A float holds no more.


@dataclass(frozen=True)
class Witness:
    """Where the claim fails, with gamma_n at L = 1 and L n^alpha gamma_n. An empty epoch has neither."""

    n: int
    alpha: Fraction
    epoch_length: int
    gamma: Fraction | None
    nu: Fraction | None


@dataclass(frozen=True)
class Decision:
    """The verdict, and to 20 digits the largest nu that holds with this mu, if any does."""

    verdict: Verdict
    witness: Witness | None
    best_nu: Fraction | None


def claim(mu: Fraction, nu: Fraction, digits: int = _PROOF_DIGITS[0]) -> Statement:
    """Every epoch has a step, Gamma_0 is the least Gamma_t, and it is at least nu / (L n^alpha)."""

    def proof(p: Proof) -> list[Known]:
        bound = least_gamma_n(p, Rational(mu), Rational(nu), digits)
        return [p.fact(p.goals[0]), p.use(least_gamma, rho=2), bound]

    return Statement(
        "theorem-3-constants",
        "Theorem 3's claim on gamma_n",
        given=[n >= 1, L > 0, *EXPONENTS],
        where={**THEOREM_3, symbols.mu: Rational(mu), b: 1},
        claims=[le(1, m), each((t, m), GAMMA_N <= GAMMA_T), Rational(nu) / (L * n**alpha) <= GAMMA_N],
        proof=proof,
    )


def decide(mu: Number, nu: Number) -> Decision:
    """Prove the claim in the checker, or refute it at a point.

    >>> decide(Fraction(1, 4), Fraction(1, 5)).witness.nu
    Fraction(3, 16)
    """
    mu, nu = positive("mu", mu), positive("nu", nu)
    if mu >= 1:
        raise ValueError(f"mu must be below 1, as in Theorem 3, not {rounded(mu, 12)}")
    stated, best = claim(mu, nu), best_nu(mu)
    if best is None or nu > best:
        for size, exponent in _suspects(mu):
            if Point({n: size, alpha: exponent, L: 1}).refutes(stated):
                return Decision("refuted", _witness(stated, size, exponent), best)
    proved = best is not None and any(claim(mu, nu, digits).is_proved for digits in _PROOF_DIGITS)
    return Decision("proved" if proved else "undecided", None, best)


def best_nu(mu: Fraction) -> Fraction | None:
    """The smaller of the values at n = 1 and where the epoch first grows. Above 1/3 no nu holds."""
    if not (shortest := 1 // (3 * mu)):
        return None
    value = scaled_gamma(Rational(mu), 1, u**2) / u**2
    first_jump = Rational(3 * mu * (shortest + 1)) ** -(symbols.j / 3)
    points = [{u: 1, k: shortest - 1}, {u: first_jump, symbols.j: 1, k: shortest}]
    return min(enclose(value, point)[0] for point in points)


def _suspects(mu: Fraction) -> Iterator[tuple[int, Fraction]]:
    """Values of n and alpha, plainest first. gamma_n drops wherever the epoch gains a step."""
    shortest = 1 // (3 * mu)
    if shortest:
        yield 1, Fraction(1)
    for digits in _WITNESS_DIGITS:
        for length in (shortest + 1, shortest + 2):
            size = 2 if (3 * mu * length) ** 2 <= 8 else 4
            jump = enclose(2 * log(symbols.j) / (3 * log(n)), {symbols.j: 3 * mu * length, n: size})[1]
            yield size, min(Fraction(1), Fraction(rounded(jump, digits, ROUND_CEILING)))
    # An empty epoch comes last: it refutes every nu, and so says nothing of this one.
    yield 1, Fraction(1)


def _witness(stated: Statement, size: int, exponent: Fraction) -> Witness:
    point = {**stated.parameters, n: size, alpha: exponent, L: 1}
    if not (length := evaluate(m, point)):
        return Witness(size, exponent, 0, None, None)
    return Witness(size, exponent, length, enclose(GAMMA_N, point)[0], enclose(GAMMA_N * n**alpha, point)[0])
