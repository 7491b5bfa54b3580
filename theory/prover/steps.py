"""The steps that a proof takes within one scope."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Protocol

from sympy import Expr, S, Symbol

from theory.checker import rules
from theory.checker.axioms import u as any_vector
from theory.checker.rules import Fact
from theory.checker.syntax import substitute
from theory.checker.terms import (
    Claim,
    Forall,
    Refused,
    Relation,
    Uniform,
    claim,
    eq,
    le,
    lt,
)
from theory.inequalities.certificate import expression
from theory.inequalities.facts import is_zero
from theory.inequalities.scope import Scope
from theory.inequalities.squares import coefficients
from theory.prover.known import Context, Known, Note, Unproved
from theory.prover.matching import match
from theory.prover.remainder import closings, reduced, simplified
from theory.statements.hypotheses import Named
from theory.statements.lines import Line, readings


class Theorem(Protocol):
    """What a proof needs of a `Statement` that it cites."""

    @property
    def id(self) -> str: ...
    @property
    def theorems(self) -> Sequence[Fact]: ...


class Steps(Context):
    """Start from hypotheses, axioms and other statements, and derive more."""

    def __init__(self, scope: Scope, where: Mapping[Symbol, Expr] | None, lines: Sequence[Line]) -> None:
        super().__init__(scope, where)
        self.lines = lines
        self.notes: list[Note] = []  # Inner scopes add to the same list.

    def fact(self, hypothesis: Claim | Named) -> Known:
        """A hypothesis, or whatever follows from the hypotheses without help."""
        wanted = self.read(hypothesis.claims[-1] if isinstance(hypothesis, Named) else hypothesis)
        if fact := self.scope.prove(wanted):
            return self._noted(Known(fact, self), "the hypotheses", self.spellings[wanted])
        raise Unproved("{} does not follow from the hypotheses.", wanted)

    def axiom(self, name: str, order: int = 3, /, **values: Any) -> Known:
        known = Known(rules.axiom(name, order), self).at(**values)
        return self._noted(known, f"the axiom `{name}`")

    def use(
        self,
        statement: Theorem,
        values: Mapping[Symbol, Any] | None = None,
        /,
        part: int = -1,
        **by_name: Any,
    ) -> Known:
        """A conclusion of a proved statement at these values, with all its hypotheses discharged."""
        cited = rules.cite(statement.theorems[part], statement.id)
        self.notes.append(Note(cited, cited.claim, f"`{statement.id}`", statement))
        return Known(cited, self).at(values, **by_name)

    def have(
        self,
        goal: Claim | Known,
        by: Known | None = None,
        using: Sequence[Known] = (),
        unfold: Sequence[Expr] = (),
    ) -> Known:
        """Like `show`, and later searches in this scope may use the result."""
        known = self.accept(goal.fact) if isinstance(goal, Known) else self.show(goal, by, using, unfold)
        self.scope.learn(known.fact)
        return known

    def show(
        self, goal: Claim, by: Known | None = None, using: Sequence[Known] = (), unfold: Sequence[Expr] = ()
    ) -> Known:
        """Prove the goal as `by`, plus multiples of `using`, of squares and of what is in scope.

        The iterates in `unfold` are first replaced, in order, by their definitions; then the draws are
        averaged out by the tower rule. An equation in `using` is substituted, from left to right. The
        squares are those that completing the square finds in what is left.
        """
        reason = "the algorithm" if unfold else ""
        return self._noted(self._show(self.read(goal), by, using, unfold), reason, goal)

    def _noted(
        self, known: Known, reason: str, written: Claim | None = None, at: Sequence[Expr] = ()
    ) -> Known:
        stated = known.fact.claim if written is None else claim(written)
        self.notes.append(Note(known.fact, stated, reason, points=tuple(at)))
        return known

    def _show(
        self, goal: Claim, by: Known | None, using: Sequence[Known] = (), unfold: Sequence[Expr] = ()
    ) -> Known:
        if by is not None and by.fact.claim == goal:
            return self.accept(by.fact)
        if not isinstance(goal, Relation):
            return self.fact(goal)
        updates = [self.update(iterate).fact for iterate in unfold]
        first = None if by is None else self.accept(by.fact).fact
        facts = [self.accept(known.fact).fact for known in using]
        if equations := [self._oriented(fact) for fact in facts if isinstance(fact.claim, eq)]:
            others = [fact for fact in facts if not isinstance(fact.claim, eq)]
            # An equation that does not help as a substitution may still help as a multiple.
            with suppress(Unproved, Refused):
                return self._closed(goal, first, others, updates, equations)
        return self._closed(goal, first, facts, updates, [])

    def _oriented(self, equation: Fact) -> Fact:
        """An equation replaces its left side by its right, unless the left is a number."""
        left, right = equation.claim.args
        return (
            self.accept(rules.combine(eq(right, left), [(-S.One, equation)])).fact
            if left.is_Rational
            else equation
        )

    def _closed(
        self, goal: Relation, by: Fact | None, using: list[Fact], updates: list[Fact], equations: list[Fact]
    ) -> Known:
        terms = [] if by is None else [(S.One, by)]
        difference = goal.slack - sum(fact.claim.slack for _, fact in terms)
        rest, steps = simplified(self, difference, updates, equations)
        terms += [(-S.One, step) for step in steps]
        strict = isinstance(goal, lt) and not (by is not None and isinstance(by.claim, lt))
        relation = lt if strict else eq if isinstance(goal, eq) else le
        if not strict and is_zero(rest):
            return self.accept(rules.combine(goal, terms))
        self.scope.recall(le(0, rest))
        simplify = partial(reduced, self, updates=updates, equations=equations)
        for extra in closings(self.scope, relation(0, rest), difference, [*map(simplify, using)], simplify):
            ordered = [*extra, *terms] if strict else [*terms, *extra]
            if proof := self.scope.combine(goal, ordered):
                return Known(proof, self)
        leftover = {expression({key: 1}): expression(value) for key, value in coefficients(rest).items()}
        raise Unproved("{} is not shown.", goal, leftover)

    def collect(self, known: Known, basis: Sequence[Expr], unfold: Sequence[Expr] = ()) -> list[Expr]:
        """The coefficients q for which the fact reads 0 <= sum(q * basis), once unfolded and averaged."""
        equations = [self.update(iterate).fact for iterate in unfold]
        slack, *terms = (simplified(self, e, equations)[0] for e in (known.fact.claim.slack, *basis))
        found = match(slack, terms, self.scope)
        self.show(le(0, sum(q * e for q, e in zip(found, basis, strict=True))), known, unfold=unfold)
        return found

    def update(self, iterate: Expr) -> Known:
        """The line of the algorithm that defines this iterate."""
        iterate = self.read(iterate)
        options = [(fact, line) for fact in self.scope.known for line in readings(fact.claim)]
        # The statement's own readings come first, then each equation's plainest.
        options.sort(key=lambda pair: (pair[1] not in self.lines, pair[1] != readings(pair[0].claim)[0]))
        for fact, line in options:
            if (values := line.defining(iterate)) is not None and (found := self._pass(fact, values)):
                known, solved = Known(found, self), eq(iterate, substitute(line.value, values))
                return (
                    known
                    if found.claim == solved
                    else self.combine(solved, [(substitute(line.scale, values), known)])
                )
        raise Unproved("No line of the algorithm is shown to define {} here.", iterate)

    def _pass(self, loop: Fact, values: Mapping[Symbol, Expr]) -> Fact | None:
        """The body of nested loops at these values of the indices, if they are shown to be in range."""
        while isinstance(loop.claim, Forall):
            loop = rules.specialise(loop, {index: values[index] for index in loop.claim.args[0]})
        return self.scope.settle(loop)

    def rewrite(self, e: Expr, equation: Known) -> Known:
        """The equation between e and e with the given equation applied inside it."""
        return self.accept(rules.rewrite(self.read(e), equation.fact))

    def output(self, quantity: Expr) -> Known:
        """E[quantity], a function of the random output, as its mean over the iterates."""
        quantity = self.read(quantity)
        for fact in self.scope.known:
            if isinstance(fact.claim, Uniform) and quantity.has(chosen := fact.claim.args[0]):
                mean = rules.output(fact, any_vector, quantity.xreplace({chosen: any_vector}))
                return self._noted(self.accept(mean), "the random output")
        raise Unproved("{} does not mention the algorithm's random output.", quantity)
