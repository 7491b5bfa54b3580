"""What a statement says: its hypotheses, its prescribed parameters and its conclusions, read strictly."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, reduce
from typing import Any

from sympy import Basic, Expr, Pow, S, Symbol, Tuple
from sympy.core.relational import Relational

from theory.checker.algebra import conditions
from theory.checker.cancellation import cancelled
from theory.checker.functions import as_sympy, inert, is_integer, log, memoised, power
from theory.checker.syntax import HIDDEN, binds, depends, fits, sort, substitute
from theory.checker.terms import (
    Batch,
    Claim,
    Coin,
    Forall,
    Hit,
    Iterate,
    Refused,
    Relation,
    Sum,
    Term,
    Uniform,
    Vector,
    Weight,
    claim,
    le,
)
from theory.notation.declarations import Declaration, declarations
from theory.notation.names import require_distinct_names
from theory.notation.printing import text
from theory.statements.definitions import Run, define, likeliest
from theory.statements.hypotheses import Named, each, flatten
from theory.statements.lines import Range, loops, readings
from theory.symbols import n


@dataclass(frozen=True, eq=False)
class Proposition:
    """For all values of the symbols: if everything `given` holds, so do the `claims`.

    `where` prescribes parameters; a value may mention other prescribed parameters.
    """

    id: str
    title: str
    given: Sequence[Claim | Named]
    claims: Sequence[Claim]
    where: Mapping[Symbol, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("given", "claims"):
            if isinstance(getattr(self, name), Claim | Relational | Named):
                raise ValueError(f"`{name}` takes a list, even of one: write {name}=[...].")
        # Copies, so that what is shown stays what was checked if the caller edits a list.
        for name, copy in (("given", tuple), ("claims", tuple), ("where", dict)):
            object.__setattr__(self, name, copy(getattr(self, name)))

    @cached_property
    def written(self) -> tuple[tuple[Claim, ...], tuple[Claim, ...]]:
        """The hypotheses and the conclusions, with the prescribed parameters still under their names."""
        return flatten(self.given), tuple(map(claim, self.claims))

    @cached_property
    def parameters(self) -> dict[Symbol, Expr]:
        """The prescribed parameters, written out in the free symbols."""
        if entries := [key for key in self.where if isinstance(key, Weight)]:
            raise ValueError(
                f"`where` prescribes symbols, and {text(entries[0])} is an entry of a sequence. Give its "
                "values in a hypothesis, such as each((t, T), eq(step(t), 1 / (t + 1)))."
            )
        if strangers := [key for key in self.where if not isinstance(key, Symbol)]:
            raise ValueError(
                f"`where` prescribes symbols, one at a time, and {strangers[0]!r} is not a symbol."
            )
        values = {symbol: inert(value) for symbol, value in self.where.items()}
        everything = Tuple(n, *values, *values.values(), *self.written[0], *self.written[1])
        require_distinct_names(everything)
        for symbol, value in values.items():
            if not fits(value, sort(symbol)):
                raise ValueError(
                    f"{symbol} cannot be prescribed {text(value)}: one is a vector, and one is not."
                )
            ambiguous = symbol not in self.mentioned or symbol in depends(Tuple(*values.values()))
            if ambiguous and symbol in _bound(everything):
                raise ValueError(f"{symbol} is the index of a loop or a sum, so `where` cannot prescribe it.")
        for _ in values:
            values = {symbol: substitute(value, values) for symbol, value in values.items()}
        if any(depends(value) & values.keys() for value in values.values()):
            raise Refused(f"The parameters of {self.id} are defined in a circle.")
        for symbol, value in values.items():
            if symbol == n and value.has(Term, Vector):
                raise ValueError(f"n cannot be prescribed {text(value)}, which depends on the problem.")
            if is_integer(symbol) and not is_integer(value):
                raise ValueError(
                    f"{symbol} is an integer, and {text(value)} may not be: round it with floor or ceiling."
                )
        return values

    def symbols_of(self, *parts: Basic) -> frozenset[Symbol]:
        """The free symbols of these terms, and those of the values that `where` gives to them."""
        found: frozenset[Symbol] = frozenset()
        while more := frozenset[Symbol]().union(*map(depends, parts)) - HIDDEN - found:
            found |= more
            parts = tuple(inert(self.where[symbol]) for symbol in more if symbol in self.where)
        return found

    def behind(self, *parts: Basic) -> Tuple:
        """These terms, and the values that `where` gives to their symbols, before anything cancels."""
        prescribed = self.symbols_of(*parts)
        return Tuple(*parts, *(inert(value) for key, value in self.where.items() if key in prescribed))

    @cached_property
    def prescribed(self) -> dict[Symbol, Tuple]:
        """What is behind each prescribed parameter."""
        return {symbol: self.behind(symbol) for symbol in self.parameters}

    @cached_property
    def typed(self) -> Tuple:
        """All that the statement's truth can depend on, as it was typed."""
        return self.behind(*self.written[0], *self.written[1])

    @cached_property
    def declarations(self) -> list[Declaration]:
        """What has to be said in words beside the formulas."""
        settings = (Tuple(key, inert(value)) for key, value in self.where.items())
        return list(declarations(Tuple(*self.written[0], *settings), Tuple(*self.written[1]), self.where))

    @cached_property
    def mentioned(self) -> frozenset[Symbol]:
        """The symbols that the statement's truth can depend on. Every mean depends on n."""
        return self.symbols_of(n, *self.written[0], *self.written[1])

    @property
    def shadowed(self) -> frozenset[Symbol]:
        """Indices that are free in a hypothesis on a sequence, but bound in a conclusion or an output."""
        given, claims = self.written
        free = depends(Tuple(*(part for part in given if part.has(Iterate, Weight))))
        return free & _bound(Tuple(*claims, *Tuple(*given).atoms(Uniform)))

    @cached_property
    def run(self) -> Run:
        """The hypotheses that define iterates, inside `algorithm` or not."""
        hypotheses = self._written_out(self.written[0])
        for written, prescribed in zip(self.written[0], hypotheses, strict=True):
            if written != prescribed and readings(written):
                head = likeliest(written).head
                values = {key: value for key, value in self.parameters.items() if key in depends(written)}
                if substitute(head, values) not in (line.head for line in readings(prescribed)):
                    raise ValueError(
                        f"With the values in `where`, {text(written)} no longer defines {text(head)}."
                    )
        return define(hypotheses, filter(is_scalar, hypotheses))

    @cached_property
    def hypotheses(self) -> tuple[Claim, ...]:
        _ = self.run
        return self._written_out(self.written[0])

    @cached_property
    def written_lines(self) -> frozenset[Claim]:
        """The hypotheses that define iterates, as they were written."""
        written = dict(zip(self.hypotheses, self.written[0], strict=True))
        return frozenset(written[line.claim] for line in self.run.lines)

    @cached_property
    def conclusions(self) -> tuple[Claim, ...]:
        if not self.claims:
            raise Refused(f"{self.id} claims nothing.")
        return self._written_out(self.written[1])

    @cached_property
    def obligations(self) -> list[Claim]:
        """What a proof must show as well: loops' counts are defined, and so is what `where` would cancel."""
        found = {need for conclusion in self.conclusions for need in _of_counts(conclusion, conditions)}
        given, claims = self.written
        counts = [need for part in claims for need in _of_counts(part, lambda count: [le(0, count)])]
        for to_prove, parts in ((False, given), (True, (*claims, *counts))):
            for part in parts:
                found |= cancelled(part, self.parameters, to_prove=to_prove, through=self.behind(part)[1:])
        return sorted(found, key=Basic.sort_key)

    def _written_out(self, claims: Sequence[Claim]) -> tuple[Claim, ...]:
        parameters = self.parameters
        for part in claims:
            sort(part)
        written = tuple(substitute(part, parameters) for part in claims)
        for part in written:
            sort(part)
            _require_ranges(part)
        return written

    @property
    def bound(self) -> Expr:
        """The right side of the last conclusion, in SymPy's own functions, for plots and arithmetic."""
        return as_sympy(self.conclusions[-1].args[1])


def is_scalar(claim: Claim) -> bool:
    """Whether the claim compares two numbers that depend on the parameters alone."""
    return isinstance(claim, Relation) and not claim.has(Term, Vector)


@memoised
def guards(e: Basic) -> tuple[Claim, ...]:
    """Claims that hold, and can be evaluated, just when every part of e is defined."""
    return tuple(_guards(e))


def _guards(e: Basic) -> Iterator[Claim]:
    ranges, body = ((e.args[1:],), e.args[0]) if isinstance(e, Sum) else loops(e)
    if ranges:
        for outer, part in (*_counts(ranges), (ranges, body)):
            yield from (_inside(outer, guard) for guard in guards(part))
        return
    for arg in e.args:
        yield from guards(arg)
    if isinstance(e, Batch | Hit):
        yield le(1, e.args[isinstance(e, Batch)])
    elif isinstance(e, Coin):
        yield from (le(0, e.args[0]), le(e.args[0], 1))
    elif isinstance(e, Uniform):
        # A range that depends on another index may be empty at times, as long as something can be drawn.
        picks = e.picks()[1]
        fixed = [count for _, count in picks if not depends(count) & dict(picks).keys()]
        yield from (le(1, count) for count in fixed)
        if len(fixed) < len(picks):
            yield le(1, reduce(lambda inner, span: Sum(inner, *span), reversed(picks), S.One))
    elif isinstance(e, power | log) or (isinstance(e, Pow) and e.exp < 0):
        yield le(e, e)


def _counts(ranges: Sequence[Range]) -> Iterator[tuple[Sequence[Range], Expr]]:
    """Each loop's count, with the loops around it."""
    return ((ranges[:depth], count) for depth, (_, count) in enumerate(ranges))


def _of_counts(stated: Claim, says: Callable[[Expr], Iterable[Claim]]) -> Iterator[Claim]:
    """Claims on the count of each loop at any depth, each under the quantifiers that are around it."""
    ranges, body = loops(stated)
    for outer, count in _counts(ranges):
        yield from (_inside(outer, need) for need in says(count))
    if isinstance(body, Forall):
        for need in _of_counts(body.args[2], says):
            yield _inside(ranges, Forall(*body.args[:2], need))


def _inside(ranges: Sequence[Range], claim: Claim) -> Claim:
    return reduce(lambda body, span: each(span, body), reversed(ranges), claim)


@cache
def _bound(e: Basic) -> frozenset[Symbol]:
    return (binds(e, 0) - HIDDEN).union(*map(_bound, e.args))


def _require_ranges(stated: Claim) -> None:
    """The indices of `each` and `uniform` are distinct integers. A count uses only earlier ones."""
    ranges, body = loops(stated)
    if isinstance(body, Forall):
        _require_ranges(body.args[2])
    ranges += tuple(body.picks()[1]) if isinstance(body, Uniform) else ()
    for depth, (index, count) in enumerate(ranges):
        later = [other for other, _ in ranges[depth:]]
        if later.count(index) > 1:
            raise ValueError(f"The index {index} is repeated in {text(stated)}: rename one.")
        if early := depends(count) & set(later):
            raise ValueError(
                f"The index {min(early, key=str)} is used outside its own range in {text(stated)}."
            )
        if not (is_integer(index) and fits(count, "z")):
            raise ValueError(
                f"The index {index} and its count {text(count)} must be integers, and not random."
            )
