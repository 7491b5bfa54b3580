"""The sentences around a proof's numbered steps."""

from collections.abc import Iterator
from itertools import groupby

from sympy import Expr

from theory.checker.terms import Forall
from theory.export.derivation import Derivation
from theory.export.steps import Block, Part, Prose, Scope, Span, Step, listed


def narrated(proof: Derivation) -> Iterator[Block]:
    scopes = _scopes(proof)
    for scope, group in groupby(proof.steps, key=scopes.__getitem__):
        steps = list(group)
        if scope:
            spell = proof.spelling
            assumed = [
                Span(a.index, spell(a.claims[1].args[1] + 1)) if a.index else spell(*a.claims) for a in scope
            ]
            which = listed(dict.fromkeys([steps[0], steps[-1]]), " to " if steps[2:] else " and ")
            verb = ", let " if all(a.index for a in scope) else ", suppose that "
            yield Block("scope", ["In ", *which, verb, *listed(assumed), "."])
        said: Prose = []
        for step in steps:
            needs = ["; the side conditions follow from ", *listed(step.needs)] if step.needs else []
            if (reason := [*(step.reason or _sum(step)), *needs, ":"]) != said:
                yield Block("paragraph", said := reason)
            yield Block("formula", [step.claim], number=step.number)
    ends = list(dict.fromkeys(proof.ends))
    yield Block("paragraph", ["The claims are " if ends[1:] else "The claim is ", *listed(ends), ". ∎"])
    first_needed = {sign: step for step in reversed(proof.steps) for sign in step.signs}
    new = {step: [sign for sign in step.signs if first_needed[sign] is step] for step in proof.steps}
    if signs := [[step, " needs ", *listed(found)] for step, found in new.items() if found]:
        yield Block("signs", [*listed(signs, ". ", ". "), "."])


def _scopes(proof: Derivation) -> dict[Step, Scope]:
    """A step that is used only in a narrower scope joins the run of that scope, rather than break it."""
    scopes: dict[Step, Scope] = {}
    following: Scope = ()
    for step in reversed(proof.steps):
        users = [scopes[user] for user in scopes if step in user.uses]
        joins = (
            step not in proof.ends and set(step.scope) < set(following) and not isinstance(step.claim, Forall)
        )
        following = following if joins and all(set(following) <= set(user) for user in users) else step.scope
        scopes[step] = following
    return scopes


def _sum(step: Step) -> Prose:
    total: Prose = []
    for weight, group in groupby(step.terms, key=lambda pair: pair[0]):
        minus = weight.could_extract_minus_sign() and not weight.is_Add
        total += [" − " if minus else " + "] if total else ["−"] * minus
        terms = listed((term for _, term in group), " + ", " + ")
        total += [
            *_factor(-weight if minus else weight),
            *(["[", *terms, "]"] if terms[1:] and weight != 1 else terms),
        ]
    done: list[Part | Prose] = [["substituting ", *listed(step.substituted)]] if step.substituted else []
    done += ["averaging over the draws"] if step.averaged else []
    how = listed(done, ", and " if step.substituted[1:] else " and ")
    if not step.terms:
        return ["By ", *how]
    if len(total) == 1:
        return ["From ", *total, ", by ", *(how or ["rearranging"])]
    return ["Taking ", *total, *([", then ", *how] if how else [])]


def _factor(weight: Expr) -> Prose:
    return [] if weight == 1 else ["(", weight, ") × "] if weight.is_Add else [weight, " × "]
