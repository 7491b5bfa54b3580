"""Hypotheses that cannot hold together. They imply anything, so a proof from them says nothing."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product

from sympy import S

from theory.checker.syntax import fits, substitute
from theory.checker.terms import Claim, Forall, Refused, Relation, Sum, eq, le, lt
from theory.inequalities.contradiction import impossible
from theory.notation.markdown import plain
from theory.notation.printing import text
from theory.statements.classes import (
    AVERAGE_SMOOTH,
    BOUNDED,
    DOMINATED,
    LOWER_BOUND,
    SMOOTH,
    SMOOTH_OBJECTIVE,
    STRONGLY_CONVEX,
    STRONGLY_CONVEX_COMPONENTS,
)
from theory.statements.hypotheses import Named
from theory.statements.lines import loops
from theory.statements.proposition import Proposition, guards, is_scalar
from theory.symbols import L, lam, n, tau

# What problem classes force on their constants, in any dimension but 0. A strongly convex function curves
# by at least lambda, so its gradient is unbounded, and far out it exceeds |grad f|^2 / (2 L) + its minimum.
# Either kind of strong convexity gives that of f, and each kind of smoothness gives that of f.
_CURVED, _SMOOTH = (STRONGLY_CONVEX, STRONGLY_CONVEX_COMPONENTS), (SMOOTH, SMOOTH_OBJECTIVE, AVERAGE_SMOOTH)
_FORCED: list[tuple[Sequence[Named], Relation]] = [
    *((classes, le(lam, 0)) for classes in product(_CURVED, [BOUNDED])),
    *((classes, le(lam, L)) for classes in product(_CURVED, _SMOOTH)),
    *((classes, le(1, 2 * L * tau)) for classes in product(_CURVED, _SMOOTH, [DOMINATED])),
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
    if presumed := [text(claim) for names, claim in sources if not names]:
        return (
            f"The lines are shown to define a run only if {presumed[0]}, which the hypotheses rule out. "
            "Bound that index in a hypothesis of its own."
        )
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


def _clashing(statement: Proposition, sources: Sequence[Source]) -> bool:
    claims = []
    for _, claim in sources:
        try:
            claims.append(substitute(claim, statement.parameters))
        except Refused:
            if not claim.has(Sum):  # A division by zero, and not in a sum that may be empty.
                return True
    return impossible(claims)


def _first_pass(claim: Claim, is_shown: Callable[[Relation], bool]) -> Claim | None:
    """The loops' body with their indices at 0, if they are shown to run; 1 <= 0 if it is undefined."""
    while loops(claim)[0]:
        first = dict.fromkeys(claim.args[0], S.Zero)
        try:
            runs = all(is_shown(substitute(premise, first)) for premise in claim.args[1])
        except Refused:
            runs = False
        if not runs:
            return None
        try:
            claim = substitute(claim.args[2], first)
        except Refused:
            # Further in, the division may lie in a loop that is empty.
            return None if claim.args[2].has(Forall, Sum) else le(1, 0)
    return claim


def _comparisons(statement: Proposition) -> Iterator[Source]:
    """Comparisons of numbers that follow from the hypotheses. A loop gives its first pass, if it has one."""
    scalars = [part for claim in statement.hypotheses for part in (claim, *guards(claim)) if is_scalar(part)]

    def is_shown(premise: Relation) -> bool:
        return impossible([*scalars, substitute(lt(*premise.args[::-1]), statement.parameters)])

    yield ("n >= 1",), le(1, n)
    yield from (((), claim) for claim in statement.run.presumed)  # No hypothesis says these.
    for claim in statement.written[0]:
        parts = [claim] if _compares(loops(claim)[1]) else []
        for part in parts + [guard for guard in guards(claim) if is_scalar(loops(guard)[1])]:
            if (found := _first_pass(part, is_shown)) is not None:
                yield (text(claim),), found
    for classes, forced in _FORCED:
        if _among(statement, classes):
            yield tuple(f"“{plain(named.name)}”" for named in classes), forced
