"""Hypotheses that cannot hold together. They imply anything, so a proof from them says nothing."""

from collections.abc import Iterator, Sequence

from sympy import S

from theory.checker.syntax import depends, fits, substitute
from theory.checker.terms import Claim, Forall, Relation, eq, le
from theory.inequalities.contradiction import impossible
from theory.notation.printing import plain, text
from theory.statements.classes import BOUNDED, DOMINATED, LOWER_BOUND, SMOOTH, STRONGLY_CONVEX
from theory.statements.definitions import loops
from theory.statements.hypotheses import Named
from theory.statements.proposition import Proposition, guards, is_scalar
from theory.symbols import L, lam, n, tau

# What problem classes force on their constants, in any dimension but 0. A strongly convex function curves
# by at least lambda, so its gradient is unbounded, and far out it exceeds |grad f|^2 / (2 L) + its minimum.
_FORCED: list[tuple[list[Named], Relation]] = [
    ([STRONGLY_CONVEX, BOUNDED], le(lam, 0)),
    ([STRONGLY_CONVEX, SMOOTH], le(lam, L)),
    ([STRONGLY_CONVEX, SMOOTH, DOMINATED], le(1, 2 * L * tau)),
]

Source = tuple[tuple[str, ...], Relation]  # The names of some hypotheses, and a comparison that they give.


def clash(statement: Proposition) -> str | None:
    """A sentence that names hypotheses of a proved statement which are shown to clash, or None."""
    given = list(_comparisons(statement))
    shown = [
        ((f"their consequence {text(claim)}",), claim) for claim in statement.conclusions if _compares(claim)
    ]
    sources = next((found for found in (given, given + shown) if _clashing(statement, found)), None)
    if sources is None:
        return None
    for source in reversed(sources.copy()):
        if _clashing(statement, fewer := [other for other in sources if other != source]):
            sources = fewer
    names = list(dict.fromkeys(name for some, _ in sources for name in some))
    mentioned = statement.symbols_of(*(claim for _, claim in sources))
    settings = ", ".join(text(eq(key, value)) for key, value in statement.where.items() if key in mentioned)
    return f"The hypotheses clash: nothing meets {' and '.join(names)}{settings and f', with {settings}'}."


def only_constants(statement: Proposition) -> bool:
    """Whether the classes leave only constant functions f, by an argument that the checker cannot follow.

    Bounded gradients and domination bound f above. By Ekeland's principle the gradient is then small near
    the supremum, so domination brings the supremum down to f*.
    """
    return _among(statement, [BOUNDED, DOMINATED, LOWER_BOUND])


def _among(statement: Proposition, classes: Sequence[Named]) -> bool:
    return all(set(named.claims) <= set(statement.written[0]) for named in classes)


def _compares(claim: Claim) -> bool:
    return isinstance(claim, Relation) and all(fits(side, "s") for side in claim.args)


def _needs(claim: Claim) -> list[Relation]:
    """What the parameters must meet for the claim to be defined."""
    return [need for need in guards(claim) if is_scalar(need) and depends(need) <= depends(claim)]


def _clashing(statement: Proposition, sources: Sequence[Source]) -> bool:
    return impossible(substitute(claim, statement.parameters) for _, claim in sources)


def _comparisons(statement: Proposition) -> Iterator[Source]:
    """Comparisons of numbers that follow from the hypotheses. A loop gives its first pass, if it has one."""
    outside = [claim for claim in statement.hypotheses if not isinstance(claim, Forall)]
    scalars = [*filter(is_scalar, outside), *(need for claim in outside for need in _needs(claim))]
    yield ("n >= 1",), le(1, n)
    for claim in statement.written[0]:
        ranges, body = loops(claim)
        first = dict.fromkeys(dict(ranges), S.Zero)
        counts = (substitute(substitute(count, first), statement.parameters) for _, count in ranges)
        if all(impossible([*scalars, le(count, 0)]) for count in counts):
            needs = [body] if _compares(body) else _needs(body)
            yield from (((text(claim),), substitute(need, first)) for need in needs)
    for classes, forced in _FORCED:
        if _among(statement, classes):
            yield tuple(f"“{plain(named.name)}”" for named in classes), forced
