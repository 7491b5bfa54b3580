"""All that a proof of your own is written with. The scalars are in `theory.symbols`.

>>> from theory.symbols import L, eta, r, t
>>> now, after = x(r, t), x(r, t + 1)
>>> step = algorithm("one gradient step", eq(after, now - eta * grad(now)))
>>> @statement(
...     "descent",
...     "A short step goes down",
...     given=[SMOOTH, step, eta > 0, L * eta <= 1],
...     claims=[f(after) <= f(now) - eta / 2 * sq(grad(now))],
... )
... def descent(p):
...     return p.show(p.goal, p.descent(now, after), unfold=[after])
>>> descent.verdict
'proved'
"""

import re
from typing import TYPE_CHECKING, NoReturn

from theory.checker.functions import Max, Min, ceiling, exp, floor, log, power, sqrt
from theory.checker.terms import (
    ONLY_EXPLICIT,
    ONLY_UNIFORM,
    Batch,
    Coin,
    E,
    Hit,
    Mean,
    Refused,
    Sum,
    dot,
    eq,
    f,
    f_i,
    grad,
    grad_i,
    le,
    lt,
    sq,
)
from theory.instances.instance import Instance
from theory.prover.proof import Known, Proof, Unproved
from theory.statements.algorithms import STATIONARITY, Numbers, Sequence, X, algorithm, uniform, x
from theory.statements.classes import (
    AVERAGE_SMOOTH,
    BOUNDED,
    BOUNDED_VARIANCE,
    CONVEX,
    DISTANCE,
    DOMINATED,
    GAP,
    LOWER_BOUND,
    OPTIMAL,
    SMOOTH,
    SMOOTH_OBJECTIVE,
    STRONGLY_CONVEX,
    STRONGLY_CONVEX_COMPONENTS,
    x_star,
)
from theory.statements.hypotheses import each, for_all
from theory.statements.oracle_calls import oracle_calls
from theory.verdicts.statement import Statement, statement

__all__ = [
    "AVERAGE_SMOOTH",
    "BOUNDED",
    "BOUNDED_VARIANCE",
    "CONVEX",
    "DISTANCE",
    "DOMINATED",
    "GAP",
    "LOWER_BOUND",
    "OPTIMAL",
    "SMOOTH",
    "SMOOTH_OBJECTIVE",
    "STATIONARITY",
    "STRONGLY_CONVEX",
    "STRONGLY_CONVEX_COMPONENTS",
    "Batch",
    "Coin",
    "E",
    "Hit",
    "Instance",
    "Known",
    "Max",
    "Mean",
    "Min",
    "Numbers",
    "Proof",
    "Refused",
    "Sequence",
    "Statement",
    "Sum",
    "Unproved",
    "X",
    "algorithm",
    "ceiling",
    "dot",
    "each",
    "eq",
    "exp",
    "f",
    "f_i",
    "floor",
    "for_all",
    "grad",
    "grad_i",
    "le",
    "log",
    "lt",
    "oracle_calls",
    "power",
    "sq",
    "sqrt",
    "statement",
    "uniform",
    "x",
    "x_star",
]


def _missing(name: str) -> NoReturn:
    """Say so, if a name that a reader would expect here is missing on purpose."""
    if re.match("prox|project|argmin|subgrad", name, re.IGNORECASE):
        raise Refused(f"There is no {name}: f is differentiable, and steps are explicit. {ONLY_EXPLICIT}")
    if re.match("weighted|importance|shuffle|reshuffle|permut|without", name, re.IGNORECASE):
        raise Refused(f"There is no {name}. {ONLY_UNIFORM}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


# A type checker would take every misspelt name for one that this function supplies.
if not TYPE_CHECKING:
    __getattr__ = _missing
