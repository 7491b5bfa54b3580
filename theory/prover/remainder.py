"""What is left of a goal once the given facts are subtracted, and ways to account for it."""

from collections.abc import Iterator, Sequence

from sympy import Expr, S, default_sort_key

from theory.checker import rules
from theory.checker.algebra import expand
from theory.checker.draws import fresh, time_of
from theory.checker.rules import Fact
from theory.checker.terms import Batch, Coin, E, Hit, Relation, eq, le
from theory.inequalities.certificate import expression
from theory.inequalities.combinations import certify
from theory.inequalities.facts import is_zero
from theory.inequalities.scope import Scope
from theory.prover.known import Context
from theory.prover.squares import coefficients, match, squares_in


def simplified(p: Context, e: Expr, equations: Sequence[Fact]) -> tuple[Expr, list[Fact]]:
    """e with updates unfolded and draws averaged out, and the equations that lead there."""
    steps = []

    def apply(equation: Fact) -> None:
        nonlocal e
        old, new = equation.claim.args
        if e.has(old) and old != new:
            steps.append(p.accept(rules.rewrite(e, equation)).fact)
            e = steps[-1].claim.args[1]

    for equation in equations:
        apply(equation)
    for time in sorted(set(map(time_of, e.atoms(Batch, Coin, Hit))), key=default_sort_key, reverse=True):
        for mean in sorted(e.atoms(E), key=default_sort_key):
            if fresh(mean, time):
                apply(p.accept(rules.tower(mean.args[0], time)).fact)
    return e, steps


def reduced(p: Context, fact: Fact, equations: Sequence[Fact]) -> Fact:
    """The same fact in simplified terms."""
    slack, steps = simplified(p, fact.claim.slack, equations)
    terms = [(S.One, step) for step in (fact, *steps)]
    return p.accept(rules.combine(fact.claim.func(0, slack), terms)).fact if steps else fact


def closings(
    p: Context, relation: type[Relation], rest: Expr, written: Expr, facts: list[Fact], equations: list[Fact]
) -> Iterator[list[tuple[Expr, Fact | None]]]:
    """Terms that add up to the rest: by matching coefficients, then by a scalar search alone."""
    if any(coefficients(rest)):
        norms = [] if relation is eq else [p.scope.prove(le(0, square)) for square in squares_in(written)]
        candidates = [*facts, *(reduced(p, norm, equations) for norm in norms if norm)]
        multipliers = match(rest, [fact.claim.slack for fact in candidates], p.scope)
        if chosen := [(q, fact) for q, fact in zip(multipliers, candidates, strict=True) if q != 0]:
            remainder = expression(expand(rest - sum(q * fact.claim.slack for q, fact in chosen)))
            yield [(S.One, _signed(p.scope, relation(0, remainder), facts)), *chosen]
    yield [(S.One, _signed(p.scope, relation(0, rest), facts))]


def _signed(scope: Scope, goal: Relation, facts: list[Fact]) -> Fact | None:
    if not facts or is_zero(goal.slack):
        return scope.prove(goal)
    inner = scope.assuming()
    for fact in facts:
        inner.learn(fact)
    return inner.prove(goal) or (None if isinstance(goal, eq) else certify(inner, goal, facts))
