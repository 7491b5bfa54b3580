"""A statement: hypotheses and conclusions, stated apart from the proof that must reach them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Protocol

from sympy import Expr, Symbol, sympify

from theory.checker import rules
from theory.checker.axioms import closed
from theory.checker.rules import Fact
from theory.checker.syntax import depends, sort, substitute
from theory.checker.terms import Claim, Refused, claim
from theory.problem import Named, algorithm, defines, flatten
from theory.prover.proof import Known, Proof, Unproved
from theory.prover.scope import Scope

if TYPE_CHECKING:
    from theory.mutation import Mutant

Verdict = Literal["proved", "refuted", "undecided"]
Grade = Literal["typo", "unstated hypothesis", "change to the result"]
Argument = Callable[[Proof], Known | Sequence[Known]]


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
class Statement:
    """For all values of the symbols: if everything `given` holds, so do the `claims`.

    `where` prescribes parameters; a value may mention other prescribed parameters.
    """

    id: str
    title: str
    given: Sequence[Claim | Named]
    claims: Sequence[Claim]
    where: Mapping[Symbol, Any] = field(default_factory=dict)
    proof: Argument | None = None
    counterexample: Counterexample | None = None
    repair: Statement | None = None
    errata: Sequence[Erratum] = ()
    mutants: Sequence[Mutant] = ()

    def __post_init__(self) -> None:
        # Copies, so that what is shown stays what was checked if the caller edits a list.
        for name, copy in (("given", tuple), ("claims", tuple), ("where", dict)):
            object.__setattr__(self, name, copy(getattr(self, name)))

    @cached_property
    def parameters(self) -> dict[Symbol, Expr]:
        """The prescribed parameters, written out in the free symbols."""
        values = {symbol: sympify(value, strict=True) for symbol, value in self.where.items()}
        for _ in values:
            values = {symbol: substitute(value, values) for symbol, value in values.items()}
        if any(depends(value) & values.keys() for value in values.values()):
            raise Refused(f"The parameters of {self.id} are defined in a circle.")
        return values

    @cached_property
    def hypotheses(self) -> tuple[Claim, ...]:
        hypotheses = self._written_out(flatten(self.given))
        algorithm(self.id, *filter(defines, hypotheses))  # A bare equation obeys the same rules.
        return hypotheses

    @cached_property
    def conclusions(self) -> tuple[Claim, ...]:
        if not self.claims:
            raise Refused(f"{self.id} claims nothing.")
        return self._written_out(self.claims)

    def _written_out(self, claims: Sequence[Claim]) -> tuple[Claim, ...]:
        written = tuple(substitute(claim(stated), self.parameters) for stated in claims)
        for part in written:
            sort(part)
        return written

    @property
    def bound(self) -> Expr:
        """The right side of the last conclusion."""
        return self.conclusions[-1].args[1]

    @property
    def theorems(self) -> tuple[Fact, ...]:
        """One closed fact for each conclusion. Raises Unproved or Refused if the proof falls short."""
        return self._checked[0]

    @property
    def steps(self) -> list[tuple[Claim, str]]:
        """The claims that the proof passes through, each with its reason."""
        return self._checked[1]

    @cached_property
    def _checked(self) -> tuple[tuple[Fact, ...], list[tuple[Claim, str]]]:
        if self.proof is None:
            raise Unproved("{} has no proof.", self.id)
        p = Proof(Scope(self.hypotheses), self.conclusions, self.parameters)
        found = self.proof(p)
        results = found if isinstance(found, Sequence) else [found]
        if len(results) != len(self.conclusions) or not all(isinstance(known, Known) for known in results):
            raise Unproved("The proof of {} must return one fact for each claim.", self.id)
        facts = tuple(
            rules.establish(p.show(goal, known).fact, closed(goal, *self.hypotheses))
            for goal, known in zip(self.conclusions, results, strict=True)
        )
        return facts, p.steps

    @cached_property
    def failure(self) -> Unproved | Refused | None:
        """Why the proof falls short, if it does."""
        try:
            _ = self.theorems
        except (Unproved, Refused) as reason:
            return reason
        return None

    @cached_property
    def verdict(self) -> Verdict:
        refuted = self.counterexample is not None and self.counterexample.refutes(self)
        if refuted and self.failure is None:
            raise RuntimeError(f"{self.id} is both proved and refuted: the checker has a fault.")
        return "refuted" if refuted else "undecided" if self.failure else "proved"


def statement(id: str, title: str, **parts: Any) -> Callable[[Argument], Statement]:
    """Decorate a proof to make the Statement that it proves. Nothing is checked until it is asked for."""
    return lambda proof: Statement(id, title, proof=proof, **parts)
