"""Values of the symbols alone, for sizes at which no sum can be enumerated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sympy import Symbol, Tuple, latex, sympify

from theory.arithmetic.evaluation import sign
from theory.checker.cancellation import partial
from theory.checker.functions import floor, inert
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
        def holds(written: Claim, prescribed: Claim) -> bool:
            # Subtracting and substituting can cancel what is undefined, so such parts are evaluated first.
            keys = statement.symbols_of(written) & statement.where.keys()
            for part in partial(Tuple(written, *(inert(statement.where[key]) for key in keys))):
                sign(part, {**self.values, **statement.where})
            return self.meets(prescribed)

        given = zip(statement.written[0], statement.hypotheses, strict=True)
        claims = zip(statement.written[1], statement.conclusions, strict=True)
        return all(is_scalar(pair[1]) and holds(*pair) for pair in given) and not all(
            holds(*pair) for pair in claims if is_scalar(pair[1])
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
