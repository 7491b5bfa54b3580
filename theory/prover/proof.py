"""A proof's goals, and its inner scopes: for an index, an induction or a case."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from sympy import Expr, Symbol, sympify

from theory.checker import rules
from theory.checker.syntax import substitute
from theory.checker.terms import (
    Claim,
    Refused,
    Sum,
    below,
    le,
    lt,
)
from theory.inequalities.scope import Scope
from theory.prover.known import Known, Unproved
from theory.prover.lemmas import Lemmas
from theory.statements.hypotheses import points_of
from theory.statements.lines import Line

__all__ = ["Known", "Proof", "Unproved"]


class Proof(Lemmas):
    """Hypotheses in scope, the statement's goals, and the steps that lead from one to the other."""

    def __init__(
        self,
        scope: Scope,
        goals: Sequence[Claim] = (),
        where: Mapping[Symbol, Expr] | None = None,
        lines: Sequence[Line] = (),
    ) -> None:
        super().__init__(scope, where, lines)
        self.goals = tuple(goals)
        self.premises: tuple[Claim, ...] = ()
        self.range: tuple[Symbol, Expr] | None = None
        self.outer = self

    @property
    def goal(self) -> Claim:
        return self.goals[-1]

    def assuming(self, *premises: Claim) -> Proof:
        """An inner scope. What is proved in it comes out through `forall`, `sum`, `induction` or `cases`."""
        read = tuple(map(self.read, premises))
        inner = Proof(Scope(read, self.scope), self.goals, self.where, self.lines)
        inner.premises, inner.outer, inner.notes = read, self, self.notes
        inner.spellings = self.spellings
        return inner

    def within(self, index: Symbol, count: Expr) -> Proof:
        """The scope of index = 0, ..., count - 1."""
        inner = self.assuming(*below(index, self.read(count)))
        inner.range = (index, self.read(count))
        return inner

    def _span(self) -> tuple[Symbol, Expr]:
        if self.range is None:
            raise Refused("This step needs the scope of an index: open one with within(t, m).")
        return self.range

    def forall(self, known: Known, *variables: Symbol) -> Known:
        """Leave this scope: the fact holds wherever its premises do. The variable defaults to its index."""
        fact = rules.generalise(self.accept(known.fact).fact, variables or self._span()[:1], self.premises)
        return self.outer.accept(fact)

    def for_all(self, proves: Callable[..., Known]) -> Known:
        """The fact at all points, from a function that proves it at the points that it is given."""
        points = points_of(proves)
        return self.accept(rules.generalise(self.accept(proves(*points).fact).fact, points, []))

    def sum(self, known: Known) -> Known:
        """Leave this scope by adding the fact up over its index."""
        total = rules.summed(known.fact.claim, *self._span())
        return self.outer.accept(rules.discharge(total, [self.forall(known).fact]))

    def telescope(self, step: Known, potential: Expr, gain: Expr) -> Known:
        """From gain(t) + potential(t + 1) <= potential(t), get sum(gain) + potential(m) <= potential(0)."""
        (t, m), potential, gain = self._span(), self.read(potential), self.read(gain)
        first, following, last = (substitute(potential, {t: sympify(a)}) for a in (0, t + 1, m))
        total = self.sum(self._show(le(gain + following, potential), step))
        collapse = self.outer.accept(rules.telescoping(potential, t, m))
        result = self.outer.combine(le(Sum(gain, t, m) + last, first), [(1, total), (-1, collapse)])
        return self._noted(result, "telescoping")

    def induction(self, goal: Claim, base: Known, step: Known) -> Known:
        """Leave this scope with the goal for its index up to and including the count.

        The step is the goal at index + 1, proved in `self.assuming(goal)`.
        """
        (t, m), goal = self._span(), self.read(goal)
        start = self.outer._show(substitute(goal, {t: sympify(0)}), base)
        passed = self.assuming(goal)._show(substitute(goal, {t: t + 1}), step)
        general = rules.generalise(passed.fact, [t], [*self.premises, goal])
        result = rules.discharge(rules.induction(goal, t, m), [start.fact, general])
        return self._noted(self.outer.accept(result), "induction")

    def split(self, condition: Claim) -> tuple[Proof, Proof]:
        """The scopes of a <= c and of c < a."""
        a, c = self.read(condition).args
        return self.assuming(condition), self.assuming(lt(c, a))

    def cases(self, condition: Claim, if_true: Known, if_false: Known) -> Known:
        """Join one claim proved in both scopes of `split(condition)`."""
        return self.accept(rules.cases(self.read(condition), if_true.fact, if_false.fact))
