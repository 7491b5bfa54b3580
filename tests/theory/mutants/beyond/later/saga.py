from collections.abc import Callable
from dataclasses import replace

from sympy import Expr, Rational

from mutants.costs import nearly_solved, of_cost, quadratic
from mutants.edits import Mutant, dropped, scaled
from theory.beyond.later.saga import (
    SHORT_CORRECTION,
    d,
)
from theory.beyond.later.setting import h
from theory.checker.terms import Claim, eq, grad_i
from theory.paper.single_loop import x_t
from theory.statements.hypotheses import each
from theory.symbols import Delta, T, b, eta, t
from theory.verdicts.statement import Statement


def correcting(value: Expr, instead_of: Claim | None = None) -> Callable[[Statement], Statement]:
    """The edit that fixes d_i, at the cost of one hypothesis if that is named."""
    line = each((t, T), eq(d, value))
    return lambda general: replace(general, given=[*(c for c in general.given if c != instead_of), line])


SLOW = replace(quadratic({eta: Rational(1, 8), T: 3}, copies=2), points={"d": 0})
OVERSHOOTING = replace(quadratic({eta: 2, b: 200, T: 1}, copies=2), points={"d": 0})
MUTANTS = [scaled(Rational(1, 10), SLOW), dropped(h <= 1, OVERSHOOTING)]

MUTANTS = {
    "saga-general-rate": [
        *MUTANTS,
        # This is SGD, which leaves a minimiser.
        Mutant(
            "with whole gradients for corrections",
            correcting(grad_i(x_t), instead_of=SHORT_CORRECTION),
            replace(quadratic({eta: Rational(1, 8), T: 2, Delta: 0}, copies=2), slopes=(1, -1), start=0),
        ),
    ],
    "saga-rate": MUTANTS,
    "saga": of_cost(nearly_solved({}, copies=2)),
}
