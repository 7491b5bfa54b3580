"""What a substitution can hide. With t = 0, SymPy collects a / (a + t) to 1, which is defined at a = 0."""

from collections.abc import Mapping, Sequence
from functools import cache

from sympy import Basic, Expr, Pow, Symbol, Tuple

from theory.checker.algebra import conditions
from theory.checker.functions import EULER, log, power
from theory.checker.syntax import depends, substitute
from theory.checker.terms import Batch, Claim, Coin, Forall, Hit, Sum, forall


@cache
def partial(e: Basic) -> frozenset[Expr]:
    """The parts of e that can be undefined, each inside the sums that are around it."""
    if isinstance(e, Sum):
        return partial(e.args[2]) | {Sum(part, *e.args[1:]) for part in partial(e.args[0])}
    can_fail = (isinstance(e, power) and e.base != EULER) or (isinstance(e, Pow) and e.exp < 0)
    own = [e] if can_fail or isinstance(e, log | Batch | Hit | Coin) else []
    return frozenset(own).union(*map(partial, e.args))


def cancelled(
    claim: Claim, values: Mapping[Symbol, Expr], *, to_prove: bool, through: Sequence[Expr] = ()
) -> frozenset[Claim]:
    """The conditions under which the substituted claim may stand for the claim at these values.

    A claim that is to be proved must not lose a part that can be undefined, its own or one of the terms that
    it was written `through`. A claim that is known may. Under a premise the two change places.
    """
    if not depends(claim) & values.keys():
        return frozenset()
    if isinstance(claim, Forall):
        variables, premises, body = claim.args
        # A free t in those terms is not this claim's t, so the premises must not vouch for it.
        apart = [e for e in through if to_prove and depends(e) & set(variables)]
        outside = {substitute(c, values) for part in partial(Tuple(*apart)) for c in conditions(part)}
        values = {variable: value for variable, value in values.items() if variable not in variables}
        needs = [((), c) for p in premises for c in cancelled(p, values, to_prove=not to_prove)]
        given = substitute(Tuple(*premises), values)
        needs += [(given, c) for c in cancelled(body, values, to_prove=to_prove, through=through)]
        return frozenset(
            outside | {forall(variables, p, c) if depends(c) & set(variables) else c for p, c in needs}
        )
    if not (parts := partial(Tuple(claim, *through)) if to_prove else ()):
        return frozenset()
    kept = partial(substitute(claim, values))
    lost = (part for part in parts if substitute(part, values) not in kept)
    return frozenset(substitute(need, values) for part in lost for need in conditions(part))
