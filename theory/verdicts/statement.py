"""A statement: hypotheses and conclusions, stated apart from the proof that must reach them."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Protocol

from theory.arithmetic.values import Undecidable
from theory.checker import rules
from theory.checker.axioms import closed
from theory.checker.rules import Fact
from theory.checker.terms import Claim, Refused
from theory.inequalities.scope import Scope
from theory.instances.explanation import explained, missed_hypothesis
from theory.instances.instance import Instance
from theory.instances.witness import find_witness
from theory.notation.markdown import plain
from theory.prover.known import Note
from theory.prover.proof import Known, Proof, Unproved
from theory.statements.proposition import Proposition
from theory.verdicts.clashes import clash, only_constants

Verdict = Literal["proved", "refuted", "undecided"]
Grade = Literal["typo", "unstated hypothesis", "change to the result"]
Argument = Callable[[Proof], Known | Sequence[Known]]

_LOG = logging.getLogger("theory")
# Told of each new statement, so that a file is checked in full even where a name is used twice.
ON_MADE: ContextVar[Callable[[Statement], object] | None] = ContextVar("on_made", default=None)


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

    def __post_init__(self) -> None:
        super().__post_init__()
        if tell := ON_MADE.get():
            tell(self)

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

    def _checks(self, role: str, candidate: object, question: Callable[[Statement], bool]) -> str | None:
        """None if a given instance answers yes; else why not. An answer that is out of reach counts as no."""
        try:
            if question(self):
                return None
            why = "does not refute it"
            if isinstance(candidate, Instance):
                missed = missed_hypothesis(candidate, self)
                why = (
                    f"misses the hypothesis {missed}"
                    if missed
                    else "meets the hypotheses, but every claim holds on it"
                )
        except (ArithmeticError, RecursionError, Undecidable) as reason:
            why = f"cannot be checked: {str(reason).rstrip('.')}"
        remark = f"The {role} given for {self.id} {why}."
        _LOG.warning("Warning: %s", remark)
        return remark

    @cached_property
    def witness(self) -> Instance | None:
        """A sum and values of the symbols that meet every hypothesis, checked exactly, if any are found."""
        if self.example is not None and not self._checks("example", self.example, self.example.meets):
            return self.example.restricted(self)
        if found := find_witness(self, only_constants(self)):
            return found
        if self._clash:
            return None
        from theory.instances.search import find_example  # It loads NumPy, which few statements need.

        return find_example(self)

    @cached_property
    def _clash(self) -> str | None:
        return clash(self) if self._shortfall is None else None

    @cached_property
    def _refuting(self) -> tuple[Counterexample | None, list[str]]:
        """The counterexample that stands, and why the one that was given or found does not."""
        remarks = []
        if (given := self.counterexample) is not None:
            if not (remark := self._checks("counterexample", given, given.refutes)):
                if self._shortfall is None:
                    raise RuntimeError(f"{self.id} is both proved and refuted: the checker has a fault.")
                if self._slip:
                    raise ValueError(self._slip)
                return given, []
            remarks.append(remark)
        if self._shortfall is None:
            return None, remarks
        from theory.instances.search import find_counterexample

        try:
            found = find_counterexample(self)
        except Exception as reason:  # Nothing rests on the search, so no fault of it may stop a verdict.
            known = str(reason) == str(self._shortfall)
            return None, remarks + [f"No counterexample was looked for: {reason}"] * (not known)
        if found and self._slip:
            return None, [*remarks, f"A counterexample was found, but does not count: {self._slip}"]
        return found, remarks

    @property
    def _slip(self) -> str | None:
        """A sign that the statement is not as it was meant, so that a counterexample would mislead."""
        # What holds for every value holds for the prescribed one. What fails may have been meant for it.
        if idle := [symbol for symbol in self.where if symbol not in self.mentioned]:
            return f"`where` prescribes {idle[0]}, which {self.id} does not mention."
        if index := min(self.shadowed, key=str, default=None):
            return (
                f"{self.id} runs over {index}, but has a hypothesis for a single {index}, which reads "
                "as if it held for all. Put that hypothesis inside each(...), or rename its index."
            )
        return None

    @property
    def refutation(self) -> Counterexample | None:
        """The counterexample that was given, if it refutes the statement, or else one that a search finds."""
        return self._refuting[0]

    @cached_property
    def explanation(self) -> str | None:
        """The refutation and the claim that it breaks, in Markdown."""
        if isinstance(self.refutation, Instance):
            return explained(self.refutation, self)
        return None if self.refutation is None else self.refutation.text

    @cached_property
    def failure(self) -> Unproved | Refused | None:
        """Why the proof falls short, with any counterexample; or which hypotheses clash."""
        if (reason := self._shortfall) is None:
            return Unproved("{}", self._clash) if self.witness is None and self._clash else None
        with suppress(ValueError):  # A counterexample that cannot be used is for `verdict` to refuse.
            remarks = self._refuting[1].copy()
            if self.explanation:
                remarks.append(f"The statement is false. Counterexample: {plain(self.explanation)}")
            ending = "".join(f"\n{remark}" for remark in remarks)
            if isinstance(reason, Unproved):
                reason.ending = ending
            else:
                reason.args = (f"{reason}{ending}",)
        return reason

    @property
    def warning(self) -> str | None:
        """What to know about a statement that is proved but may be empty."""
        if self._shortfall is None and self.failure is None and self.witness is None:
            return (
                f"{self.id} is proved, but no instance is known that meets its hypotheses, so it may say "
                "nothing. If you know one, give it as example=Instance(...)."
            )
        return None

    @property
    def is_proved(self) -> bool:
        """Whether the verdict is `proved`, without a search for a counterexample if it is not."""
        return self._shortfall is None and self.verdict == "proved"

    @cached_property
    def verdict(self) -> Verdict:
        if self.refutation is not None:
            return "refuted"
        if self.warning:
            _LOG.warning("Warning: %s", self.warning)
        return "undecided" if self.failure else "proved"


def statement(id: str, title: str, **parts: Any) -> Callable[[Argument], Statement]:
    """Decorate a proof to make the Statement that it proves. Nothing is checked until it is asked for."""
    return lambda proof: Statement(id, title, proof=proof, **parts)
