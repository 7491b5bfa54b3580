"""The oracle calls of an algorithm, counted from its lines.

A call gives one component's value and gradient at one point. So `grad`, `f` and `Mean` cost n for each
point that they visit, and a batch of b costs b for each. Then:

- A call that a loop would repeat unchanged is made once, and so is one that two lines of a loop share.
- A term that a coin or `Hit` multiplies by zero is not computed. With coins the count is an expectation.
- A full gradient, or a table of gradients, is kept for as long as the line of its point keeps that point.
- A vector for each component that keeps no memory is computed only for the components that read it.
- The last value of a helper sequence is not computed if no line reads it. Every step of the iterates is.

Parameters are known without a call, and the integer ones in a loop's count are taken to be at least 1.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from types import UnionType

from sympy import Add, Expr, Mul, Pow, S, Symbol, Tuple

from theory.checker import syntax
from theory.checker.draws import time_of
from theory.checker.functions import Max, Min, ceiling, floor, power
from theory.checker.syntax import COMPONENT, depends, substitute
from theory.checker.terms import (
    Batch,
    Claim,
    Coin,
    E,
    Entry,
    Hit,
    Iterate,
    Mean,
    Sum,
    eq,
    f,
    f_i,
    grad,
    grad_i,
)
from theory.notation.printing import text
from theory.statements.algorithms import X
from theory.statements.definitions import define, may_meet
from theory.statements.hypotheses import Named, flatten
from theory.statements.lines import Line, Ranges, Use, readings, sequence
from theory.symbols import j, k, n, r, s, t

Tosses = frozenset[tuple[Expr, bool]]
EVERY = (n,)


@dataclass(frozen=True)
class Query:
    """A call for every component, or for a batch of some size and time, if the coins so fall."""

    who: tuple[Expr, ...]
    point: Expr
    ranges: Ranges
    tosses: Tosses = frozenset()
    each: Expr = S.One  # n for a full gradient at each component's own point.


def oracle_calls(*given: Claim | Named) -> Expr:
    """The calls of the algorithm among these hypotheses, in expectation if it tosses coins.

    >>> from theory.language import algorithm, each, eq, x
    >>> from theory.symbols import T, b, eta, t
    >>> direction = Batch(grad_i(x(r, t)) - grad_i(X(r)), b, r, t) + grad(X(r))
    >>> oracle_calls(algorithm("one epoch", each((t, T), eq(x(r, t + 1), x(r, t) - eta * direction))))
    2*T*b + n
    """
    for claim in flatten(given):
        # Even an equation between numbers can fix an iterate, or compute a parameter from one.
        if not readings(claim) and any(e.has(Iterate) for e in claim.atoms(eq)):
            raise ValueError(
                f"{text(claim)} defines no iterate, so its calls cannot be counted. If it gives a "
                "parameter, write that formula in the line. If not, leave it out of the count."
            )
    lines = _inlined(define(flatten(given)).lines)
    if not lines:
        raise ValueError("There is no algorithm to count: give its lines, or algorithm(...).")
    found = (query for line in lines for query in _of_line(_live(line, lines)))
    queries = list(dict.fromkeys(_hoisted(kept) for query in found for kept in _remembered(query, lines)))
    for query in queries[::-1]:
        if any(_covers(other, query) for other in queries):
            queries.remove(query)
    return _total(queries)


def _inlined(lines: Sequence[Line]) -> list[Line]:
    """A vector for each component that keeps no memory is computed only for the components that read it."""
    for line in lines:
        reads = [use for other in lines for use in other.reads if sequence(use.atom) == sequence(line.head)]
        if isinstance(line.head, Entry) and not line.picks and set(reads) == {line.defined}:
            others = [
                replace(a, value=syntax.replace(a.value, line.head, line.value)) for a in lines if a != line
            ]
            if not any(other.value.has(line.head) for other in others):
                return _inlined(others)
    return list(lines)


def _live(line: Line, lines: Sequence[Line]) -> Line:
    """The line without the last pass of its innermost loop, if it is a helper's and nothing reads that."""
    outputs = [other for other in lines if sequence(other.head) == sequence(X(r))]
    steps = {sequence(use.atom) for output in outputs for use in (output.defined, *output.reads)}
    helpers = {sequence(use.atom) for other in lines if sequence(other.head) in steps for use in other.reads}
    if not line.ranges or sequence(line.head) not in helpers - steps:
        return line
    *outer, (index, count) = line.ranges
    last = Use(substitute(line.head, {index: count - 1}), tuple(outer))
    is_read = any(may_meet(last, use) for other in lines for use in other.reads)
    return line if is_read else replace(line, ranges=(*outer, (index, count - 1)))


def _cases(value: Expr) -> Iterator[tuple[Tosses, tuple[Expr, ...], Expr]]:
    """The value for each fall of its coins: for any component, then for those that a batch hits."""
    coins, hits = (sorted(_outside_sums(value, kind), key=str) for kind in (Coin, Hit))
    for sides in product((True, False), repeat=len(coins)):
        tosses = frozenset(zip(coins, sides, strict=True))
        tossed = _fallen(value, {coin: S(int(side)) for coin, side in tosses})
        if len(hits) != 1:
            yield tosses, EVERY, tossed
        else:
            yield tosses, EVERY, _fallen(tossed, {hits[0]: S.Zero})
            yield tosses, hits[0].args, _fallen(tossed, {hits[0]: S.One})


def _outside_sums(e: Expr, kind: type | UnionType) -> set[Expr]:
    """The draws of this kind that scale whole terms of e."""
    if isinstance(e, kind):
        return {e}
    return set().union(*(_outside_sums(arg, kind) for arg in e.args)) if isinstance(e, Add | Mul) else set()


def _fallen(e: Expr, sides: Mapping[Expr, Expr]) -> Expr:
    """e with values for those draws. Under a sum or a mean, a draw of the same form is another one."""
    return e.func(*(_fallen(arg, sides) for arg in e.args)) if isinstance(e, Add | Mul) else sides.get(e, e)


def _of_line(line: Line) -> Iterator[Query]:
    ranges = line.ranges + line.picks
    yield from _by_case(
        (tosses, list(_of_term(value, who, ranges, tosses))) for tosses, who, value in _cases(line.value)
    )
    # A probability, a batch size, an index or the length of a loop can need a call too.
    for setting in (*_outside_sums(line.value, Coin | Hit), line.head, *(count for _, count in ranges)):
        yield from _of_term(setting, EVERY, ranges)


def _by_case(cases: Iterable[tuple[Tosses, list[Query]]]) -> Iterator[Query]:
    """Each query under the falls of the coins that make it, without the coins that do not matter to it."""
    made: dict[Tosses, list[Query]] = {}
    for tosses, queries in cases:
        made.setdefault(tosses, []).extend(queries)
    for query in dict.fromkeys(query for queries in made.values() for query in queries):
        falls = [tosses for tosses, queries in made.items() if query in queries]
        turned = ((coin, tosses ^ {(coin, True), (coin, False)}) for tosses in falls for coin, _ in tosses)
        deciding = {coin for coin, other in turned if other not in falls}
        for tosses in falls:
            yield replace(query, tosses=frozenset(toss for toss in tosses if toss[0] in deciding))


def _of_term(e: Expr, who: tuple[Expr, ...], ranges: Ranges, tosses: Tosses = frozenset()) -> Iterator[Query]:
    if isinstance(e, Sum):
        e = _apart(e, Tuple(*who, *(coin for coin, _ in tosses)))
    if isinstance(e, E):
        raise ValueError(f"No number of oracle calls computes {text(e)}.")
    if isinstance(e, f | grad | f_i | grad_i) and (
        isinstance(e, f_i | grad_i) or COMPONENT not in depends(e)
    ):
        yield Query(who if isinstance(e, f_i | grad_i) else EVERY, e.args[0], ranges)
    elif isinstance(e, f | grad):
        yield Query(who, e.args[0], ranges, each=n)
    inner = e.args[1:] if isinstance(e, Batch) else EVERY if isinstance(e, Mean) else who
    for arg in e.args:
        yield from _of_term(arg, inner, (*ranges, e.args[1:]) if isinstance(e, Sum) else ranges, tosses)


def _apart(total: Sum, draws: Tuple) -> Expr:
    """The sum with an index that the draws around it do not use, since their sizes will move inside it."""
    body, index, count = total.args
    fresh = index
    while draws.has(fresh) or (fresh != index and total.has(fresh)):
        fresh = Symbol(f"{fresh}'", integer=True)
    return Sum(substitute(body, {index: fresh}), fresh, count)


def _remembered(query: Query, lines: Sequence[Line]) -> Iterator[Query]:
    """A gradient at a point that a step can leave as it is: once at first, and then only when it moves."""
    point = query.point
    can_be_kept = isinstance(point, Entry) or (isinstance(point, Iterate) and query.who == EVERY)
    for line in lines if can_be_kept and query.ranges and not query.tosses else ():
        *outer, (index, count) = query.ranges
        cases = list(_cases(line.value))
        follows = line.ranges == query.ranges and line.head == substitute(point, {index: index + 1})
        can_stay = not line.picks and any(value == point for *_, value in cases)
        if follows and time_of(point)[-1] == index and can_stay:
            yield Query(EVERY, substitute(point, {index: S.Zero}), tuple(outer), each=query.each)
            moves = (*outer, (index, count - 1))
            yield from _by_case(
                (tosses, [Query(who, value, moves, each=query.each)] * (value != point))
                for tosses, who, value in cases
            )
            return
    yield query


def _hoisted(query: Query) -> Query:
    """The query outside the loops that do not change it."""
    used, kept = depends(Tuple(*query.who, query.point, *(coin for coin, _ in query.tosses))), []
    for index, count in reversed(query.ranges):
        if index in used:
            used |= depends(count)
            parameters = depends(count) - {r, s, t, k, j, *dict(query.ranges)}
            from_one = {a: a + 1 for a in parameters if a.is_integer}
            kept.append((index, count if _unsigned(substitute(count, from_one)) else Max(0, count)))
    return replace(query, ranges=tuple(reversed(kept)))


def _unsigned(e: Expr) -> bool:
    """Whether the form of e shows that it is not negative if no integer symbol is."""
    if isinstance(e, Add | Mul | Min | Max | floor | ceiling):
        return (any if isinstance(e, Max) else all)(map(_unsigned, e.args))
    if isinstance(e, Pow | power):
        return _unsigned(e.base)
    return bool(e >= 0 if e.is_Rational else e.is_Symbol and e.is_integer)


def _covers(first: Query, second: Query) -> bool:
    """Whether the first query makes every call that another one makes."""
    ours, theirs = dict(first.ranges), dict(second.ranges)
    if first == second or ours.keys() != theirs.keys() or not first.tosses <= second.tosses:
        return False
    # Names pair the loops up only if none is repeated, and if a count that uses one sees the same loop.
    tied = any(depends(count) & ours.keys() for count in ours.values())
    if len(ours) < len(first.ranges) or len(theirs) < len(second.ranges) or (tied and [*ours] != [*theirs]):
        return False
    longer = all((spare := ours[index] - theirs[index]).is_Integer and spare >= 0 for index in ours)
    return longer and (first.who, first.point, first.each) == (second.who, second.point, second.each)


def _chance(tosses: Tosses) -> Expr:
    """The probability of these falls, or more: a coin that may be an earlier one over again is left out."""
    kept: dict[Expr, Expr] = {}
    for coin, side in sorted(tosses, key=str):
        if all(
            any((a - c).is_Rational and a - c != 0 for a, c in zip(coin.args, other.args, strict=False))
            for other in kept
        ):
            kept[coin] = coin.args[0] if side else 1 - coin.args[0]
    return Mul(*kept.values())


def _total(queries: Sequence[Query], depth: int = 0) -> Expr:
    """The expected calls, grouped by the loops that the queries share."""
    parts = [
        query.who[0] * query.each * _chance(query.tosses) for query in queries if len(query.ranges) == depth
    ]
    for span in dict.fromkeys(query.ranges[depth] for query in queries if len(query.ranges) > depth):
        each_pass = _total(
            [query for query in queries if query.ranges[depth : depth + 1] == (span,)], depth + 1
        )
        parts.append(Sum(each_pass, *span) if span[0] in depends(each_pass) else span[1] * each_pass)
    return Add(*parts)
