"""False variants of statements. Each is shown false by an instance, and the checker must not prove it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sympy import Expr, Symbol, sympify

from theory.checker.functions import inert
from theory.checker.terms import Claim, Forall, claim
from theory.statements.hypotheses import Named, flatten
from theory.verdicts.statement import Counterexample, Statement


@dataclass(frozen=True)
class Mutant:
    """An edit that makes a statement false, and the witness of that."""

    name: str
    edit: Callable[[Statement], Statement]
    witness: Counterexample

    def of(self, original: Statement) -> Statement:
        """The false statement, with the original's proof and the witness as its counterexample."""
        mutated = self.edit(original)
        return replace(mutated, id=f"{original.id}: {self.name}", counterexample=self.witness, repair=None)


def _concluding(change: Callable[[Claim], Claim], part: int) -> Callable[[Statement], Statement]:
    def inside(conclusion: Claim) -> Claim:
        if isinstance(conclusion, Forall):
            return Forall(*conclusion.args[:2], inside(conclusion.args[2]))
        return change(conclusion)

    def edit(original: Statement) -> Statement:
        claims = list(original.claims)
        claims[part] = inside(claim(claims[part]))
        return replace(original, claims=claims)

    return edit


def scaled(factor: Any, witness: Counterexample, part: int = -1) -> Mutant:
    """Multiply the right side of a conclusion: a wrong constant, sign or exponent."""
    edit = _concluding(lambda c: c.func(c.args[0], sympify(factor, strict=True) * c.args[1]), part)
    return Mutant(f"right side times {factor}", edit, witness)


def swapped(old: Expr, new: Any, witness: Counterexample, part: int = -1) -> Mutant:
    """Replace a subterm of a conclusion."""
    edit = _concluding(lambda c: c.xreplace({inert(old): inert(new)}), part)
    return Mutant(f"{new} for {old}", edit, witness)


def reversed_(witness: Counterexample, part: int = -1) -> Mutant:
    """Turn a conclusion around."""
    return Mutant("reversed", _concluding(lambda c: c.func(*c.args[::-1]), part), witness)


def contradicted(witness: Counterexample, part: int = -1) -> Mutant:
    """Turn a conclusion around and add a margin, so that it fails even where the original is tight."""
    return Mutant("contradicted", _concluding(lambda c: c.func(c.args[1] + 1, c.args[0]), part), witness)


def dropped(hypothesis: Claim | Named, witness: Counterexample) -> Mutant:
    """Leave out a hypothesis; of a named one, its main claim."""
    gone = flatten([hypothesis])[-1]

    def edit(original: Statement) -> Statement:
        return replace(original, given=[c for c in flatten(original.given) if c != gone])

    name = hypothesis.name if isinstance(hypothesis, Named) else hypothesis
    return Mutant(f"without {name}", edit, witness)


def prescribed(symbol: Symbol, value: Any, witness: Counterexample) -> Mutant:
    """Prescribe another value for a parameter."""

    def edit(original: Statement) -> Statement:
        where: Mapping[Symbol, Any] = {**original.where, symbol: value}
        return replace(original, where=where)

    return Mutant(f"{symbol} = {value}", edit, witness)
