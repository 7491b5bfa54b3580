"""A statement: hypotheses and conclusions, stated apart from the proof that must reach them."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Protocol

from theory.checker import rules
from theory.checker.axioms import closed
from theory.checker.rules import Fact
from theory.checker.terms import Claim, Refused
from theory.inequalities.scope import Scope
from theory.instances.instance import Instance
from theory.instances.witness import find_witness
from theory.prover.known import Note
from theory.prover.proof import Known, Proof, Unproved
from theory.statements.proposition import Proposition
from theory.verdicts.clashes import clash

Verdict = Literal["proved", "refuted", "undecided"]
Grade = Literal["typo", "unstated hypothesis", "change to the result"]
Argument = Callable[[Proof], Known | Sequence[Known]]

_LOG = logging.getLogger("theory")


@dataclass(frozen=True)
class Erratum:
    """A finding on the printed text, in Markdown."""

    grade: Grade
    text: str


class Counterexample(Protocol):
    @property
    def text(self) -> str:
        """A description, in Markdown."""

    def refutes(self, statement: Statement) -> bool:
        """Whether it meets every hypothesis and breaks a conclusion, checked exactly."""


@dataclass(frozen=True, eq=False)
class Statement(Proposition):
    """For all values of the symbols: if everything `given` holds, so do the `claims`.

    `where` prescribes parameters; a value may mention other prescribed parameters. `example` is an
    instance that meets every hypothesis, for when the search finds none.
    """

    proof: Argument | None = None
    counterexample: Counterexample | None = None
    repair: Statement | None = None
    errata: Sequence[Erratum] = ()
    mutants: Sequence[object] = ()  # False variants, for tests. No verdict reads them.
    example: Instance | None = None

    @property
    def theorems(self) -> tuple[Fact, ...]:
        """One closed fact for each conclusion. Raises Unproved or Refused if the proof falls short."""
        return self._checked[0]

    @property
    def steps(self) -> list[tuple[Claim, str]]:
        """The claims that the proof passes through, each with its reason."""
        return [(note.written, note.reason) for note in self.notes]

    @property
    def notes(self) -> list[Note]:
        """The facts that the proof names, in order."""
        return self._checked[1]

    @property
    def spellings(self) -> dict[Any, Any]:
        """The proof's terms and claims, each with how it was written before `where` was put in."""
        return self._checked[2]

    @cached_property
    def _checked(self) -> tuple[tuple[Fact, ...], list[Note], dict[Any, Any]]:
        if self.proof is None:
            raise Unproved("{} has no proof.", self.id)
        p = Proof(Scope(self.hypotheses), self.conclusions, self.parameters, self.run.lines)
        found = self.proof(p)
        results = found if isinstance(found, Sequence) else [found]
        if len(results) != len(self.conclusions) or not all(isinstance(known, Known) for known in results):
            raise Unproved("The proof of {} must return one fact for each claim.", self.id)
        facts = tuple(
            rules.establish(p.show(goal, known).fact, closed(goal, *self.hypotheses))
            for goal, known in zip(self.conclusions, results, strict=True)
        )
        for need in self.obligations:
            rules.establish(p.accept(rules.assume(need)).fact, closed(need, *self.hypotheses))
        return facts, p.notes, p.spellings

    @cached_property
    def _shortfall(self) -> Unproved | Refused | None:
        try:
            _ = self.theorems
        except (Unproved, Refused) as reason:
            return reason
        return None

    def _settled(self, question: Callable[[Statement], bool]) -> bool:
        """An instance's answer. One that exact arithmetic cannot reach counts as no."""
        try:
            return question(self)
        except (ArithmeticError, RecursionError) as reason:
            _LOG.warning("Warning: the instance of %s cannot be checked: %s", self.id, reason)
            return False

    @cached_property
    def witness(self) -> Instance | None:
        """A sum and values of the symbols that meet every hypothesis, checked exactly, if any are found."""
        if self.example is not None and self._settled(self.example.meets):
            return self.example.restricted(self)
        if self.example is not None:
            _LOG.warning("Warning: the example of %s is not shown to meet its hypotheses.", self.id)
        return find_witness(self)

    @cached_property
    def failure(self) -> Unproved | Refused | None:
        """Why the proof falls short, if it does, or which hypotheses clash, so that it says nothing."""
        if self._shortfall is None and self.witness is None and (found := clash(self)):
            return Unproved("{}", found)
        return self._shortfall

    @property
    def warning(self) -> str | None:
        """What to know about a statement that is proved but may be empty."""
        if self.failure is None and self.witness is None:
            return (
                f"{self.id} is proved, but no instance is known that meets its hypotheses, so it may say "
                "nothing. If you know one, give it as example=Instance(...)."
            )
        return None

    @cached_property
    def verdict(self) -> Verdict:
        if self.counterexample is not None and self._settled(self.counterexample.refutes):
            if self._shortfall is None:
                raise RuntimeError(f"{self.id} is both proved and refuted: the checker has a fault.")
            # What holds for every value holds for the prescribed one. What fails may have been meant for it.
            if idle := [symbol for symbol in self.where if symbol not in self.mentioned]:
                raise ValueError(f"`where` prescribes {idle[0]}, which {self.id} does not mention.")
            if index := min(self.shadowed, key=str, default=None):
                raise ValueError(
                    f"{self.id} runs over {index}, but has a hypothesis for a single {index}, which reads "
                    "as if it held for all. Put that hypothesis inside each(...), or rename its index."
                )
            return "refuted"
        if self.warning:
            _LOG.warning("Warning: %s", self.warning)
        return "undecided" if self.failure else "proved"


def statement(id: str, title: str, **parts: Any) -> Callable[[Argument], Statement]:
    """Decorate a proof to make the Statement that it proves. Nothing is checked until it is asked for."""
    return lambda proof: Statement(id, title, proof=proof, **parts)
