"""The tower rule: a term with the draws of one time averaged out, and the proof that E cannot tell."""

from collections.abc import Iterator
from functools import cache

from theory.export.coq.draws import ANY, is_iterate, uses
from theory.export.coq.identities import expanded, identity, separated
from theory.export.coq.laws import Step
from theory.export.coq.logic import given, integer, introduce, lemma, natural, rule, sign
from theory.export.coq.polynomials import Monomial, value, written_monomial
from theory.export.coq.terms import (
    COMPONENT,
    ONE,
    ORIGIN,
    OUTCOME,
    ZERO,
    N,
    Term,
    call,
    fun,
    holds,
    product,
    raised,
    substitute,
    variable,
)

_DRAWS = ("Batch", "vBatch", "Hit", "Coin")  # Inside a gradient's argument, a batch stays a vector.


@cache
def averaged(e: Term, time: Term) -> Step:
    """What no case fits stays as it is."""
    summands, equation = separated(e, OUTCOME)
    total, proof = ZERO, _unchanged(ZERO, time)[1]
    for c, _, factors in reversed(summands):
        mean, step = _product(factors, time)
        total = call("+", call("*", c, mean), total)
        proof = rule("alike_add", time, rule("alike_scale", time, uses(_not_at(time), c), step), proof)
    return _restated(e, total, time, proof, equation)


def _restated(e: Term, mean: Term, time: Term, proof: Term, equation: Term) -> Step:
    proof = rule("alike_from", time, fun(OUTCOME, e), proof, introduce([OUTCOME], equation))
    return mean, lemma(holds("alike", time, fun(OUTCOME, e), fun(OUTCOME, mean)), proof)


def _unchanged(e: Term, time: Term) -> Step:
    return e, rule("alike_refl", time, uses(ANY, e))


def _not_at(time: Term) -> Term:
    return call("not_at", time, sort="function")


def _random_parts(e: Term, last: tuple[tuple[Term, Term], ...] = ()) -> Iterator[tuple[Term, Term, bool]]:
    """Each draw and iterate, with its latest time, and whether it is inside a sum."""
    if OUTCOME not in e.free:
        return
    if e.op in _DRAWS or is_iterate(e):
        time = e.args[1 if e.op in _DRAWS else -2]
        for index, end in last:
            time = substitute(time, {index: end})
        yield e, time, bool(last)
    if e.op in ("Sum", "vSum"):
        last = ((e.args[1].args[0], call("-", e.args[0], ONE)), *last)
    for a in e.args:
        yield from _random_parts(a, last)


def _order(first: Term, second: Term) -> int | None:
    """-1, 0 or 1 as the first time is earlier, the same or later. None if their form does not tell."""
    for a, c in zip(first.args, second.args, strict=False):
        if (gap := value(expanded(call("-", a, c)))) != 0:
            return None if gap is None else 1 if gap > 0 else -1
    return (len(first.args) > len(second.args)) - (len(first.args) < len(second.args))


def _settled(e: Term, time: Term) -> bool:
    """Whether e reads nothing later than that time. A sum must not read that time's draws either."""
    return all(
        _order(latest, time) in ((-1,) if summed and part.op in _DRAWS else (-1, 0))
        for part, latest, summed in _random_parts(e)
    )


def _fresh(e: Term, time: Term) -> set[Term]:
    return {part for part, own, _ in _random_parts(e) if part.op in _DRAWS and own is time}


def _product(factors: Monomial, time: Term) -> Step:
    e = written_monomial(factors)
    if not _fresh(e, time) or not _settled(e, time):
        return _unchanged(e, time)
    if len(coins := [draw for draw in _fresh(e, time) if draw.op == "Coin"]) == 1:
        return _tossed(e, coins[0], time)
    drawn = frozenset(item for item in factors if _fresh(item[0], time))
    if (step := _drawn(sorted(drawn), time)) is None:
        return _unchanged(e, time)
    known, (before, mean, proof) = written_monomial(factors - drawn), step
    proof = rule("alike_scale", time, uses(_not_at(time), known), proof)
    return _restated(e, call("*", known, mean), time, proof, identity(e, call("*", known, before)))


def _tossed(e: Term, coin: Term, time: Term) -> Step:
    p, side = coin.args[0], variable("side of the coin")
    general, heads, tails = (substitute(e, {coin: outcome}) for outcome in (side, ONE, ZERO))
    rest = introduce([side], uses(call("no_coin_at", time, sort="function"), general))
    chance = given(holds("<=", ZERO, p)), given(holds("<=", p, ONE))
    proof = rule("alike_Coin", time, p, fun(side, fun(OUTCOME, general)), *chance, rest)
    both = call("+", call("*", p, heads), call("*", call("-", ONE, p), tails))
    mean, further = averaged(live := _without_dead_draws(both, time), time)
    if live is not both:
        mean, further = _restated(both, mean, time, further, identity(both, live))
    return mean, rule("alike_trans", time, proof, further)


def _without_dead_draws(e: Term, time: Term) -> Term:
    """A batch that a fallen coin multiplies by 0 must not keep a gradient from counting as known."""
    if not _fresh(e, time):
        return e
    if e.op == "*v" and value(expanded(e.args[0])) == 0:
        return ORIGIN
    return e.with_args(_without_dead_draws(a, time) for a in e.args)


def _drawn(factors: list[tuple[Term, int]], time: Term) -> tuple[Term, Term, Term] | None:
    """A product of terms that each read the batch, in the library's form; its mean; and the proof."""
    leaf, count = factors[0]
    if len(factors) == 1 and leaf.op == "Hit" and count > 0:
        b = leaf.args[0]
        missed = call("power", call("-", ONE, call("/", ONE, N)), b)
        proof = rule("alike_Hit", time, b, COMPONENT, natural(count - 1), integer(b), sign(b))
        return raised(leaf, count), call("-", ONE, missed), proof
    if factors == [(leaf, 1)] and leaf.op in ("Mean", "Coordinates"):
        bound, body = leaf.args[0].args
        mean, proof = averaged(body, time)
        families = (fun(bound, fun(OUTCOME, a)) for a in (body, mean))
        proof = rule(f"alike_{leaf.op}", time, *families, introduce([bound], proof))
        return leaf, call(leaf.op, fun(bound, mean)), proof
    batches = [leaf for leaf, count in factors for _ in range(count if count > 0 else 3)]
    b = leaf.args[0]
    if len(batches) > 2 or any(
        a.op != "Batch" or a.args[0] is not b or _fresh(a.args[3], time) for a in batches
    ):
        return None
    bodies = [a.args[3].args[1] for a in batches]
    families = (fun(COMPONENT, fun(OUTCOME, body)) for body in bodies)
    known = (introduce([COMPONENT], uses(_not_at(time), body)) for body in bodies)
    proof = rule("alike_Batch" + "es" * (len(bodies) - 1), time, b, *families, integer(b), sign(b), *known)
    mean = product(call("Mean", fun(COMPONENT, body)) for body in bodies)
    if len(bodies) == 2:
        share, joint = call("inverse", b), call("Mean", fun(COMPONENT, product(bodies)))
        mean = call("+", call("*", call("-", ONE, share), mean), call("*", share, joint))
    return product(batches), mean, proof
