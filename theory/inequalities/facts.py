"""The facts at hand, and the bookkeeping of a search for more. A search that fails returns None."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Self

from sympy import Expr

from theory.checker import rules
from theory.checker.algebra import clear, expand
from theory.checker.functions import inert
from theory.checker.rules import Fact
from theory.checker.syntax import sort
from theory.checker.terms import Claim, Refused, Relation

ONE = rules.specialise(rules.axiom("one"), {})
# Side conditions nest no deeper than this, so that every search ends.
DEEPEST = 24


@cache
def instance(name: str, order: int = 3, **values: Expr) -> Fact:
    """An axiom at these values of its variables, with its side conditions still open."""
    general = rules.axiom(name, order)
    variables = {variable.name: variable for variable in general.claim.args[0]}
    return rules.specialise(general, {variables[key]: inert(value) for key, value in values.items()})


@cache
def is_zero(e: Expr) -> bool:
    return not clear(expand(e))[0]


@cache
def _in_order(claims: frozenset[Claim]) -> tuple[Claim, ...]:
    return tuple(sorted(claims, key=Claim.sort_key) if len(claims) > 1 else claims)


class Facts(ABC):
    """Assumptions, and all that has been proved from them so far."""

    one = ONE

    def __init__(self, assumed: Iterable[Claim], outer: Self | None = None) -> None:
        self.assumed: frozenset[Claim] = outer.assumed if outer else frozenset()
        self.proved: dict[Claim, Fact] = dict(outer.proved) if outer else {}
        self.known: list[Fact] = list(outer.known) if outer else []
        self.scalars: list[Fact] = list(outer.scalars) if outer else []
        self.depth: int = outer.depth if outer else 0
        self._failed: set[Claim] = set()
        # Claims under way, and whether a nested search gave up because it needed one of them.
        self._open: dict[Claim, bool] = {}
        for hypothesis in assumed:
            self.assumed |= {hypothesis}
            self.learn(rules.assume(hypothesis))

    def assuming(self, *claims: Claim) -> Self:
        return type(self)(claims, self)

    def learn(self, fact: Fact) -> None:
        """Offer the fact to every later search."""
        self.proved[fact.claim] = fact
        self.known.append(fact)
        if isinstance(fact.claim, Relation) and sort(fact.claim.slack) == "s":
            self.scalars.append(fact)
        self._reconsider()

    def _reconsider(self) -> None:
        self._failed.clear()

    def settle(self, fact: Fact | None) -> Fact | None:
        """The fact with every side condition discharged."""
        if fact is None or fact.hypotheses <= self.assumed:
            return fact
        proofs = []
        for condition in _in_order(fact.hypotheses - self.assumed):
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
        if is_open := claim in self._open:
            self._open[claim] = True
        if (fact := self.proved.get(claim)) or is_open or claim in self._failed or self.depth > DEEPEST:
            return fact
        self._open[claim] = False
        self.depth += 1
        try:
            fact = next(filter(None, self._attempts(claim)), None)
        except Refused:
            fact = None  # A step that the search chose is its own failure, and no mistake in the proof.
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

    @abstractmethod
    def _attempts(self, claim: Claim) -> Iterator[Fact | None]:
        """The searches for a proof, cheapest first."""
