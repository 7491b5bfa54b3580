"""Use a "for all" hypothesis without being told where: at a sequence's index, or at the points of a claim."""

from collections.abc import Iterator
from itertools import permutations

from sympy import S

from theory.checker import rules
from theory.checker.rules import Fact
from theory.checker.syntax import COMPONENT, depends, subterms
from theory.checker.terms import Claim, Forall, Iterate, Relation, Vector, Weight, eq, le
from theory.inequalities.facts import Facts, is_zero
from theory.inequalities.squares import completed


def at_indices(scope: Facts, claim: Claim) -> Iterator[Fact]:
    """Hypotheses on sequences of numbers, at the claim's entries. Their ranges are still to be shown."""
    entries = sorted(subterms(claim, Weight), key=str)
    for fact in scope.known.copy() if entries else ():
        if not isinstance(fact.claim, Forall) or fact.claim.has(Iterate, Vector):
            continue
        variables = fact.claim.args[0]
        for pattern in sorted(subterms(fact.claim.args[2], Weight), key=str):
            for entry in (e for e in entries if e.args[0] == pattern.args[0]):
                pairs = list(zip(pattern.args[1:], entry.args[1:], strict=False))
                values = {
                    v: c - (a - v) for v in variables for a, c in pairs if v in depends(a) - depends(a - v)
                }
                if len(values) == len(variables) and all(v.is_integer for v in values):
                    yield rules.specialise(fact, values)


def is_class(claim: Claim) -> bool:
    """Whether the claim is a relation at all points."""
    if not isinstance(claim, Forall):
        return False
    points, premises, body = claim.args
    return all(isinstance(v, Vector) for v in points) and not premises and isinstance(body, Relation)


def at_points(scope: Facts, claim: Forall) -> Iterator[Fact | None]:
    """The body of a class, from another class at the same points, averaged if need be, and from squares."""
    points, _, body = claim.args
    for fact in scope.known.copy() if isinstance(body, le) else ():
        if not is_class(fact.claim) or isinstance(fact.claim.args[2], eq):
            continue
        for chosen in permutations(points, len(fact.claim.args[0])):
            given = rules.specialise(fact, dict(zip(fact.claim.args[0], chosen, strict=True)))
            if COMPONENT in depends(given.claim) - depends(body):
                given = rules.mean(given)
            squares, rest = completed(scope, body.slack - given.claim.slack)
            if not depends(rest) & set(points) or is_zero(rest):
                yield scope.combine(body, [(S.One, given), *squares, (S.One, scope.prove(le(0, rest)))])
