"""What can be said: terms and claims, as SymPy trees.

Symbols are deterministic. A term may also depend on the outcome of the draws and on the component i;
a claim holds if it is defined and true at every outcome and for every i. Times are tuples of integers,
ordered as Python orders tuples. Random quantities take finitely many values, so every mean exists.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, Self

from sympy import Basic, Expr, Symbol, Tuple
from sympy.core.relational import Relational

from theory.checker.functions import inert, memoised

ONLY_UNIFORM = (
    "Weighted sampling and sampling without replacement are not supported: draws are uniform and independent."
)
ONLY_EXPLICIT = "A proximal step, or any other implicit step, is not supported."


class Refused(ValueError):
    """The checker does not accept a term or a step."""


class Vector(Symbol):  # type: ignore[misc]
    """A named vector, of any dimension."""


class Term(Expr):  # type: ignore[misc]
    """An operation that SymPy carries along and never evaluates."""

    is_commutative, is_number = True, False

    @memoised
    def __new__(cls, *args: Any) -> Self:
        term: Self = Expr.__new__(cls, *map(inert, args))
        return term


class f_i(Term):
    """f_i(u): the value of component i, a differentiable function."""


class grad_i(Term):
    """grad_i(u): its gradient."""


class f(Term):
    """f(u): the mean of the n values."""


class grad(Term):
    """grad(u): the mean of the n gradients."""


class dot(Term):
    """dot(u, w): the inner product."""


class E(Term):
    """E(body): the expectation over all draws."""


class OverComponents(Term):
    """A term that treats all components alike."""

    def __new__(cls, *args: Any, **options: Any) -> Self:
        if options:
            raise Refused(f"{cls.__name__} takes no option `{min(options)}`. {ONLY_UNIFORM}")
        return super().__new__(cls, *args)


class Mean(OverComponents):
    """Mean(body): the mean over the components i."""


class Sum(Term):
    """Sum(body, t, m): the sum over t = 0, ..., m - 1."""


class Weight(Term):
    """Weight(name, *indices): a deterministic sequence of numbers."""


class Iterate(Term):
    """Iterate(name, *time): a random vector that is known before the draws of that time."""


class Entry(Iterate):
    """Entry(name, *time): likewise, one for each component i."""


class Batch(OverComponents):
    """Batch(body, b, *time): the mean of body over b fresh, independent, uniform values of i."""


class Hit(OverComponents):
    """Hit(b, *time): 1 if i is among those b values, else 0."""


class Coin(Term):
    """Coin(p, *time): 1 with probability p, else 0; fresh, and independent of the batch."""


class Claim(Basic):  # type: ignore[misc]
    """Something that holds or does not."""


class Relation(Claim):
    """A claim about two terms."""

    @memoised
    def __new__(cls, lhs: Any, rhs: Any) -> Self:
        relation: Self = Basic.__new__(cls, inert(lhs), inert(rhs))
        return relation

    @cached_property
    def slack(self) -> Expr:
        return self.args[1] - self.args[0]


class le(Relation):
    """lhs <= rhs."""


class lt(Relation):
    """lhs < rhs."""


class eq(Relation):
    """lhs = rhs, for numbers or for vectors."""


class Uniform(Claim):
    """Uniform(output, sums, depth): the output is distributed as a summand of so many nested Sums.

    All summands are equally likely. The depth is written down because a summand may itself become a Sum.
    """

    def picks(self) -> tuple[Expr, list[tuple[Symbol, Expr]]]:
        """The summand, and each index with its count, outermost first."""
        _, summand, depth = self.args
        ranges: list[tuple[Symbol, Expr]] = []
        while len(ranges) != depth:
            if not isinstance(summand, Sum):
                raise Refused("A uniform output needs a range for each of its indices.")
            ranges.append(summand.args[1:])
            summand = summand.args[0]
        return summand, ranges


# SymPy's printers go by the name, and would take these for their own.
Sum.__name__, Uniform.__name__ = "Sum_", "Uniform_"


class Forall(Claim):
    """Forall(variables, premises, body): body holds for all values at which the premises hold."""


def claim(stated: Claim | Relational) -> Claim:
    """Read SymPy's `a <= b` and its like as a claim."""
    if isinstance(stated, Claim):
        return stated
    if not isinstance(stated, Relational) or stated.rel_op not in ("<", "<=", ">", ">="):
        raise Refused(f"{stated!r} is not a claim: write it with le(a, b), lt(a, b) or eq(a, b).")
    return (le if "=" in stated.rel_op else lt)(stated.lts, stated.gts)


def forall(variables: Iterable[Symbol], premises: Iterable[Claim], body: Claim) -> Forall:
    return Forall(Tuple(*variables), Tuple(*map(claim, premises)), claim(body))


@memoised
def below(index: Symbol, count: Expr) -> tuple[le, le]:
    """The range index = 0, ..., count - 1."""
    return le(0, index), le(index, count - 1)


def sq(u: Expr) -> Expr:
    return dot(u, u)
