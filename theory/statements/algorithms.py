"""How an algorithm is written: sequences of iterates, the lines that define them, and its output."""

from collections.abc import Sized
from dataclasses import dataclass

from sympy import Expr, Integer
from sympy.core.symbol import Str

from theory.checker.syntax import sort
from theory.checker.terms import (
    ONLY_UNIFORM,
    Claim,
    E,
    Entry,
    Iterate,
    Refused,
    Sum,
    Uniform,
    Weight,
    claim,
    grad,
    sq,
)
from theory.notation.printing import text
from theory.statements.definitions import define
from theory.statements.hypotheses import Named, named
from theory.statements.lines import Range, readings
from theory.symbols import r


@dataclass(frozen=True)
class Sequence:
    """Random vectors indexed by time; the first index numbers the run. The name is LaTeX."""

    name: str
    per_component: bool = False

    def __call__(self, *time: Expr | int) -> Expr:
        return (Entry if self.per_component else Iterate)(Str(self.name), *time)


@dataclass(frozen=True)
class Numbers:
    """Numbers that are fixed in advance, such as step sizes, indexed by integers. The name is LaTeX."""

    name: str

    def __call__(self, *indices: Expr | int) -> Expr:
        return Weight(Str(self.name), *indices)


def uniform(output: Expr, iterate: Expr, *ranges: Range, **options: object) -> Uniform:
    """The output is the iterate at indices drawn uniformly from these ranges."""
    if options:
        raise Refused(f"uniform takes no option `{min(options)}`. {ONLY_UNIFORM}")
    if not all(isinstance(span, Sized) and len(span) == 2 for span in ranges):
        raise Refused(f"uniform takes only ranges such as (t, T) after the iterate. {ONLY_UNIFORM}")
    for span in reversed(ranges):
        iterate = Sum(iterate, *span)
    return Uniform(output, iterate, Integer(len(ranges)))


def algorithm(name: str, *lines: Claim) -> Named:
    """An algorithm, as equations that define each iterate once, from earlier iterates and earlier draws."""
    for line in map(claim, lines):
        sort(line)
        if not readings(line):
            raise ValueError(
                f"{text(line)} defines no iterate: write each line as eq(x(...), ...) or uniform(...)."
            )
    define(lines)
    return named(name, *lines)


# Run r starts at X(r) and returns X(r + 1); the paper calls them x^0 and x_a.
X, x = Sequence("X"), Sequence("x")

# What the guarantees bound: the expected squared gradient at the output.
STATIONARITY = E(sq(grad(X(r + 1))))
