"""A fact within a proof, and the error when there is none."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Basic, Expr, Symbol, default_sort_key

from theory.checker import rules
from theory.checker.functions import inert
from theory.checker.rules import Fact
from theory.checker.syntax import sort, substitute
from theory.checker.terms import Claim, Forall, Refused, Relation, claim, eq, le, lt
from theory.inequalities.scope import Scope
from theory.notation.printing import latex, text


class Unproved(ValueError):
    """No certificate was found. `leftover` maps each term that remained to its coefficient."""

    def __init__(
        self, message: str, subject: object = "", leftover: Mapping[Expr, Expr] | None = None
    ) -> None:
        super().__init__(message)
        self.subject, self.leftover = subject, dict(leftover or {})
        self.ending = ""  # What a statement adds, such as a counterexample.

    def __str__(self) -> str:
        subject = text(self.subject) if isinstance(self.subject, Basic) else self.subject
        terms = "".join(f"\n  ({text(factor)}) * {text(term)}" for term, factor in self.leftover.items())
        return f"{self.args[0].format(subject)}{' Left over:' if terms else ''}{terms}{self.ending}"


@dataclass(frozen=True)
class Note:
    """A fact that a proof names: its claim as it was written, and the reason for it, in Markdown."""

    fact: Fact
    written: Claim
    reason: str
    source: object = None  # The statement that it cites.
    points: tuple[Expr, ...] = ()  # Those at which a lemma is taken.


class Context:
    """Where facts are made: the hypotheses in scope, and the statement's prescribed parameters."""

    def __init__(self, scope: Scope, where: Mapping[Symbol, Expr] | None = None) -> None:
        self.scope, self.where = scope, dict(where or {})
        self.spellings: dict[Basic, Basic] = {}  # What `read` returned, with what it was given.

    def read(self, e: Any) -> Any:
        """A term or a claim, with the statement's prescribed parameters written out."""
        e = inert(e)
        e = e if isinstance(e, Expr) else claim(e)
        sort(e)
        self.spellings.setdefault(written_out := substitute(e, self.where), e)
        return written_out

    def accept(self, fact: Fact) -> Known:
        """A fact from one of the checker's rules, once its side conditions are proved."""
        if settled := self.scope.settle(fact):
            return Known(settled, self)
        unmet = (c for c in fact.hypotheses - self.scope.assumed if not self.scope.prove(c))
        raise Unproved("The side condition {} is not shown.", min(unmet, key=default_sort_key, default=""))

    def combine(self, goal: Claim, terms: Iterable[tuple[Expr | int, Known]]) -> Known:
        """goal = sum(multiplier * known), exactly as given."""
        return self.accept(rules.combine(self.read(goal), [(self.read(q), known.fact) for q, known in terms]))


@dataclass(frozen=True)
class Known:
    """A fact within a proof. Facts add, and scale by multipliers whose sign is proved at once."""

    fact: Fact
    proof: Context

    @property
    def lhs(self) -> Expr:
        return self.fact.claim.args[0]

    @property
    def rhs(self) -> Expr:
        return self.fact.claim.args[1]

    def __repr__(self) -> str:
        return text(self.fact.claim)

    def _repr_latex_(self) -> str:
        return f"${latex(self.fact.claim)}$"

    def __add__(self, other: Known) -> Known:
        proof = max(self.proof, other.proof, key=lambda p: len(p.scope.assumed))
        first, second = sorted((self, other), key=lambda known: [lt, le, eq].index(_kind(known)))
        total = _kind(first)(self.lhs + other.lhs, self.rhs + other.rhs)
        return proof.combine(total, [(1, first), (1, second)])

    def __mul__(self, multiplier: Expr | int) -> Known:
        scale, kind = self.proof.read(multiplier), _kind(self)
        if kind is lt and not self.proof.scope.prove(lt(0, scale)):
            kind = le
        return self.proof.combine(kind(scale * self.lhs, scale * self.rhs), [(scale, self)])

    __rmul__ = __mul__

    def __truediv__(self, divisor: Expr | int) -> Known:
        return self.__mul__(1 / self.proof.read(divisor))

    def __neg__(self) -> Known:
        return self * -1

    def __sub__(self, equation: Known) -> Known:
        return self + -equation

    def expected(self) -> Known:
        return Known(rules.expected(self.fact), self.proof)

    def mean(self) -> Known:
        """The mean over the components i."""
        return Known(rules.mean(self.fact), self.proof)

    def at(self, values: Mapping[Symbol, Any] | None = None, /, **by_name: Any) -> Known:
        """An instance of a universal fact, with its premises proved."""
        if not isinstance(self.fact.claim, Forall):
            raise Refused("Only a universal claim has instances.")
        variables = {variable.name: variable for variable in self.fact.claim.args[0]}
        if unknown := by_name.keys() - variables.keys():
            raise Refused(f"There is no variable {min(unknown)}; the variables are {', '.join(variables)}.")
        given = {v: v for v in variables.values()} | dict(values or {})
        given |= {variables[name]: value for name, value in by_name.items()}
        read = {variable: self.proof.read(value) for variable, value in given.items()}
        return self.proof.accept(rules.specialise(self.fact, {v: a for v, a in read.items() if v != a}))


def _kind(known: Known) -> type[Relation]:
    if not isinstance(known.fact.claim, Relation):
        raise Refused("Only equations and inequalities add and scale: take an instance with .at(...) first.")
    return type(known.fact.claim)
