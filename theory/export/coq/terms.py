"""Coq's terms: numbers, vectors, claims and proofs. Unlike SymPy's, they never simplify themselves."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache, reduce
from hashlib import blake2b

NUMBER, VECTOR, CLAIM, PROOF = "R", "Vec", "Prop", "proof"
ARITHMETIC = frozenset({"numeral", "+", "-", "*", "/", "^", "negative", "inverse"})
RELATIONS = frozenset({"=", "<=", "<"})
_VARIABLES = frozenset({"variable", "integer variable", "given"})


class Term:
    """An operation, which is mostly a name in Coq, with its arguments. Equal terms are one object.

    `free` holds the free variables. Those of a proof include the hypotheses that it uses.
    """

    __slots__ = ("_key", "args", "free", "name", "op", "sort")

    def __init__(self, op: str, args: tuple[Term, ...], sort: str, name: str) -> None:
        self.op, self.args, self.sort, self.name = op, args, sort, name
        self._key: tuple[int, str] | None = None
        self.free: frozenset[Term] = frozenset()
        for a in args:  # Where one argument has all the variables, its set is shared.
            if not a.free <= self.free:
                self.free = a.free if self.free <= a.free else self.free | a.free
        if op in _VARIABLES:
            self.free |= {self}
        elif op in ("fun", "forall"):
            self.free -= {args[0]}

    def key(self) -> tuple[int, str]:
        """An order that is the same in every process, so that the exported text is too. Small terms lead."""
        if self._key is None:
            keys = [a.key() for a in self.args]
            digest = blake2b(repr((self.op, self.sort, self.name, keys)).encode(), digest_size=12).hexdigest()
            self._key = 1 + max(keys, default=(0,))[0], digest
        return self._key

    def __lt__(self, other: Term) -> bool:
        return (self._key or self.key()) < (other._key or other.key())

    def with_args(self, args: Iterable[Term]) -> Term:
        return node(self.op, tuple(args), self.sort, self.name)


@cache
def node(op: str, args: tuple[Term, ...], sort: str, name: str, /) -> Term:
    return Term(op, args, sort, name)


def call(op: str, *args: Term, sort: str = NUMBER) -> Term:
    return node(op, args, sort, "")


def variable(name: str, sort: str = NUMBER, *, integer: bool = False) -> Term:
    return node("integer variable" if integer else "variable", (), sort, name)


# A term that is random, or belongs to a component, has one of these free.
OUTCOME, COMPONENT = variable("ω", "Outcome"), variable("i", "Component")
HIDDEN = (OUTCOME, COMPONENT)
COORDINATE = variable("k", "Coordinate")
N, EULER, ORIGIN = call("n"), call("euler"), call("vzero", sort=VECTOR)
AVERAGES = frozenset({"E", "Mean", "Batch", "Sum"})


@cache
def number(value: int | Fraction) -> Term:
    top = node("numeral", (), NUMBER, str(abs(value.numerator)))
    top = call("negative", top) if value < 0 else top
    return top if value.denominator == 1 else call("/", top, number(value.denominator))


ZERO, ONE = number(0), number(1)


def raised(base: Term, count: int) -> Term:
    return node("^", (base,), NUMBER, str(count))


def product(factors: Iterable[Term]) -> Term:
    return reduce(lambda a, c: call("*", a, c), list(factors) or [ONE])


def apply(function: Term, *args: Term, sort: str = PROOF) -> Term:
    return call("apply", function, *args, sort=sort) if args else function


def fun(bound: Term, body: Term) -> Term:
    return call("fun", bound, body, sort="function")


def listed(items: Iterable[Term], sort: str = "Time") -> Term:
    return call("list", *items, sort=sort)


def holds(op: str, *args: Term) -> Term:
    return call(op, *args, sort=CLAIM)


def quantified(binders: Iterable[Term], body: Term) -> Term:
    """The body for all values of the variables among the binders, and under the claims among them."""
    for binder in reversed(list(binders)):
        body = holds("->" if binder.sort == CLAIM else "forall", binder, body)
    return body


def opened(claim: Term) -> tuple[list[Term], Term]:
    """The binders and the body that `quantified` put together."""
    binders = []
    while claim.op in ("forall", "->"):
        binders.append(claim.args[0])
        claim = claim.args[1]
    return binders, claim


def always(claim: Term) -> Term:
    """The claim at every outcome and for every component."""
    return quantified([hidden for hidden in HIDDEN if hidden in claim.free], claim)


def declared(symbol: Term) -> list[Term]:
    """The binders that bring in a variable."""
    return [symbol, holds("integer", symbol)] if symbol.op == "integer variable" else [symbol]


def span(index: Term, count: Term) -> list[Term]:
    """The binders of index = 0, ..., count - 1."""
    return [*declared(index), holds("<=", ZERO, index), holds("<=", index, call("-", count, ONE))]


def substitute(e: Term, values: Mapping[Term, Term]) -> Term:
    """Replace variables, or larger terms, wherever they are free. Binders may capture what is put in."""

    @cache
    def inside(e: Term) -> Term:
        if e in values or not e.args or not any(old.free <= e.free for old in values):
            return values.get(e, e)
        if e.op in ("fun", "forall") and any(e.args[0] in old.free for old in values):
            outer = {old: new for old, new in values.items() if e.args[0] not in old.free}
            return e.with_args([e.args[0], substitute(e.args[1], outer)])
        return e.with_args(map(inside, e.args))

    return inside(e)


@cache
def coordinate(u: Term) -> Term:
    """The k-th coordinate of a vector, as far as Coq computes it."""
    if u is ORIGIN:
        return ZERO
    if u.op in ("+v", "-v", "*v"):
        return call(u.op[0], *(coordinate(a) if a.sort == VECTOR else a for a in u.args))
    if u.op[0] == "v" and u.op[1:] in AVERAGES:
        bound, body = u.args[-1].args
        return call(u.op[1:], *u.args[:-1], fun(bound, coordinate(body)))
    return apply(u, COORDINATE, sort=NUMBER)


def average(op: str, bound: Term, body: Term, *args: Term) -> Term:
    """E, Mean, Batch or Sum, of numbers or of vectors."""
    return call("v" * (body.sort == VECTOR) + op, *args, fun(bound, body), sort=body.sort)
