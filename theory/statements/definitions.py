"""The check that an algorithm's lines are a definition, so that a run exists whatever the problem.

Each line defines one iterate for each value of its loops' indices. No iterate is defined twice, a line
reads only earlier draws and iterates that are no later, and lines of one time do not read in a circle.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, islice, product

from sympy import Mul, Pow, Tuple

from theory.checker.algebra import UNIT, expand, term
from theory.checker.draws import Time, time_of
from theory.checker.syntax import COMPONENT, depends
from theory.checker.terms import (
    ONLY_EXPLICIT,
    Claim,
    Iterate,
    Relation,
    below,
    eq,
    grad,
    grad_i,
    le,
    lt,
)
from theory.inequalities.contradiction import expands_freely, impossible
from theory.notation.printing import text
from theory.statements.lines import Context, Line, Use, readings, sequence

# Where no statement gives the symbols' ranges, only what is wrong even for large values is refused.
_LARGE = 1000
_MOST_READINGS = 256


@dataclass(frozen=True)
class Run:
    """Lines that define a run, provided that the indices which nothing else bounds are not negative."""

    lines: tuple[Line, ...]
    presumed: Context


def define(claims: Iterable[Claim], context: Iterable[Relation] | None = None) -> Run:
    """The run that the lines among these claims define where the context holds, or a ValueError.

    A free index that the context does not mention is presumed not to be negative, if that is needed.
    Without a context, only what is wrong whatever the statement is refused.
    """
    options = [found for claim in dict.fromkeys(claims) if (found := readings(claim))]
    given = tuple(context or ())
    free = {symbol for found in options for symbol in depends(found[0].claim) if symbol.is_integer}
    unbounded = sorted(free.difference(*map(depends, given)), key=str)

    def presuming(*presumed: Relation) -> Run:
        lines = _chosen(options, given + presumed)
        for line in () if context is None else lines:
            _require_solvable(line, given + presumed)
        return Run(lines, presumed)

    try:
        return presuming()
    except ValueError:
        run = presuming(*(le(_LARGE if context is None else 0, symbol) for symbol in unbounded))
    for spare in () if context is None else run.presumed:
        with suppress(ValueError):
            run = presuming(*(bound for bound in run.presumed if bound != spare))
    return run


def likeliest(claim: Claim) -> Line:
    """What a line is meant to define, as far as it shows by itself."""
    return min(readings(claim), key=lambda line: bool(_fault(line, ())))


def _require_solvable(line: Line, context: Context) -> None:
    """Where an iterate's coefficient is 0, its line is a condition on the others and no definition."""
    outside = [claim for claim in context if not depends(claim) & dict(line.ranges).keys()]
    given = [*outside, *(bound for span in line.ranges for bound in below(*span))]
    for factor in Mul.make_args(line.scale):
        if isinstance(factor, Pow) and factor.exp < 0 and not impossible([*given, eq(factor.base, 0)]):
            raise ValueError(
                f"{text(line.head)} is multiplied by {text(factor.base)}, which may be 0, so its line does "
                "not define it. Add a hypothesis that gives the sign."
            )


def _chosen(options: Sequence[Sequence[Line]], context: Context) -> tuple[Line, ...]:
    """The first way to read all the lines that is a definition."""
    plainest = tuple(found[0] for found in options)
    if not any(_fault(line, context) for line in plainest) and not _conflict(plainest, context):
        return plainest
    usable = [[line for line in found if not _fault(line, context)] for found in options]
    for found, kept in zip(options, usable, strict=True):
        if not kept:
            raise ValueError(_fault(found[0], context))
    candidates = list(islice(product(*usable), _MOST_READINGS))
    if (lines := next((lines for lines in candidates if not _conflict(lines, context)), None)) is None:
        faults = (_fault(line, context) or "" for line in plainest)
        implicit = next((fault for fault in faults if fault.endswith(ONLY_EXPLICIT)), None)
        raise ValueError(implicit or _conflict(candidates[0], context))
    return lines


@cache
def _fault(line: Line, context: Context) -> str | None:
    """What keeps this line alone from being a definition."""
    head = line.head
    if unused := [index for index, _ in line.ranges if index not in depends(head)]:
        return f"{text(head)} is defined anew for every {unused[0]}: give it that index, or use uniform(...)."
    own = {index for use in line.reads for index, _ in use.ranges[len(line.ranges) :]} & depends(head)
    if own := own | {index for index, _ in line.picks} & depends(head):
        return (
            f"{text(head)} cannot be defined by a sum or a draw over its own {min(own, key=str)}: rename one."
        )
    if Tuple(*time_of(head), *(count for _, count in line.ranges)).has(Iterate):
        return f"The indices of {text(head)} and their ranges cannot depend on the iterates."
    if COMPONENT in depends(line.value) - depends(head):
        return f"{text(head)} cannot depend on the component i: wrap that part in Batch or Mean."
    if unknown := [use.atom for use in line.reads if not _is_known(use, line, context)]:
        fault = f"{text(head)} cannot be defined from {text(unknown[0])}, which is not known before it."
        points = Tuple(*line.value.atoms(grad, grad_i)).atoms(Iterate)
        if points & set(unknown):
            return f"{fault} {ONLY_EXPLICIT}"
        if not isinstance(unknown[0], Iterate) and time_of(unknown[0]) == time_of(head):
            return f"{fault} Give the vector a later time, such as t + 1, or write the draw where it is used."
        return fault
    if not _one_to_one(line, context):
        return f"{text(head)} may be defined twice: different passes of its loop can name the same iterate."
    return None


@cache
def _conflict(lines: tuple[Line, ...], context: Context) -> str | None:
    """What keeps these lines from being a definition together."""
    for first, second in combinations(lines, 2):
        if may_meet(first.defined, second.defined, context):
            one, other = text(first.head), text(second.head)
            same = first.head == second.head
            return (
                f"{one} is defined twice."
                if same
                else f"{one} and {other} may be one iterate, defined twice."
            )
    # Telling iterates apart takes a search, so it waits until their sequences form a circle.
    if _circle(lines, context, lambda use, other: sequence(use.atom) == sequence(other.atom)):
        return _circle(lines, context, partial(may_meet, context=context))
    return None


def _circle(lines: Sequence[Line], context: Context, meet: Callable[[Use, Use], bool]) -> str | None:
    present = {line: [use for use in line.reads if not _lead(use, line, context)] for line in lines}
    needs = {
        line: [other for use in present[line] for other in lines if meet(use, other.defined)]
        for line in lines
    }
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as circle:
        names = " and ".join(text(line.head) for line in circle.args[1][1:])
        return f"{names} cannot be defined in a circle: one of them must come from an earlier time."
    return None


def _is_known(use: Use, line: Line, context: Context) -> bool:
    lead = _lead(use, line, context)
    return lead is not None and use.atom != line.head and bool(lead or isinstance(use.atom, Iterate))


def _lead(use: Use, line: Line, context: Context) -> int | None:
    """1 if the use is shown to be earlier than the line's head, 0 if it is no later, else None."""
    (first, ranges), (second, _) = use.apart("loop"), line.defined.apart("loop")
    given = context + ranges
    for a, c in zip(first, second, strict=False):
        if a != c and _shown(lt(a, c), given):
            return 1
        if a != c and not _shown(le(a, c), given):
            return None
    return 1 if len(first) < len(second) else 0 if len(first) == len(second) else None


def may_meet(first: Use, second: Use, context: Context = ()) -> bool:
    """Whether the two are not shown to be different iterates."""
    if sequence(first.atom) != sequence(second.atom):
        return False
    (one, here), (other, there) = first.apart("first"), second.apart("second")
    return not _differ(one, other, context + here + there)


def _one_to_one(line: Line, context: Context) -> bool:
    indices = [index for index, _ in line.ranges]
    time = time_of(line.head)
    if all(any(not depends(part - index) & set(indices) for part in time) for index in indices):
        return True
    (one, here), (other, there) = line.defined.apart("first"), line.defined.apart("second")
    pairs = [(a.args[1], c.args[1]) for a, c in zip(here[::2], there[::2], strict=True)]
    return all(
        _differ(
            one, other, (*context, *here, *there, *(eq(*pair) for pair in pairs[:depth]), lt(*pairs[depth]))
        )
        for depth in range(len(pairs))
    )


def _differ(one: Time, other: Time, given: Context) -> bool:
    pairs = [(a, c) for a, c in zip(one, other, strict=True) if a != c]
    if any(_evident(lt(a, c), given) or _evident(lt(c, a), given) for a, c in pairs):
        return True
    return bool(pairs) and impossible([*given, *(eq(a, c) for a, c in pairs)])


def _shown(claim: Relation, given: Context) -> bool:
    if _evident(claim, given) or claim.slack.is_Rational:
        return _evident(claim, given)
    return impossible([*given, (le if isinstance(claim, lt) else lt)(*claim.args[::-1])])


def _evident(claim: Relation, given: Context) -> bool:
    """Whether the slack is made of a constant and of indices that are known not to be negative."""
    slack = expand(claim.slack)
    signed = expands_freely(claim.slack) and all(
        q > 0 and (u == UNIT or le(0, term(u)) in given) for u, q in slack.items()
    )
    return signed and (UNIT in slack or isinstance(claim, le))
