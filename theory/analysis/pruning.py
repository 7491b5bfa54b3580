"""As few terms and inequalities as reach a fixed bound. They make a proof that a person can read."""

import time
from collections.abc import Sequence
from functools import partial
from typing import Any

from theory.analysis.conditions import Multiple, Term
from theory.analysis.program import Program

_NO_MARGIN, _AMPLE_MARGIN = 1e-7, 1e-5
# The bound is fixed beforehand, so a slow machine gets the same claim with a longer proof.
_SECONDS = 1.0
# The order in which inequalities are given up. The first implies the plainer ones.
_KINDS = (
    ("interpolation",),
    ("tangent", "gradient"),
    ("descent", "lipschitz", "least", "dominated", "variance"),
)


def pruned(
    program: Program, active: list[Any], fixed: dict[str, float], decay: float, tight: bool
) -> list[Any]:
    """The unknowns to keep; none if the bound is out of reach. Unless it is tight, a margin is kept too."""
    solve = partial(program.solve, fixed=fixed, decay=decay)
    if (first := solve(active)) is None or first.margin < -_NO_MARGIN:
        return []
    # A vector that nothing bounds leaves no margin until it is pruned.
    needed = min(first.margin / 10, _AMPLE_MARGIN) if first.margin > _NO_MARGIN and not tight else -_NO_MARGIN
    deadline = time.process_time() + _SECONDS

    def dropped(some: Sequence[Any]) -> bool:
        nonlocal active
        unwanted = set(some)
        fewer = [unknown for unknown in active if unknown not in unwanted]
        if len(fewer) < len(active) and not ((found := solve(fewer)) and found.margin > needed):
            return False
        active = fewer
        return True

    def drop_most(some: Sequence[Any]) -> None:
        if time.process_time() < deadline and not dropped(some) and len(some) > 1:
            drop_most(some[: len(some) // 2])
            drop_most(some[len(some) // 2 :])

    def multiples(*kinds: str) -> list[Any]:
        return [u for u in active if isinstance(u, Multiple) and (not kinds or u.inequality.kind in kinds)]

    terms = [unknown for unknown in active if isinstance(unknown, Term)]
    for feature in reversed(program.conditions.features):
        if time.process_time() < deadline:
            dropped([term for term in terms if feature in term.vectors[:-1] or feature in term.vectors[1:]])
    dropped(multiples(*_KINDS[0]))
    # Most multipliers vanish where their sum is least.
    sparse = (
        solve(active, costs={u: 1 / program.scale(u) for u in multiples()}, margin=max(0, 2 * needed))
        or first
    )
    for negligible in (1e-6, 1e-8):
        if dropped([unknown for unknown in multiples() if sparse.sizes[unknown] < negligible]):
            break
    deadline = time.process_time() + _SECONDS / 2
    for kinds in _KINDS:
        drop_most(sorted(multiples(*kinds), key=sparse.sizes.__getitem__))
    drop_most([term for term in terms[:0:-1] if term in active])
    return active
