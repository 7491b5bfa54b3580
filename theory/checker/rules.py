"""Facts, and the only rules that make them.

A rule never checks a side condition itself. It adds the condition to the fact's hypotheses, where it
stays until a proof of it is passed to `discharge`.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, final

from sympy import Expr, S, Symbol, Tuple

from theory.checker import syntax
from theory.checker.algebra import Algebra, add, conditions, term, times
from theory.checker.axioms import axioms
from theory.checker.cancellation import cancelled
from theory.checker.draws import Time, average
from theory.checker.functions import is_integer
from theory.checker.syntax import HIDDEN, OUTCOME, depends, fits, sort, substitute
from theory.checker.terms import (
    Claim,
    E,
    Forall,
    Mean,
    Refused,
    Relation,
    Sum,
    Uniform,
    below,
    eq,
    forall,
    le,
    lt,
)


@final
@dataclass(frozen=True, slots=True, init=False)
class Fact:
    """Wherever all the hypotheses hold, so does the claim.

    `made_by` is the rule's name followed by its arguments, so that a proof can be printed or exported.
    No rule reads it.
    """

    claim: Claim
    hypotheses: frozenset[Claim]
    axioms: frozenset[str]
    statements: frozenset[str]
    made_by: tuple[Any, ...] = field(compare=False, repr=False)

    def __init__(self, *_: object, **__: object) -> None:
        raise Refused("Only the checker's rules make a Fact.")


def _fact(
    made_by: tuple[Any, ...],
    claim: Claim,
    needs: Iterable[Claim],
    sources: Sequence[Fact] = (),
    axiom: str = "",
) -> Fact:
    hypotheses = frozenset(needs)
    _require(all(sort(part) == "c" for part in (claim, *hypotheses)), "A fact is made of claims.")
    used = frozenset({axiom} - {""}).union(*(source.axioms for source in sources))
    cited = frozenset[str]().union(*(source.statements for source in sources))
    fact = object.__new__(Fact)
    for name, value in zip(Fact.__slots__, (claim, hypotheses, used, cited, made_by), strict=True):
        object.__setattr__(fact, name, value)
    return fact


def _require(condition: object, message: str, *details: object) -> None:
    if not condition:
        raise Refused(message.format(*details))


def _defined(*terms: Expr) -> frozenset[Claim]:
    _require(all(fits(e, "a") for e in terms), "Expected scalars or vectors.")
    return frozenset[Claim]().union(*map(conditions, terms))


def assume(claim: Claim) -> Fact:
    return _fact(("assume", claim), claim, [claim])


def axiom(name: str, order: int = 3) -> Fact:
    _require(type(order) is int and order >= 0 and name in axioms(order), "There is no axiom {}.", name)
    return _fact(("axiom", name, order), axioms(order)[name], [], axiom=name)


def cite(fact: Fact, statement: str) -> Fact:
    """The same fact, recorded as a use of that statement."""
    cited = _fact(("cite", fact, statement), fact.claim, fact.hypotheses, [fact])
    object.__setattr__(cited, "statements", frozenset({statement}))
    return cited


def discharge(fact: Fact, proofs: Iterable[Fact]) -> Fact:
    """Replace hypotheses by what their proofs assume."""
    proofs = tuple(proofs)  # Here and below: an iterator would be empty at its second reading.
    left = fact.hypotheses - {proof.claim for proof in proofs}
    return _fact(
        ("discharge", fact, proofs),
        fact.claim,
        left.union(*(proof.hypotheses for proof in proofs)),
        [fact, *proofs],
    )


def generalise(fact: Fact, variables: Iterable[Symbol], premises: Iterable[Claim]) -> Fact:
    """What follows from the premises, and nothing else about the variables, holds for all their values."""
    variables, premises = tuple(variables), tuple(premises)
    left = fact.hypotheses - set(premises)
    tied = [hypothesis for hypothesis in left if depends(hypothesis) & set(variables)]
    _require(not tied, "Cannot generalise over {}: {} is still assumed.", variables, tied)
    return _fact(
        ("generalise", fact, variables, premises), forall(variables, premises, fact.claim), left, [fact]
    )


def specialise(fact: Fact, values: Mapping[Symbol, Expr]) -> Fact:
    """An instance of a universal claim. A variable that is given no value keeps its name."""
    _require(isinstance(fact.claim, Forall), "Only a universal claim has instances.")
    variables, premises, body = fact.claim.args
    for variable, value in values.items():
        typed = fits(value, sort(variable)) and (is_integer(value) or not is_integer(variable))
        _require(variable in variables and typed, "{} cannot be given the value {}.", variable, value)
    opened = Forall(Tuple(), premises, body)
    _, premises, body = substitute(opened, values).args
    needs = cancelled(opened, values, to_prove=False) | _defined(*values.values())
    return _fact(("specialise", fact, dict(values)), body, fact.hypotheses | set(premises) | needs, [fact])


def combine(claim: Relation, terms: Iterable[tuple[Expr, Fact]]) -> Fact:
    """claim = sum(multiplier * fact), as an identity. A strict claim rests on the first term."""
    terms = tuple(terms)
    kinds = [type(fact.claim) for _, fact in terms]
    _require({type(claim), *kinds} <= {le, lt, eq} and sort(claim), "Only relations can be combined.")
    _require(type(claim) is not eq or set(kinds) <= {eq}, "An equation follows only from equations.")
    _require(type(claim) is not lt or kinds[:1] == [lt], "A strict claim needs a strict first term.")
    algebra, needs = Algebra(), set(_defined(*claim.args))
    parts = [algebra.expand(claim.slack)]
    for position, (multiplier, fact) in enumerate(terms):
        _require(fits(multiplier, "s"), "The multiplier {} is not a scalar.", multiplier)
        needs |= fact.hypotheses | _defined(multiplier, *fact.claim.args)
        strict = type(claim) is lt and position == 0
        if type(fact.claim) is not eq and not (multiplier.is_Rational and multiplier > 0):
            needs.add((lt if strict else le)(0, multiplier))
        parts.append(times(algebra.expand(-multiplier), algebra.expand(fact.claim.slack)))
    if leftover := algebra.clear(add(item for part in parts for item in part.items()))[0]:
        raise Refused(f"Not an identity; left over: {sum(q * term(u) for u, q in leftover.items())}.")
    return _fact(("combine", claim, terms), claim, needs | algebra.needs, [fact for _, fact in terms])


def cases(condition: le, if_true: Fact, if_false: Fact) -> Fact:
    """A deterministic a <= c either holds or gives way to c < a."""
    _require(type(condition) is le and sort(condition), "Split on a claim a <= c.")
    _require(not depends(condition) & HIDDEN, "A split must not depend on the draws or on i.")
    _require(if_true.claim == if_false.claim, "The two cases end in different claims.")
    a, c = condition.args
    needs = (if_true.hypotheses - {condition}) | (if_false.hypotheses - {lt(c, a)}) | _defined(a, c)
    return _fact(("cases", condition, if_true, if_false), if_true.claim, needs, [if_true, if_false])


def rewrite(e: Expr, equation: Fact) -> Fact:
    """e equals e with the equation's left side replaced by its right side."""
    _require(type(equation.claim) is eq, "Only an equation rewrites.")
    old, new = equation.claim.args
    _require(sort(old) == sort(new) or new is S.Zero, "The two sides are of different sorts.")
    needs = equation.hypotheses | _defined(e, old, new)
    return _fact(("rewrite", e, equation), eq(e, syntax.replace(e, old, new)), needs, [equation])


def _monotone(claim: Claim, operator: type[Expr], *rest: Expr) -> Relation:
    _require(type(claim) in (le, lt, eq), "Only a relation can be averaged or summed: use .at(...) first.")
    return (eq if type(claim) is eq else le)(*(operator(side, *rest) for side in claim.args))


def expected(fact: Fact) -> Fact:
    return _fact(("expected", fact), _monotone(fact.claim, E), fact.hypotheses, [fact], "monotone-mean")


def mean(fact: Fact) -> Fact:
    return _fact(("mean", fact), _monotone(fact.claim, Mean), fact.hypotheses, [fact], "monotone-mean")


def summed(claim: Relation, t: Symbol, m: Expr) -> Fact:
    """A relation that holds for t = 0, ..., m - 1 holds for the sums."""
    needs = {forall([t], below(t, m), claim), le(0, m)} | _defined(m)
    return _fact(("summed", claim, t, m), _monotone(claim, Sum, t, m), needs, axiom="monotone-mean")


def telescoping(a: Expr, t: Symbol, m: Expr) -> Fact:
    """The sum of a(t + 1) - a(t) over t = 0, ..., m - 1 is a(m) - a(0)."""
    first, following, last = (substitute(a, {t: value}) for value in (S.Zero, t + 1, m))
    needs = _defined(Sum(a, t, m + 1)) | {le(0, m)}
    claim = eq(Sum(following - a, t, m), last - first)
    return _fact(("telescoping", a, t, m), claim, needs, axiom="telescoping")


def induction(claim: Claim, t: Symbol, m: Expr) -> Fact:
    """A claim that holds at 0, and passes from t to t + 1 below m, holds for t = 0, ..., m."""
    _require(is_integer(t) and fits(m, "z") and t not in depends(m), "Induct on an integer, up to another.")
    step = forall([t], [*below(t, m), claim], substitute(claim, {t: t + 1}))
    needs = (
        {substitute(claim, {t: S.Zero}), step} | _defined(m) | cancelled(claim, {t: S.Zero}, to_prove=True)
    )
    needs |= {forall([t], below(t, m), need) for need in cancelled(claim, {t: t + 1}, to_prove=True)}
    return _fact(("induction", claim, t, m), forall([t], below(t, m + 1), claim), needs, axiom="induction")


def tower(e: Expr, time: Time) -> Fact:
    """Under E, the draws of one time may be averaged first."""
    algebra, defined = Algebra(), _defined(e)
    averaged = average(e, time, algebra)
    needs = defined | algebra.needs | _defined(averaged)
    return _fact(("tower", e, time), eq(E(e), E(averaged)), needs, axiom="tower")


def output(choice: Fact, u: Symbol, quantity: Expr) -> Fact:
    """The expectation of a fixed function of u, at the random output, is its mean over the iterates."""
    _require(type(choice.claim) is Uniform and fits(u, "x") and sort(u) == "v", "Expected a uniform output.")
    _require(fits(quantity, "s") and OUTCOME not in depends(quantity), "The quantity must not be random.")
    chosen, (iterate, ranges) = choice.claim.args[0], choice.claim.picks()
    free = depends(quantity).union(*(depends(m) for _, m in ranges))
    _require(not free & {t for t, _ in ranges}, "The quantity and the counts must not use the indices.")
    total = E(substitute(quantity, {u: iterate}))
    for t, m in reversed(ranges):
        total = Sum(total, t, m) / m
    claim = eq(E(substitute(quantity, {u: chosen})), total)
    needs = choice.hypotheses | _defined(*claim.args) | {lt(0, m) for _, m in ranges}
    return _fact(("output", choice, u, quantity), claim, needs, [choice], "uniform-output")


def establish(fact: Fact, stated: Forall) -> Fact:
    """The closed theorem, if the fact is the stated conclusion and assumes only what is stated."""
    variables, premises, conclusion = stated.args
    _require(type(fact) is Fact and fact.claim == conclusion, "The proof ends in another claim.")
    extra = fact.hypotheses - set(premises)
    _require(not extra, "The proof assumes what the statement does not: {}.", set(extra))
    return generalise(fact, variables, premises)
