"""The steps that a proof is written in."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from sympy import Expr, Symbol, sympify

from theory.checker import functions, rules
from theory.checker.axioms import u as any_vector
from theory.checker.functions import exp
from theory.checker.rules import Fact
from theory.checker.syntax import sort, substitute
from theory.checker.terms import (
    Claim,
    Forall,
    Refused,
    Relation,
    Sum,
    Uniform,
    below,
    claim,
    dot,
    eq,
    f,
    grad,
    le,
    lt,
    sq,
)
from theory.inequalities.certificate import expression
from theory.inequalities.facts import instance, is_zero
from theory.inequalities.scope import Scope
from theory.prover.known import Context, Known, Note, Unproved
from theory.prover.remainder import closings, reduced, simplified
from theory.prover.squares import coefficients, match
from theory.statements.hypotheses import Named
from theory.statements.lines import Line, readings
from theory.symbols import L

__all__ = ["Known", "Proof", "Unproved"]


class Theorem(Protocol):
    """What a proof needs of a `Statement` that it cites."""

    @property
    def id(self) -> str: ...
    @property
    def theorems(self) -> Sequence[Fact]: ...


class Proof(Context):
    """Hypotheses in scope, the statement's goals, and the steps that lead from one to the other."""

    def __init__(
        self,
        scope: Scope,
        goals: Sequence[Claim] = (),
        where: Mapping[Symbol, Expr] | None = None,
        lines: Sequence[Line] = (),
    ) -> None:
        super().__init__(scope, where)
        self.goals, self.lines = tuple(goals), lines
        self.premises: tuple[Claim, ...] = ()
        self.range: tuple[Symbol, Expr] | None = None
        self.outer = self
        self.notes: list[Note] = []  # Inner scopes add to the same list.

    @property
    def goal(self) -> Claim:
        return self.goals[-1]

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
        averaged out by the tower rule.
        """
        reason = "the algorithm" if unfold else ""
        return self._noted(self._show(self.read(goal), by, using, unfold), reason, goal)

    def _noted(self, known: Known, reason: str, written: Claim | None = None) -> Known:
        self.notes.append(Note(known.fact, known.fact.claim if written is None else claim(written), reason))
        return known

    def _show(
        self, goal: Claim, by: Known | None, using: Sequence[Known] = (), unfold: Sequence[Expr] = ()
    ) -> Known:
        if by is not None and by.fact.claim == goal:
            return self.accept(by.fact)
        if not isinstance(goal, Relation):
            return self.fact(goal)
        equations = [self.update(iterate).fact for iterate in unfold]
        terms = [] if by is None else [(sympify(1), self.accept(by.fact).fact)]
        difference = goal.slack - sum(fact.claim.slack for _, fact in terms)
        rest, steps = simplified(self, difference, equations)
        terms += [(sympify(-1), step) for step in steps]
        strict = isinstance(goal, lt) and not (by is not None and isinstance(by.fact.claim, lt))
        relation = lt if strict else eq if isinstance(goal, eq) else le
        if not strict and is_zero(rest):
            return self.accept(rules.combine(goal, terms))
        facts = [reduced(self, self.accept(known.fact).fact, equations) for known in using]
        for extra in closings(self, relation, rest, difference, facts, equations):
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

    def square(self, u: Expr) -> Known:
        """0 <= |u|^2 for a vector, 0 <= u^2 for a number."""
        return self.axiom("norm", u=u) if sort(self.read(u)) == "v" else self.axiom("square", a=u)

    def young(self, u: Expr, w: Expr, weight: Expr | int) -> Known:
        """2 <u, w> <= |u|^2 / weight + weight |w|^2."""
        return self.show(
            le(2 * dot(u, w), sq(u) / weight + weight * sq(w)), self.square(u - weight * w) / weight
        )

    def descent(self, u: Expr, w: Expr) -> Known:
        """f(w) <= f(u) + <grad f(u), w - u> + L/2 |w - u|^2, as the mean of the components' inequalities."""
        components = Known(rules.axiom("descent"), self).at(u=u, w=w).mean()
        goal = le(f(w), f(u) + dot(grad(u), w - u) + L / 2 * sq(w - u))
        return self._noted(self.combine(goal, [(1, components)]), "smoothness")

    def raised(self, known: Known, power: Expr) -> Known:
        """a^power <= c^power from 0 < a <= c, for power >= 0."""
        weak = self._show(le(known.lhs, known.rhs), known)
        general = instance("power-monotone", a=known.lhs, c=known.rhs, p=self.read(power))
        return self.accept(rules.discharge(general, [weak.fact]))

    def exp_monotone(self, known: Known) -> Known:
        """exp(a) <= exp(c) from a <= c."""
        a, c = known.lhs, known.rhs
        return self.combine(
            le(exp(a), exp(c)), [(exp(a), self.axiom("exp-tangent", a=c - a)), (exp(a), known)]
        )

    def compound(self, rate: Expr, count: Expr) -> Known:
        """(1 + rate)^count <= exp(rate * count), for rate > -1 and count >= 0."""
        return self.show(
            le(functions.power(1 + rate, count), exp(rate * count)),
            self.raised(self.axiom("exp-tangent", a=rate), count),
        )
