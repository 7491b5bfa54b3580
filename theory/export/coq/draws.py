"""Which draws a term uses. The library's facts on E hold for terms that use finitely many."""

from functools import cache

from theory.export.coq.logic import argument, by, introduce, lemma, rule
from theory.export.coq.terms import (
    AVERAGES,
    CLAIM,
    COORDINATE,
    OUTCOME,
    Term,
    apply,
    call,
    coordinate,
    fun,
    holds,
    quantified,
    span,
    variable,
)

ANY = call("(@any Draw)", sort="function")
_DRAW, _SLOT = variable("a", "Draw"), variable("slot", "nat")


def is_iterate(e: Term) -> bool:
    return e.op == "apply" and e.args[-1] is OUTCOME


@cache
def uses(allowed: Term, e: Term, ranges: tuple[Term, ...] = ()) -> Term:
    """That e reads finitely many draws, all of them allowed. `ranges` are those of the sums around it."""
    if OUTCOME not in e.free:
        return rule("uses_const", allowed, e)

    def timing(binders: list[Term], draw: Term) -> Term:
        claim = quantified([*ranges, *binders], apply(allowed, draw, sort=CLAIM))
        return apply(by(claim, "timing"), *map(argument, ranges))

    def batch() -> Term:
        return timing([_SLOT], call("Index", e.args[1], _SLOT))

    def of(name: str, *args: Term) -> Term:
        return rule(f"uses_{name}", call("P :=", allowed), *args)

    if is_iterate(e):
        past = timing([_DRAW, holds("earlier", call("time", _DRAW), e.args[-2])], _DRAW)
        proof = of("iterate", apply(*e.args[:-2], sort="Sequence"), e.args[-2], past)
    elif e.op == "Coin":
        proof = of("Coin", *e.args[:2], timing([], call("Toss", e.args[1], e.args[0])))
    elif e.op == "Hit":
        proof = of("Hit", *e.args[:2], e.args[3], batch())
    elif e.op[0] == "v" and e.op[1:] in AVERAGES:
        proof = of("vector", fun(OUTCOME, e), introduce([COORDINATE], uses(allowed, coordinate(e), ranges)))
    elif e.args[-1].op == "fun":
        bound, body = e.args[-1].args
        binders = span(bound, e.args[0]) if e.op == "Sum" else [bound]
        inner = (*(r for r in ranges if bound not in r.free), *binders[2:]) if allowed is not ANY else ()
        own = (*e.args[:-1][:2], fun(bound, fun(OUTCOME, body)), *([batch()] if e.op == "Batch" else []))
        proof = of(e.op, *own, introduce(binders, uses(allowed, body, inner)))
    else:
        holes = {at: variable(f"argument {at}", a.sort) for at, a in enumerate(e.args) if OUTCOME in a.free}
        outer = introduce(list(holes.values()), e.with_args(holes.get(at, a) for at, a in enumerate(e.args)))
        parts = (uses(allowed, e.args[at], ranges) for at in holes)
        proof = rule("uses_one" if len(holes) == 1 else "uses_two", outer, *parts)
    return lemma(holds("uses", allowed, fun(OUTCOME, e)), proof)
