"""A certificate as an ordinary statement, whose proof takes the steps that a person's would."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from sympy import Add, Expr, Rational, S

from theory import language
from theory.analysis.conditions import BELOW, FIRST_FLOOR, FLOOR, START, STEP, UPPER, Multiple, Term
from theory.analysis.inequalities import Inequality
from theory.analysis.problems import Problems
from theory.analysis.rounding import Certificate
from theory.analysis.vectors import ITERATE, per_component
from theory.analysis.writing import Writer, Written
from theory.checker.syntax import COMPONENT, depends
from theory.checker.terms import Claim
from theory.language import (
    GAP,
    E,
    Instance,
    Known,
    Mean,
    Proof,
    Statement,
    Sum,
    dot,
    eq,
    f,
    f_i,
    grad,
    grad_i,
    le,
    power,
    sq,
    x_star,
)
from theory.symbols import Delta, L, T, f_star, lam, n, sigma, t, tau


def statement(id: str, name: str, written: Written, certificates: Sequence[Certificate]) -> Statement:
    """One claim for each certificate."""
    problems = certificates[0].conditions.problems
    arguments = [Argument(written, certificate) for certificate in certificates]
    # Only a table makes the proof depend on n.
    size = [eq(n, problems.n)] * written.method.has_table
    least = int(
        any(certificate[FIRST_FLOOR] and not certificate.conditions.rate for certificate in certificates)
    )
    constants = {L: problems.smoothness, tau: problems.tau, lam: problems.strongly_convex}
    values = {T: 1, Delta: problems.smoothness / 2, f_star: 0, sigma: 0, n: problems.n if size else 1}

    def proof(p: Proof) -> list[Known]:
        """A semidefinite program found the potential, the multipliers and the squares."""
        return [argument.proof(p) for argument in arguments]

    return Statement(
        id,
        f"A guarantee for {name}",
        given=[*_classes(problems), GAP, *size, written.algorithm(name), T >= least],
        claims=[argument.claim for argument in arguments],
        where={symbol: Rational(value) for symbol, value in constants.items() if value},
        proof=proof,
        example=Instance(values, curvatures=[problems.smoothness]),
    )


def _classes(problems: Problems) -> list[Any]:
    each = problems.each_strongly_convex
    wanted = {
        "AVERAGE_SMOOTH" if problems.average_smooth else "SMOOTH": True,
        "CONVEX": problems.convex and not each,
        "STRONGLY_CONVEX_COMPONENTS" if each else "STRONGLY_CONVEX": problems.strongly_convex,
        "DOMINATED": problems.tau,
        "BOUNDED_VARIANCE": problems.variance is not None,
        "OPTIMAL" if problems.strongly_convex else "LOWER_BOUND": True,
    }
    return [getattr(language, name) for name, holds in wanted.items() if holds]


def potential(certificate: Certificate, write: Writer) -> Expr:
    """Without its expectation."""

    def value(term: Term) -> Expr:
        u, *w = map(write, term.vectors)
        if not w:
            return f(u) - f_star
        return Mean(dot(u, *w)) if any(map(per_component, term.vectors)) else dot(u, *w)

    return Add(*(Rational(q) * value(key) for key, q in certificate.values.items() if isinstance(key, Term)))


class Argument:
    """One claim: the potential starts low, falls at each step, and is bounded below at the end."""

    def __init__(self, written: Written, certificate: Certificate) -> None:
        self.written, self.certificate = written, certificate
        self.problems, self.is_rate = certificate.conditions.problems, certificate.conditions.rate
        self.upper, self.rate = Rational(certificate[UPPER]), 1 - Rational(certificate.decay)
        self.floor, self.first_floor = (Rational(certificate[key]) * sigma**2 for key in (FLOOR, FIRST_FLOOR))

    def potential(self, time: Expr | int) -> Expr:
        return E(potential(self.certificate, self.written.at(time)))

    def gain(self) -> Expr:
        return S.Zero if self.is_rate else E(sq(grad(self.written.at(t)(ITERATE))))

    def least(self) -> Expr:
        return E(f(self.written.at(T)(ITERATE))) - f_star if self.is_rate else S.Zero

    def envelope(self, time: Expr) -> Expr:
        """What bounds the potential under a linear rate."""
        return self.upper * power(self.rate, time) * Delta + self.floor / (1 - self.rate) + self.first_floor

    @property
    def claim(self) -> Claim:
        if self.is_rate:
            return le(self.least(), self.envelope(T))
        return le(Sum(self.gain(), t, T), self.upper * Delta + T * (self.floor + self.first_floor))

    def proof(self, p: Proof) -> Known:
        q, written, now = p.within(t, T), self.written, self.potential(t)
        falls = le(self.gain() + self.potential(t + 1), self.rate * now + self.floor)
        step = self._shown(q, falls, STEP, written.step, written.state(t + 1))
        low = le(self.potential(0), self.upper * Delta + self.first_floor)
        start = self._shown(p, low, START, written.first, written.state(0), self.upper * p.fact(GAP))
        end = self._shown(p, le(self.least(), self.potential(T)), BELOW, written.at(T), {})
        if not self.is_rate:
            total = q.telescope(step, now, self.gain() - self.floor) + start + end
            return p.show(
                self.claim, total + self.first_floor * p.fact(T >= 1) if self.first_floor else total
            )
        small = le(now, self.envelope(t))
        passed = step + self.rate * q.assuming(small).fact(small)
        return p.show(self.claim, q.induction(small, start, passed).at(t=T) + end)

    def _shown(
        self,
        p: Proof,
        goal: Claim,
        condition: str,
        write: Writer,
        unfold: dict[Any, Expr],
        by: Known | None = None,
    ) -> Known:
        parts = [
            (Rational(q), self._inequality(p, key.inequality, write))
            for key, q in self.certificate.values.items()
            if isinstance(key, Multiple) and key.condition == condition
        ]
        parts += [
            (Rational(q), p.square(write(u))) for name, q, u in self.certificate.squares if name == condition
        ]
        if parts:
            sides = Add(*(q * fact.lhs for q, fact in parts)), Add(*(q * fact.rhs for q, fact in parts))
            known = p.combine(le(*sides), parts)
            known = (known.mean() if COMPONENT in depends(known.fact.claim) else known).expected()
            by = known if by is None else by + known
        using = (
            [p.fact(eq(n, self.problems.n))] if self.written.method.has_table and condition != BELOW else []
        )
        if self.problems.strongly_convex:
            using += [p.stationary(), p.fact(eq(f(x_star), f_star))]
        return p.show(goal, by, using=using, unfold=[*unfold.values()])

    def _inequality(self, p: Proof, known: Inequality, write: Writer) -> Known:
        u, w, component = write(known.points[0]), write(known.points[-1]), known.component
        least, most = self.problems.curvature(component), self.problems.smoothness
        match known.kind:
            case "least":
                return p.fact(language.LOWER_BOUND).at(u=u)
            case "gradient":
                halved: Known = p.gradient_bound(u) / (2 * L)
                return halved
            case "dominated":
                return p.fact(language.DOMINATED).at(u=u)
            case "variance":
                return p.fact(language.BOUNDED_VARIANCE).at(u=u)
            case "lipschitz":
                return p.fact(_classes(self.problems)[0]).at(u=u, w=w)
            case "descent":
                return p.descent(u, w, component=component)
            case "tangent":
                return self._tangent(p, u, w, component, least)
        if least <= 0:
            return (p.interpolation if least else p.convex_interpolation)(u, w, component=component)
        # As for a convex function, the bounds from above and below meet where they say most.
        value, slope = (f_i, grad_i) if component else (f, grad)
        excess = slope(w) - slope(u) - Rational(least) * (w - u)
        between = w - excess / Rational(most - least)
        lowest = value(u) + dot(slope(u), w - u) + lam / 2 * sq(w - u) + sq(excess) / (2 * (L - lam))
        both = p.descent(w, between, component=component) + self._tangent(p, u, between, component, least)
        return p.show(le(lowest, value(w)), both)

    def _tangent(self, p: Proof, u: Expr, w: Expr, component: bool, least: Fraction) -> Known:
        if least < 0:
            return p.lower_quadratic(u, w, component=component)
        if least:
            return p.fact(language.STRONGLY_CONVEX_COMPONENTS if component else language.STRONGLY_CONVEX).at(
                u=u, w=w
            )
        known = p.fact(language.CONVEX).at(u=u, w=w)
        return known if component else known.mean()
