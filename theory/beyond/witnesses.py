"""Counterexamples at sizes where no sum can be enumerated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sympy import Symbol, floor, latex, sympify

from theory.checker.syntax import depends, substitute
from theory.checker.terms import Claim, Relation, Term, Vector, eq, le, lt
from theory.exact import sign
from theory.instances import Instance
from theory.problem import Named, flatten
from theory.statement import Statement
from theory.symbols import n


def is_scalar(claim: Claim) -> bool:
    """Whether the claim compares two numbers that depend on the parameters alone."""
    return isinstance(claim, Relation) and not claim.has(Term, Vector)


@dataclass(frozen=True)
class Point:
    """Values of the symbols, for a statement about numbers alone."""

    values: Mapping[Symbol, Any]

    def meets(self, claim: Claim) -> bool:
        for symbol in depends(claim):
            if symbol.is_integer and sign(symbol - floor(Symbol(symbol.name)), self.values):
                raise ValueError(f"{symbol} must be a whole number.")
        if n in depends(claim) and sign(n - 1, self.values) < 0:
            raise ValueError("n must be at least 1.")
        return sign(claim.slack, self.values) in {le: (0, 1), lt: (1,), eq: (0,)}[type(claim)]

    def refutes(self, statement: Statement) -> bool:
        return all(is_scalar(claim) and self.meets(claim) for claim in statement.hypotheses) and not all(
            map(self.meets, filter(is_scalar, statement.conclusions))
        )

    def admits(self, statement: Statement, assumed: Sequence[Claim | Named]) -> bool:
        """Whether each hypothesis is either true here, or among those assumed of the problem and method."""
        granted = {substitute(claim, statement.parameters) for claim in flatten(assumed)}
        return all(
            self.meets(claim) if is_scalar(claim) else claim in granted for claim in statement.hypotheses
        )

    @property
    def text(self) -> str:
        return ", ".join(f"${latex(key)} = {latex(sympify(value))}$" for key, value in self.values.items())


@dataclass(frozen=True)
class Repeated:
    """An instance with each component repeated. Sampling with replacement sees no change but that of n."""

    instance: Instance
    times: int

    def refutes(self, statement: Statement) -> bool:
        size = self.times * len(self.instance.curvatures)
        return self.instance.refutes(replace(statement, where={n: size, **statement.where}))

    @property
    def text(self) -> str:
        return f"{self.times:,} copies of each component of {self.instance.text}"
