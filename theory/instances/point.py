"""Values of the symbols alone, for sizes at which no sum can be enumerated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sympy import Symbol, latex, sympify

from theory.arithmetic.evaluation import sign
from theory.checker.functions import floor
from theory.checker.syntax import depends, substitute
from theory.checker.terms import Claim, eq, le, lt
from theory.statements.hypotheses import Named, flatten
from theory.statements.proposition import Proposition, is_scalar
from theory.symbols import n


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

    def refutes(self, statement: Proposition) -> bool:
        return all(is_scalar(claim) and self.meets(claim) for claim in statement.hypotheses) and not all(
            map(self.meets, filter(is_scalar, statement.conclusions))
        )

    def admits(self, statement: Proposition, assumed: Sequence[Claim | Named]) -> bool:
        """Whether each hypothesis is either true here, or among those assumed of the problem and method."""
        granted = {substitute(claim, statement.parameters) for claim in flatten(assumed)}
        return all(
            self.meets(claim) if is_scalar(claim) else claim in granted for claim in statement.hypotheses
        )

    @property
    def text(self) -> str:
        return ", ".join(f"${latex(key)} = {latex(sympify(value))}$" for key, value in self.values.items())
