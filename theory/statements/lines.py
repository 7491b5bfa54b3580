"""An equation or a uniform output, read as a line: the iterate that it gives, and what it reads."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

from sympy import Add, Basic, Expr, Mul, S, Symbol, Tuple

from theory.checker.draws import Time, time_of
from theory.checker.functions import is_integer
from theory.checker.syntax import HIDDEN, depends, sort, substitute
from theory.checker.terms import (
    Batch,
    Claim,
    Coin,
    Forall,
    Hit,
    Iterate,
    Relation,
    Sum,
    Uniform,
    below,
    eq,
)
from theory.notation.printing import text

Range = tuple[Symbol, Expr]
Ranges = tuple[Range, ...]
Context = tuple[Relation, ...]


@dataclass(frozen=True)
class Use:
    """An iterate or a draw, at every value of the indices around it."""

    atom: Expr
    ranges: Ranges

    def apart(self, mark: str) -> tuple[Time, Context]:
        """Its time and its ranges, under new names for the indices."""
        names: dict[Symbol, Expr] = {}
        premises: list[Relation] = []
        for depth, (index, count) in enumerate(self.ranges):
            count, names[index] = substitute(count, names), Symbol(f"{mark} {depth}", integer=True)
            premises += below(names[index], count)
        return tuple(substitute(part, names) for part in time_of(self.atom)), tuple(premises)


@dataclass(frozen=True)
class Line:
    """In these loops, `head` is `value`; for a uniform output, at indices drawn from `picks`.

    The equation as it was written has to be multiplied by `scale` to say so.
    """

    claim: Claim
    ranges: Ranges
    head: Expr
    value: Expr
    picks: Ranges = ()
    scale: Expr = S.One

    @property
    def defined(self) -> Use:
        return Use(self.head, self.ranges)

    def defining(self, iterate: Expr) -> dict[Symbol, Expr] | None:
        """The values of the indices at which this equation gives the iterate, if they can be read off."""
        if self.picks or not isinstance(iterate, Iterate) or sequence(iterate) != sequence(self.head):
            return None
        values: dict[Symbol, Expr] = {index: index for index, _ in self.ranges}
        for a, c in zip(time_of(self.head), time_of(iterate), strict=True):
            for index in [index for index, _ in self.ranges if index in depends(a)][-1:]:
                if (slope := (substitute(a, {index: index + 1}) - a).expand()).is_Integer and slope:
                    values[index] = ((c - substitute(a, values | {index: S.Zero})) / slope).expand()
        found = all(map(is_integer, values.values())) and substitute(self.head, values) == iterate
        return values if found else None

    @cached_property
    def reads(self) -> tuple[Use, ...]:
        counts = Tuple(*(count for _, count in self.picks))
        return tuple(
            dict.fromkeys([*_uses(self.value, self.ranges + self.picks), *_uses(counts, self.ranges)])
        )


def sequence(iterate: Expr) -> tuple[object, ...]:
    """What iterates have in common if they can be the same one."""
    return type(iterate), iterate.args[0], len(iterate.args)


@cache
def loops(claim: Claim) -> tuple[Ranges, Claim]:
    """The ranges of the `each`s around a claim, outermost first, and what is inside them."""
    if isinstance(claim, Forall):
        indices, premises, body = claim.args
        ranges = tuple(zip(indices, (last.args[1] + 1 for last in premises[1::2]), strict=False))
        if len(ranges) == len(indices) and tuple(premises) == sum((below(*span) for span in ranges), ()):
            inner, body = loops(body)
            return ranges + inner, body
    return (), claim


@cache
def readings(claim: Claim) -> tuple[Line, ...]:
    """The ways to read a claim as a definition. Any equation with an iterate as a term has at least one."""
    ranges, body = loops(claim)
    if isinstance(body, Uniform):
        if not isinstance(body.args[0], Iterate):
            raise ValueError(f"A uniform output must be an iterate, and {text(body.args[0])} is not.")
        value, picks = body.picks()
        return (Line(claim, ranges, body.args[0], value, tuple(picks)),)
    if not isinstance(body, eq):
        return ()
    left, right = body.args
    plain = Line(claim, ranges, left, right)
    # An iterate that equals its own successor is more likely a slip than a definition of the successor.
    if isinstance(left, Iterate) and isinstance(right, Iterate) and left.args[:-1] == right.args[:-1]:
        return (plain,)
    return (*[plain] * isinstance(left, Iterate), *_solutions(plain))


def _solutions(equation: Line) -> Iterator[Line]:
    """The equation head = value, solved for each other iterate that is a term of it."""
    left, right = equation.head, equation.value
    if isinstance(right, Iterate):
        yield replace(equation, head=right, value=left, scale=-S.One)
    for head in sorted(Tuple(left, right).atoms(Iterate) - {left, right}, key=Basic.sort_key, reverse=True):
        (a, p), (c, q) = _linear(left, head), _linear(right, head)
        # The sign stays as it was written, because the checker divides only by what is positive.
        scale = -1 / c if a == 0 and c != 0 else 1 / (a - c) if a != c else None
        if scale is not None and not depends(a - c) & HIDDEN:
            yield replace(equation, head=head, value=scale * (q - p), scale=scale)


def _linear(e: Expr, head: Expr) -> tuple[Expr, Expr]:
    """a and p with e = a * head + p. Nothing is expanded: sqrt(a^2) must not turn into a."""
    if isinstance(e, Add):
        shares, rests = zip(*(_linear(arg, head) for arg in e.args), strict=True)
        return Add(*shares), Add(*rests)
    if isinstance(e, Mul) and sort(e) == "v":
        factor = Mul(*(arg for arg in e.args if sort(arg) == "s"))
        share, rest = _linear(next(arg for arg in e.args if sort(arg) == "v"), head)
        return factor * share, factor * rest
    return (S.One, S.Zero) if e == head else (S.Zero, e)


def _uses(e: Basic, ranges: Ranges) -> Iterator[Use]:
    if isinstance(e, Iterate | Batch | Coin | Hit):
        yield Use(e, ranges)
    for position, arg in enumerate(e.args):
        yield from _uses(arg, (*ranges, e.args[1:]) if isinstance(e, Sum) and position == 0 else ranges)
