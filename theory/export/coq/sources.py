"""The two Coq files of a statement: its theorem, which is for reading, and its proof, which is not."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce

from theory.checker import terms
from theory.checker.rules import Fact
from theory.export.coq import theorems
from theory.export.coq.conversion import convert
from theory.export.coq.derivation import Derivation
from theory.export.coq.logic import argument, assumed, by, discharge, given, integer, rule
from theory.export.coq.printing import filled
from theory.export.coq.script import Script, parameters
from theory.export.coq.terms import ZERO, Term, apply, call, fun
from theory.export.coq.theorems import Theorem, conjunction
from theory.export.coq.translation import binders, claim
from theory.statements.hypotheses import Named
from theory.statements.proposition import is_scalar
from theory.verdicts.statement import Statement

# Any value will do for a variable that a proof mentions and its claim does not.
_ANY = {"R": "0", "Vec": "vzero", "Outcome": "origin", "Component": "(component 0)", "Sequence": "constant"}
_ANY |= {"Component -> Sequence": "(fun _ => constant)", "Time -> R": "(fun _ => 0)"}
# The file that proves a fact which is cited under an id, and the number of the claim.
Home = Callable[[Fact, str], tuple[str, int] | None]


def sources(statement: Statement, name: str, home: Home) -> tuple[str, str]:
    """The theorem's file and the proof's file."""
    cited: set[str] = set()

    def cite(fact: Fact, id: str) -> Term | None:
        if (found := home(fact, id)) is None:
            return None
        cited.add(found[0])
        return _part(f"SVRG.proofs.{found[0]}.", found[1], fact)

    stated, script, derivation = theorems.theorem(statement), Script(), Derivation(cite)
    with _deep_recursion():
        for at, fact in enumerate(statement.theorems):
            closed = claim(fact.claim)
            script.lemma(f"part_{at}", rule("lemma", closed, _closed(derivation.proof(fact), closed.free)))
        script.lemma("whole", whole := _whole(statement, stated, derivation))
        heading, called, labels = theorems.text(statement, stated, name)
    for label, (_, parts) in zip(labels, stated.hypotheses, strict=True):
        called[given(stated.written_out(conjunction(parts)))] = label
    arguments = " ".join(called[v] for v in parameters(whole))
    theorem = [
        f"From SVRG Require Import library.Model.\nFrom SVRG Require proofs.{name}.\n",
        heading,
        *filled([f"Proof. exact (SVRG.proofs.{name}.whole {arguments}). Qed."], 0),
    ]
    proof = [
        f"(* Generated. The theorem that this proves is in theorems/{name}.v. *)",
        "From SVRG Require Import library.Rules.",
        *(f"From SVRG Require proofs.{other}." for other in sorted(cited)),
        "Section Steps.\nContext {problem : Problem}.",
        *script.commands,
        "End Steps.",
    ]
    return "\n".join(theorem) + "\n", "\n".join(proof) + "\n"


def _part(module: str, at: int, fact: Fact) -> Term:
    return rule(f"{module}part_{at}", *parameters(claim(fact.claim)))


def _whole(statement: Statement, stated: Theorem, derivation: Derivation) -> Term:
    """The theorem as its author wrote it, from the checker's facts, which have the parameters put in."""
    proofs = []
    for at, (fact, wanted) in enumerate(zip(statement.theorems, stated.claims, strict=True)):
        part = apply(_part("", at, fact), *map(argument, binders(fact.claim)))
        proofs.append(convert(part, claim(fact.claim.args[2]), stated.written_out(wanted)))
    proof = reduce(lambda rest, first: rule("conj", first, rest), reversed(proofs))
    proof = derivation.settle(proof, statement.hypotheses)

    # Putting in the parameters may cancel a factor, whose sign must follow from the simpler hypotheses.
    written = (c for g in statement.given for c in (g.claims if isinstance(g, Named) else [g]))
    own = [part for name, parts in stated.hypotheses for part in parts if part.op != "integer"]
    literal = {terms.claim(c): stated.written_out(part) for c, part in zip(written, own, strict=True)}
    pairs = [(literal[c], h) for c, h in zip(statement.written[0], statement.hypotheses, strict=True)]
    pairs.sort(key=lambda pair: (pair[0] is not claim(pair[1]), not is_scalar(pair[1])))
    for at, (known, hypothesis) in reversed(list(enumerate(pairs))):
        if given(claim(hypothesis)) in proof.free:
            step = convert(given(known), known, claim(hypothesis))
            step = derivation.settle(step, [earlier for _, earlier in pairs[:at]], keep=[known])
            proof = discharge(proof, {claim(hypothesis): step})

    parts, allowed = {}, set(stated.variables)
    for _, claims in stated.hypotheses:
        claims = [*map(stated.written_out, claims)]
        allowed.add(rest := given(conjunction(claims)))
        for part in claims[:-1]:
            parts[part], rest = rule("proj1", rest), rule("proj2", rest)
        parts[claims[-1]] = rest
    goal = stated.written_out(conjunction(stated.claims))
    return rule("lemma", goal, _closed(discharge(proof, parts), frozenset(allowed)))


def _closed(proof: Term, allowed: frozenset[Term]) -> Term:
    """The proof with nothing else free. A hypothesis that is left is put to Coq, which will hardly agree."""
    spare = sorted(v for v in proof.free - allowed if v.op != "given")
    whole = [given(need) for need in assumed(proof) if need.op == "integer" and need.args[0] in spare]
    left = [need for need in assumed(proof) if given(need) not in allowed and given(need) not in whole]
    proof = discharge(proof, {need: by(need, "side_condition") for need in left})
    function = reduce(lambda body, v: fun(v, body), reversed([*spare, *whole]), proof)
    return apply(function, *(call(_ANY[v.sort]) for v in spare), *[integer(ZERO)] * len(whole))


@contextmanager
def _deep_recursion() -> Iterator[None]:
    """Long sums and long derivations are deep trees."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, 10_000))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
