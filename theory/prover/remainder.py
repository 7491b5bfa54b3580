"""What is left of a goal once the given facts are subtracted, and ways to account for it."""

from collections.abc import Callable, Iterator, Sequence

from sympy import Expr, S, default_sort_key

from theory.checker import rules
from theory.checker.algebra import expand, term
from theory.checker.draws import fresh, time_of
from theory.checker.rules import Fact
from theory.checker.syntax import subterms
from theory.checker.terms import Batch, Coin, E, Hit, Relation, dot, eq, f, le
from theory.inequalities.certificate import expression
from theory.inequalities.combinations import certify
from theory.inequalities.facts import is_zero
from theory.inequalities.scope import Scope
from theory.inequalities.squares import coefficients, completed
from theory.prover.known import Context
from theory.prover.matching import match, squares_in


def simplified(
    p: Context, e: Expr, updates: Sequence[Fact], equations: Sequence[Fact] = ()
) -> tuple[Expr, list[Fact]]:
    """e with updates unfolded, equations put in and draws averaged out, and the steps that lead there."""
    steps = []

    def apply(equation: Fact) -> None:
        nonlocal e
        old, new = equation.claim.args
        if e.has(old) and old != new:
            steps.append(p.accept(rules.rewrite(e, equation)).fact)
            e = steps[-1].claim.args[1]

    for equation in (*equations, *updates, *equations):
        apply(equation)
    for time in sorted(set(map(time_of, subterms(e, Batch, Coin, Hit))), key=default_sort_key, reverse=True):
        for mean in sorted(subterms(e, E), key=default_sort_key):
            if fresh(mean, time):
                apply(p.accept(rules.tower(mean.args[0], time)).fact)
    for equation in equations:
        # The mean of <grad f_i(x*), u> shows grad f(x*) only once it is expanded.
        if (expanded := expression(expand(e))).has(equation.claim.args[0]):
            apply(p.accept(rules.combine(eq(e, expanded), [])).fact)
            apply(equation)
    return e, steps


def reduced(p: Context, fact: Fact, updates: Sequence[Fact], equations: Sequence[Fact] = ()) -> Fact:
    """The same fact in simplified terms."""
    slack, steps = simplified(p, fact.claim.slack, updates, equations)
    terms = [(S.One, step) for step in (fact, *steps)]
    return p.accept(rules.combine(fact.claim.func(0, slack), terms)).fact if steps else fact


def closings(
    scope: Scope, goal: Relation, written: Expr, facts: list[Fact], simplify: Callable[[Fact], Fact]
) -> Iterator[list[tuple[Expr, Fact | None]]]:
    """Terms that add up to a goal 0 <= rest: by matching coefficients, by a scalar search, by new squares.

    The rest is what `simplify` made of the `written` term.
    """
    relation, rest = goal.func, goal.slack
    if any(coefficients(rest)):
        norms = [] if relation is eq else [scope.prove(le(0, square)) for square in squares_in(written)]
        candidates = [*facts, *(simplify(norm) for norm in norms if norm)]
        multipliers = match(rest, [fact.claim.slack for fact in candidates], scope)
        if chosen := [(q, fact) for q, fact in zip(multipliers, candidates, strict=True) if q != 0]:
            remainder = expression(expand(rest - sum(q * fact.claim.slack for q, fact in chosen)))
            yield [(S.One, _signed(scope, relation(0, remainder), facts)), *chosen]
    yield [(S.One, _signed(scope, relation(0, rest), facts))]
    if relation is not eq and rest.has(dot):
        for chosen in _shares(scope, rest, facts):
            found, remainder = completed(
                scope, rest - sum(q * fact.claim.slack for q, fact in chosen), simplify
            )
            if found:
                yield [(S.One, _signed(scope, relation(0, remainder), facts)), *chosen, *found]


def _shares(scope: Scope, rest: Expr, facts: list[Fact]) -> Iterator[list[tuple[Expr, Fact]]]:
    """Multiples of the facts that cancel what no square can, such as values of f; or all that they can."""

    def values(e: Expr) -> Expr:
        return expression({u: q for u, q in expand(e).items() if not term(u).has(dot)})

    # f(x*) = f* lets a fact about one of them cancel the other.
    facts = [*facts, *(fact for fact in scope.scalars if isinstance(fact.claim, eq) and fact.claim.has(f))]
    seen = []
    for part in (values, S):
        multipliers = match(part(rest), [part(fact.claim.slack) for fact in facts], scope)
        if multipliers not in seen:
            seen.append(multipliers)
            yield [(q, fact) for q, fact in zip(multipliers, facts, strict=True) if q != 0]


def _signed(scope: Scope, goal: Relation, facts: list[Fact]) -> Fact | None:
    if not facts or is_zero(goal.slack):
        return scope.prove(goal)
    inner = scope.assuming()
    for fact in facts:
        inner.learn(fact)
    return inner.prove(goal) or (None if isinstance(goal, eq) else certify(inner, goal, facts))
