"""The exact half of the planner. Every plan comes from here, and no search is trusted."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from sympy import Expr, Symbol

from theory.arithmetic.decimals import rounded
from theory.arithmetic.evaluation import evaluate
from theory.beyond.later.setting import chance
from theory.checker.functions import ceiling
from theory.checker.terms import Claim, eq, le
from theory.instances.point import Point
from theory.paper.algorithms import AVERAGED_SVRG, EPOCHS
from theory.planner.request import Plan, Request
from theory.statements.classes import BOUNDED, CONVEX, DISTANCE, DOMINATED, GAP, LOWER_BOUND, OPTIMAL, SMOOTH
from theory.statements.hypotheses import Named
from theory.statements.oracle_calls import oracle_calls
from theory.symbols import D, Delta, K, L, T, b, beta, eps, eta, m, n, r, sigma, tau
from theory.verdicts.statement import Statement

Values = Mapping[Symbol, Any]


class Uncertified(ArithmeticError):
    """The values break a hypothesis of the statement, or leave its bound above eps."""


def short(value: float | Fraction, direction: str = "ROUND_HALF_EVEN") -> Fraction:
    """The value to six digits, which print exactly and survive a float."""
    return Fraction(rounded(value, 6, direction))


def known(request: Request) -> dict[Symbol, Any]:
    """The values that a request gives to the statements' symbols."""
    values = {n: request.n, L: request.smoothness, Delta: request.gap, eps: request.eps, b: request.batch}
    optional = {sigma: request.sigma, tau: request.tau, D: request.distance and request.distance**2}
    return values | {symbol: value for symbol, value in optional.items() if value is not None}


def _assumed(request: Request) -> list[Claim | Named]:
    """What the caller has said of the problem. Run 0 is the first of GD-SVRG's restarts."""
    classes = {BOUNDED: request.sigma, DOMINATED: request.tau}
    classes |= dict.fromkeys((CONVEX, OPTIMAL, DISTANCE), request.distance)
    always = [SMOOTH, LOWER_BOUND, GAP, GAP.claims[-1].subs(r, 0)]
    return [*always, *(named for named, value in classes.items() if value is not None)]


def steps_needed(bound: Expr) -> Expr:
    """The T at which a bound of the form A / T + B comes down to eps."""
    limit, falling = bound.as_independent(T, as_Add=True)
    return falling * T / (eps - limit)


@dataclass(frozen=True)
class Guarantee:
    """A proved statement, with the algorithm that it is about.

    `shown` holds what else the statement assumes of that algorithm, where another statement shows it.
    """

    method: str
    analysis: str
    statement: Statement
    algorithm: Named
    shown: tuple[Claim | Named, ...] = field(default=(), kw_only=True)

    @cached_property
    def calls(self) -> Expr:
        return oracle_calls(self.algorithm)

    def iterations(self, request: Request, values: Values) -> int:
        """The fewest steps, in whole epochs, that bring the bound down to eps."""
        length = values.get(m, 1)
        epochs = evaluate(ceiling(steps_needed(self.statement.bound) / length), known(request) | dict(values))
        return int(length * max(1, epochs))

    def certify(self, request: Request, values: Values) -> Plan:
        """The plan with exactly these values. They may raise L, since an L-smooth function stays smooth."""
        exact, statement = known(request) | dict(values), self.statement
        point, bound = Point(exact), statement.conclusions[-1].args[1]
        conditions = [
            le(request.smoothness, L),
            *(eq(symbol, value) for symbol, value in statement.parameters.items() if symbol in exact),
            le(bound, request.eps),
        ]
        if not (
            point.admits(statement, [*_assumed(request), self.algorithm, *self.shown])
            and all(map(point.meets, conditions))
        ):
            raise Uncertified(f"{statement.id} does not cover {dict(values)}")
        return Plan(
            self.method,
            self.analysis,
            statement.id,
            n=request.n,
            step=exact[eta],
            batch=exact[b],
            epoch_length=exact.get(m),
            iterations=exact[T] * exact.get(K, 1),
            ifo=evaluate(ceiling(self.calls), EPOCHS | exact),
            bound=float(evaluate(bound, exact)),
            probability=exact.get(chance),
            restarts=exact.get(K),
            beta=exact.get(beta),
            snapshot="average" if self.algorithm == AVERAGED_SVRG else "last",
        )
