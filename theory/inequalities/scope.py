"""Hypotheses in scope, and the searches that prove side conditions from them."""

from collections.abc import Iterator
from contextlib import suppress

from sympy import Rational

from theory.checker import rules
from theory.checker.algebra import UNIT, expand
from theory.checker.rules import Fact
from theory.checker.syntax import depends, sort
from theory.checker.terms import Claim, Forall, Refused, Relation, eq, le, lt
from theory.inequalities import combinations, instantiation, signs
from theory.inequalities.facts import ONE, is_zero
from theory.inequalities.order import Order


class Scope(Order):
    """Assumptions, from which `prove` searches for a claim."""

    def _attempts(self, claim: Claim) -> Iterator[Fact | None]:
        if isinstance(claim, Forall):
            if instantiation.is_class(claim):
                yield from (self._general(claim, body) for body in instantiation.at_points(self, claim))
            yield self._universal(claim)
        if not isinstance(claim, Relation):
            return
        self.recall(claim)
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

    def recall(self, claim: Claim) -> None:
        """Learn what the hypotheses say of the entries of number sequences that the claim mentions."""
        with suppress(Refused):
            for instance in instantiation.at_indices(self, claim):
                if instance.claim not in self.proved and (fact := self.settle(instance)):
                    self.learn(fact)

    def _universal(self, claim: Forall) -> Fact | None:
        variables, premises, body = claim.args
        inner = self.assuming(*premises)
        for fact in self.known:
            alike = isinstance(fact.claim, Forall) and fact.claim.args[0] == variables
            if alike and (special := inner.settle(rules.specialise(fact, {}))):
                inner.learn(special)
        return self._general(claim, inner.prove(body))

    def _general(self, claim: Forall, proof: Fact | None) -> Fact | None:
        variables, premises, _ = claim.args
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
