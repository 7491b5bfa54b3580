"""Hypotheses in scope, and side conditions proved from them. A search that fails returns None."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from sympy import Expr, Rational

from theory.checker import rules
from theory.checker.algebra import UNIT, clear, expand
from theory.checker.functions import inert
from theory.checker.rules import Fact
from theory.checker.syntax import depends, sort
from theory.checker.terms import Claim, Forall, Relation, eq, le, lt
from theory.inequalities import combinations, signs

ONE = rules.specialise(rules.axiom("one"), {})
# Side conditions nest no deeper than this, so that every search ends.
DEEPEST = 24


@cache
def instance(name: str, order: int = 3, **values: Expr) -> Fact:
    """An axiom at these values of its variables, with its side conditions still open."""
    general = rules.axiom(name, order)
    variables = {variable.name: variable for variable in general.claim.args[0]}
    return rules.specialise(general, {variables[key]: inert(value) for key, value in values.items()})


def is_zero(e: Expr) -> bool:
    return not clear(expand(e))[0]


class Scope:
    """Assumptions, and all that has been proved from them so far."""

    one = ONE

    def __init__(self, assumed: Iterable[Claim], outer: Scope | None = None) -> None:
        self.assumed: frozenset[Claim] = outer.assumed if outer else frozenset()
        self.proved: dict[Claim, Fact] = dict(outer.proved) if outer else {}
        self.known: list[Fact] = list(outer.known) if outer else []
        self.scalars: list[Fact] = list(outer.scalars) if outer else []
        self.depth: int = outer.depth if outer else 0
        self.order: signs.Order = signs.Order(self, outer.order.comparing if outer else False)
        self._failed: set[Claim] = set()
        # Claims under way, and whether a nested search gave up because it needed one of them.
        self._open: dict[Claim, bool] = {}
        for hypothesis in assumed:
            self.assumed |= {hypothesis}
            self.learn(rules.assume(hypothesis))

    def assuming(self, *claims: Claim) -> Scope:
        return Scope(claims, self)

    def learn(self, fact: Fact) -> None:
        """Offer the fact to every later search."""
        self.proved[fact.claim] = fact
        self.known.append(fact)
        if isinstance(fact.claim, Relation) and sort(fact.claim.slack) == "s":
            self.scalars.append(fact)
        self._reconsider()

    def _reconsider(self) -> None:
        self._failed.clear()
        self.order.forget()

    def settle(self, fact: Fact | None) -> Fact | None:
        """The fact with every side condition discharged."""
        if fact is None or fact.hypotheses <= self.assumed:
            return fact
        proofs = []
        for condition in sorted(fact.hypotheses - self.assumed, key=lambda c: c.sort_key()):
            if (proof := self.prove(condition)) is None:
                return None
            proofs.append(proof)
        return rules.discharge(fact, proofs)

    def law(self, name: str, order: int = 3, **values: Expr) -> Fact | None:
        return self.settle(instance(name, order, **values))

    def combine(self, claim: Claim, terms: Sequence[tuple[Expr | int, Fact | None]]) -> Fact | None:
        facts = [(inert(multiplier), fact) for multiplier, fact in terms if fact is not None]
        return self.settle(rules.combine(claim, facts)) if len(facts) == len(terms) else None

    def prove(self, claim: Claim) -> Fact | None:
        if claim in self._open:
            self._open[claim] = True
        if claim in self.proved or claim in self._failed or claim in self._open or self.depth > DEEPEST:
            return self.proved.get(claim)
        self._open[claim] = False
        self.depth += 1
        try:
            fact = next(filter(None, self._attempts(claim)), None)
        finally:
            self.depth -= 1
            was_needed = self._open.pop(claim)
        if fact is None:
            self._failed.add(claim)
        else:
            self.proved[claim] = fact
            if was_needed:
                self._reconsider()
        return fact

    def _attempts(self, claim: Claim) -> Iterator[Fact | None]:
        if isinstance(claim, Forall):
            yield self._universal(claim)
        if not isinstance(claim, Relation):
            return
        yield from self._restated(claim)
        if claim.slack.is_Rational or sort(claim.slack) == "v":
            return
        if isinstance(claim, eq):
            yield self.law("antisymmetry", a=claim.args[0], c=claim.args[1])
            return
        if claim.args[0] == 0:
            yield from signs.by_shape(self, claim)
        elif not claim.slack.is_Add:
            yield self.combine(claim, [(1, self.prove(claim.func(0, claim.slack)))])
        if claim.args[0] != 0 or claim.slack.is_Add:
            yield combinations.resolve(self, claim)
            yield combinations.split(self, claim)
            yield combinations.certify(self, claim)

    def _universal(self, claim: Forall) -> Fact | None:
        variables, premises, body = claim.args
        inner = self.assuming(*premises)
        for fact in self.known:
            alike = isinstance(fact.claim, Forall) and fact.claim.args[0] == variables
            if alike and (special := inner.settle(rules.specialise(fact, {}))):
                inner.learn(special)
        proof = inner.prove(body)
        if proof is None or any(depends(h) & set(variables) for h in proof.hypotheses - set(premises)):
            return None
        return rules.generalise(proof, variables, premises)

    def _restated(self, claim: Relation) -> Iterator[Fact | None]:
        """The claim as an identity, as a comparison of numbers, or as a known fact in other words."""
        slack = expand(claim.slack)
        if not isinstance(claim, lt) and is_zero(claim.slack):
            yield self.combine(claim, [])
        if not isinstance(claim, eq) and set(slack) == {UNIT} and slack[UNIT] > 0:
            yield self.combine(claim, [(Rational(slack[UNIT]), ONE)])
        allowed = {le: (le, lt, eq), lt: (lt,), eq: (eq,)}[type(claim)]
        for fact in self.known:
            if isinstance(fact.claim, allowed) and expand(fact.claim.slack) == slack:
                yield self.combine(claim, [(1, fact)])
