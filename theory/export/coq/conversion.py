"""From a claim to the same claim in other words. SymPy simplifies as it substitutes, and Coq does not."""

from theory.export.coq.identities import identity
from theory.export.coq.logic import discharge, given, integer, introduce, lemma, rule
from theory.export.coq.terms import CLAIM, HIDDEN, RELATIONS, Term, apply, call, opened

_RELATED = {"=": "eq", "<=": "Rle", "<": "Rlt"}


def convert(proof: Term, known: Term, wanted: Term) -> Term:
    """A proof of `wanted`, from one of `known`, which has the same premises and equal terms."""
    if known is wanted:
        return proof
    (old, source), (new, target) = opened(known), opened(wanted)
    if proof is not given(known) and proof.free.intersection(new).difference(HIDDEN):
        return discharge(convert(given(known), known, wanted), {known: proof})
    if source.op not in RELATIONS or target.op not in RELATIONS:
        return proof
    premises = (binder for binder in new if binder.sort == CLAIM and binder.op != "integer")
    args = []
    for binder in old:
        if binder.sort != CLAIM or binder.op == "integer":
            args.append(integer(*binder.args) if binder.args else binder)
        else:
            premise = next(premises, binder)
            args.append(convert(given(premise), premise, binder))
    if source.args[0].sort != target.args[0].sort:
        # An equation of vectors has become 0 = 0.
        return introduce(new, identity(*target.args))
    sides = map(identity, source.args, target.args)
    related = call(_RELATED[source.op], sort="function")
    return lemma(wanted, introduce(new, rule("restate", related, apply(proof, *args), *sides)))
