"""The pieces that every proof is built from: hypotheses, lemmas, quantifiers, signs and integers."""

from collections.abc import Mapping, Sequence
from functools import cache, reduce

from theory.export.coq.terms import (
    CLAIM,
    EULER,
    HIDDEN,
    PROOF,
    ZERO,
    N,
    Term,
    apply,
    call,
    fun,
    holds,
    node,
    quantified,
)

_INTEGERS = {"+": "add", "-": "sub", "*": "mul", "negative": "neg", "Rmax": "max", "Rmin": "min"}


def rule(name: str, *args: Term) -> Term:
    """A lemma of Coq's or of the library, at these arguments."""
    return call(name, *args, sort=PROOF)


def natural(count: int | str) -> Term:
    return call(f"{count}%nat", sort="nat")


def given(claim: Term) -> Term:
    """The claim as a hypothesis, which stays free in a proof until it is discharged."""
    return rule("given", claim)


def lemma(claim: Term, proof: Term) -> Term:
    """The same proof, under a name of its own."""
    return proof if proof.op in ("given", "lemma", "by") else rule("lemma", claim, proof)


def by(claim: Term, tactic: str) -> Term:
    return node("by", (claim,), PROOF, tactic)


def assumed(proof: Term) -> list[Term]:
    """The claims that the proof takes as given."""
    return sorted(v.args[0] for v in proof.free if v.op == "given")


def argument(binder: Term) -> Term:
    return given(binder) if binder.sort == CLAIM else binder


def discharge(proof: Term, proofs: Mapping[Term, Term]) -> Term:
    """Put proofs of claims in the place of hypotheses, all at once."""
    used = [claim for claim in assumed(proof) if proofs.get(claim, given(claim)) is not given(claim)]
    function = reduce(lambda body, claim: fun(given(claim), body), reversed(used), proof)
    return apply(function, *(proofs[claim] for claim in used))


def introduce(binders: Sequence[Term], proof: Term) -> Term:
    """A proof of `quantified(binders, ...)`. A hypothesis on a bound variable is quantified likewise."""
    general = {}
    for need in assumed(proof):
        own = [b for b in binders if b not in HIDDEN or b in need.free]
        if need not in binders and need.free.intersection(binders):
            own = own if need.free.intersection(own).difference(HIDDEN) else [b for b in own if b in HIDDEN]
            general[need] = apply(given(quantified(own, need)), *map(argument, own))
    return reduce(lambda body, b: fun(argument(b), body), reversed(binders), discharge(proof, general))


def same(e: Term) -> Term:
    return rule("@eq_refl _", e)


def chain(*equations: Term) -> Term:
    steps = [step for step in equations if step.op != "@eq_refl _"] or equations[:1]
    return reduce(lambda first, second: rule("eq_trans", first, second), steps)


def backwards(equation: Term) -> Term:
    return rule("eq_sym", equation)


@cache
def integer(e: Term) -> Term:
    """That a term is an integer, by its form. What has no such form is left as a hypothesis."""
    if e is N:
        return rule("integer_n")
    if e.op == "numeral":
        return rule("integer_IZR", call(f"{e.name}%Z"))
    if e.op in ("floor", "ceiling"):
        return rule(f"integer_{e.op}", *e.args)
    if e.op == "^":
        return rule("integer_pow", natural(e.name), integer(e.args[0]))
    if e.op in _INTEGERS:
        return rule(f"integer_{_INTEGERS[e.op]}", *map(integer, e.args))
    return given(holds("integer", e))


def is_integer(e: Term) -> bool:
    return all(need.args[0].op == "integer variable" for need in assumed(integer(e)))


@cache
def sign(e: Term, op: str = "<") -> Term:
    """That 0 < e, or 0 <= e. As in the checker, each factor's sign is a hypothesis."""
    strict = op == "<"
    if e.op == "numeral":
        return by(holds(op, ZERO, e), "lra")
    if e is EULER or e is N or e.op == "exp":
        proof = rule(f"{e.op}_pos", *e.args)
        return proof if strict else rule("weaken", proof)
    if e.op in ("*", "/"):
        a, c = e.args[0], e.args[1] if e.op == "*" else call("inverse", e.args[1])
        return rule("Rmult_lt_0_compat" if strict else "Rmult_le_pos", a, c, sign(a, op), sign(c, op))
    if e.op == "inverse":
        return rule("Rinv_0_lt_compat" if strict else "inv_nonneg", *e.args, sign(e.args[0], op))
    if e.op == "^":
        return rule("pow_lt" if strict else "pow_le", *e.args, natural(e.name), sign(e.args[0], op))
    if e.op in ("power", "root"):
        return rule("power_pos" if strict else "power_nonneg", *e.args, sign(e.args[0], op))
    return given(holds(op, ZERO, e))
