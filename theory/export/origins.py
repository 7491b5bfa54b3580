"""What a fact of a checked proof rests on, and which facts its author named."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from sympy import Expr, Symbol

from theory.checker.rules import Fact
from theory.checker.terms import Claim, Forall, lt
from theory.prover.known import Note
from theory.verdicts.statement import Statement

# The reasons of notes that are no lemma: `show` gives the first two, and `fact` the last.
SUMS, SEARCHED = ("", "the algorithm", "telescoping", "induction", "the random output"), "the hypotheses"
GIVEN = ("assume", "axiom", "cite")
MEANS = ("mean", "expected")
SIGN_AXIOMS = ("one", "power-positive", "root", "exp-positive")
_WRAPPERS = ("specialise", "generalise", *MEANS)


def core(fact: Fact) -> tuple[str, tuple[Any, ...], list[Fact]]:
    """The rule that made the fact's claim, its arguments, and the proofs of its side conditions."""
    proofs: list[Fact] = []
    while True:
        rule, *arguments = fact.made_by
        if rule == "discharge":
            fact, more = arguments
            proofs += more
        elif rule == "assume" and (later := [proof for proof in proofs if proof.claim == fact.claim]):
            proofs.remove(fact := later[0])
        else:
            return rule, tuple(arguments), proofs


@dataclass
class Support:
    """Named facts, hypotheses and axioms. Dictionaries keep them in the order of their use."""

    facts: dict[int, Fact] = field(default_factory=dict)
    hypotheses: dict[Claim, None] = field(default_factory=dict)
    axioms: dict[str, None] = field(default_factory=dict)


class Origins:
    def __init__(self, statement: Statement) -> None:
        self._notes: dict[int, Note] = {}
        self._cited: dict[int, Statement] = {}
        self._assumed = frozenset[Claim]().union(*(note.fact.hypotheses for note in statement.notes))
        for note in statement.notes:
            if isinstance(note.source, Statement):
                self._cited[id(note.fact.made_by[1])] = note.source
            elif not note.reason.startswith("the axiom"):
                self._notes.setdefault(id(note.fact), note)

    def note(self, fact: Fact) -> Note | None:
        """The first note on the fact. Looking up a hypothesis or an earlier result does not count."""
        while (note := self._notes.get(id(fact))) is None and fact.made_by[0] == "discharge":
            fact = fact.made_by[1]
        if note and note.reason == SEARCHED:
            rule, arguments, _ = core(fact)
            if rule in GIVEN or self.is_assumed(fact) or (rule in _WRAPPERS and self.is_named(arguments[0])):
                return None
        return note

    def lemma(self, fact: Fact) -> Note | None:
        note = self.note(fact)
        return note if note and note.reason not in (*SUMS, SEARCHED) else None

    def is_searched(self, fact: Fact) -> bool:
        """Whether a search found the whole proof of this fact."""
        if (note := self.note(fact)) and note.reason == SEARCHED:
            return True
        return core(fact)[0] == "cases" and not self.is_authors_split(fact)

    def is_authors_split(self, cases: Fact) -> bool:
        """Whether the author wrote a step in one of these two cases. The search splits into cases too."""
        condition, *branches = core(cases)[1]
        stated = {condition, lt(*condition.args[::-1])} & self._assumed
        return bool(stated) or any(map(self.note, branches))

    def is_assumed(self, fact: Fact) -> bool:
        """Whether it is a hypothesis, or an instance or a mean of one."""
        rule, arguments, _ = core(fact)
        return rule == "assume" or (rule in _WRAPPERS and self.is_assumed(arguments[0]))

    def is_routine(self, proof: Fact) -> bool:
        """Whether a search had to prove this side condition."""
        return not (self.is_assumed(proof) or self.is_named(proof))

    def cited(self, theorem: Fact) -> Statement | None:
        return self._cited.get(id(theorem))

    def is_named(self, fact: Fact) -> bool:
        """Whether it is more than a search finds: a step, a citation or an instance of a hypothesis."""
        if (note := self.note(fact)) and note.reason != SEARCHED:
            return True
        rule, arguments, _ = core(fact)
        if rule == "specialise" and core(arguments[0])[0] == "assume":
            return True
        return rule == "cite" or (rule in _WRAPPERS and self.is_named(arguments[0]))

    def general(self, fact: Fact) -> tuple[Fact, list[dict[Symbol, Expr]], list[Fact]]:
        """The fact that this is an instance of, the values put in from first to last, and the side proofs."""
        rule, arguments, proofs = core(fact)
        if rule != "specialise":
            return fact, [], proofs
        inner, values = arguments
        if self.note(inner) and core(inner)[0] != "specialise":
            return inner, [values], proofs
        first, earlier, more = self.general(inner)
        return first, [*earlier, values], [*more, *proofs] if core(first)[0] in GIVEN or earlier else proofs

    def support(self, *facts: Fact, signs: bool = True) -> Support:
        """What these facts rest on, down to the named facts, and with `signs` their routine signs too."""
        found, seen, waiting = Support(), set(), list(facts)[::-1]
        while waiting:
            if id(fact := waiting.pop()) in seen:
                continue
            seen.add(id(fact))
            rule, arguments, proofs = core(fact)
            if self.is_named(fact):
                found.facts[id(fact)] = fact
            elif rule == "assume":
                found.hypotheses[fact.claim] = None
            elif rule == "axiom":
                found.axioms[arguments[0]] = None
            else:
                waiting += [*sources(arguments), *(p for p in proofs if signs or not is_sign(p.claim))][::-1]
        return found


def sources(arguments: tuple[Any, ...]) -> Iterator[Fact]:
    """The facts among a rule's arguments."""
    for argument in arguments:
        if isinstance(argument, Fact):
            yield argument
        elif isinstance(argument, tuple):
            yield from sources(argument)


def is_sign(claim: Claim) -> bool:
    """Whether the claim only compares something with 0."""
    return is_sign(claim.args[2]) if isinstance(claim, Forall) else claim.args[0] == 0
