"""Concrete sums of parabolas, Huber functions or double wells. Refutations and witnesses rest on them."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import Any, Self

from sympy import Symbol, Tuple, sympify

from theory.arithmetic.quadratics import Quadratic
from theory.arithmetic.values import Value, number, sign, vector
from theory.checker.functions import inert
from theory.checker.syntax import fits
from theory.checker.terms import Iterate, Vector, Weight
from theory.instances.evaluator import PATIENCE, Evaluator
from theory.instances.sequences import is_formula, is_general
from theory.notation.printing import latex, text
from theory.statements.lines import sequence
from theory.statements.proposition import Proposition
from theory.symbols import n, r


@dataclass(frozen=True)
class Instance:
    """f_i(x) = sum over coordinates of curvatures[i] h(x) + slopes[i] x, with values for the symbols.

    h(x) is x^2 / 2 up to the radius, and continues smoothly with the curvature `beyond`. If that is 0, the
    gradients are bounded. If it is negative, -h is a double well: nonconvex, but bounded below.
    `points` gives the vectors that no algorithm defines, by name or one by one. Otherwise an iterate is
    `start`, and a named vector such as x* is 0. A value of n, here or in `where`, repeats the components.
    A sequence of numbers is given by entries, {step(0): 1}, or by a formula, {step(t): 1 / (t + 1)}.
    """

    values: Mapping[Any, Any] = field(default_factory=dict)
    curvatures: Sequence[Any] = (1,)
    slopes: Sequence[Any] | None = None
    radius: Any = None
    start: Any = 1
    points: Mapping[Any, Any] = field(default_factory=dict)
    beyond: Any = 0

    def __post_init__(self) -> None:
        if not self.components or (self.radius is not None and self.radius <= 0):
            raise ValueError(
                "An instance needs at least one curvature, and a radius that is positive or None."
            )
        if self.beyond and self.radius is None:
            raise ValueError("`beyond` is the curvature of h beyond the radius, so it needs a radius.")
        if strangers := [key for key in self.values if not isinstance(key, Symbol | Weight)]:
            raise ValueError(f"An instance gives values to symbols, and {strangers[0]!r} is not a symbol.")
        if named := [key for key in self.values if isinstance(key, Vector)]:
            raise ValueError(f"{named[0]} is a vector: give it in `points`.")
        if strangers := [key for key in self.points if not isinstance(key, str | Vector | Iterate)]:
            raise ValueError(f"`points` gives vectors and iterates, and {strangers[0]!r} is neither.")
        vectors = [vector(point) for point in (self.start, *self.points.values())]
        if len(set(map(len, vectors))) > 1 or not vectors[0]:
            raise ValueError("An instance's start and points must all be of one dimension, 1 or more.")
        formulas = {key: inert(value) for key, value in self.values.items() if is_general(key)}
        _require_sequences(formulas, [key for key in self.values if key not in formulas])
        values = [value for key, value in self.values.items() if key not in formulas]
        numbers = chain(*vectors, *self.components, map(number, [self.radius or 1, self.beyond, *values]))
        if not all(isinstance(value, Fraction) for value in numbers):
            raise ValueError("An instance takes rational numbers only; prescribe others in `where`.")

    def meets(self, statement: Proposition, patience: float = PATIENCE) -> bool:
        """Whether every hypothesis is true here."""
        return Evaluator(self, statement, patience).meets()

    def refutes(self, statement: Proposition, patience: float = PATIENCE) -> bool:
        """Whether every hypothesis is true here and a conclusion is false."""
        evaluator, _ = Evaluator(self, statement, patience), statement.conclusions
        return evaluator.meets() and evaluator.broken() is not None

    def sides(self, statement: Proposition) -> tuple[Value, Value]:
        """Both sides of the last conclusion."""
        evaluator = Evaluator(self, statement)
        left, right = (evaluator.value(side, evaluator.env) for side in statement.written[1][-1].args)
        return left, right

    def restricted(self, statement: Proposition) -> Self:
        """Without the values that the statement prescribes itself, and those that nothing mentions."""
        in_points = statement.symbols_of(*(key for key in self.points if isinstance(key, Iterate)))
        in_formulas = (
            statement.symbols_of(inert(value)) - set(key.args)
            for key, value in self.values.items()
            if is_general(key)
        )
        free = statement.mentioned.union(in_points, *in_formulas) - statement.where.keys()
        kept = {key: value for key, value in self.values.items() if key in free or isinstance(key, Weight)}
        return replace(self, values=kept)

    @cached_property
    def components(self) -> list[tuple[Value, Value]]:
        slopes = self.slopes or [0] * len(self.curvatures)
        return [(number(a), number(c)) for a, c in zip(self.curvatures, slopes, strict=True)]

    def oracle(self, i: int, point: tuple[Value, ...]) -> tuple[Value, tuple[Value, ...]]:
        """The value and the gradient of one component."""
        a, c = self.components[i % len(self.components)]
        parts = [(v, *self._h(v)) for v in point]
        return sum(a * h + c * v for v, h, _ in parts), tuple(a * slope + c for _, _, slope in parts)

    def entry(self, i: int) -> tuple[Value, ...] | None:
        """The vector of component i in a sequence that no line defines, or None for `start`."""
        return None

    def _h(self, v: Value) -> tuple[Value, Value]:
        """The value and the derivative of h."""
        inside, half = self._clipped(v), Fraction(1, 2)
        huber = inside * (v - inside * half)
        if not self.beyond:
            return huber, inside
        bend = (v - inside) * number(self.beyond)
        return huber + bend * (v - inside) * half, inside + bend

    def _clipped(self, v: Value) -> Value:
        """The nearest point within the radius."""
        if self.radius is None:
            return v
        radius = number(self.radius)
        if isinstance(v, Quadratic):
            return radius * (v * (1 / radius)).clipped()
        return v if sign(number(radius**2 - v**2)) >= 0 else sign(v) * radius

    @property
    def mean(self) -> tuple[Value, Value]:
        """The curvature and the slope of f."""
        a, c = (sum(column) / len(column) for column in zip(*self.components, strict=True))
        return a, c

    @property
    def text(self) -> str:
        return self.described(with_sum=True, started={"X"} - self.points.keys())

    def described(self, with_sum: bool, started: Set[str], with_run: bool = False) -> str:
        """In Markdown. Without the sum, n is one of the numbers. `started` names who reads `start`."""
        shape = Symbol("x") ** 2 / 2 if self.radius is None else Symbol("h(x)")
        parts = (sympify(a) * shape + sympify(c) * Symbol("x") for a, c in self.components)
        facts = [f"$f_{{{i}}}(x) = {latex(part)}$" for i, part in enumerate(parts, 1) if with_sum]
        if with_sum and (size := self.values.get(n, len(facts))) != len(facts):
            facts[-1] += f", repeated to $n = {size}$"
        if with_sum and any(vector(point)[1:] for point in (self.start, *self.points.values())):
            facts[-1] += ", added over the coordinates"
        points = {"X": self.start, **self.points} if started == {"X"} else self.points
        facts += [_equation(_point(key), point) for key, point in points.items()]
        if started - {"X"}:
            facts.append(f"every {'other ' * bool(points)}input iterate ${_shown(self.start)}$")
        values = {r: 0, **self.values} if with_run else self.values
        facts += [
            _equation(key, value)
            for key, value in values.items()
            if (key != n or not with_sum) and (with_run or (key, value) != (r, 0))
        ]
        if with_sum and self.radius is not None:
            outside = f"continues smoothly with $h''(x) = {self.beyond}$" if self.beyond else "linear"
            facts.append(f"where $h(x)$ is $x^2/2$ up to $|x| = {self.radius}$ and {outside} beyond")
        return ", ".join(facts)


def _equation(key: Any, value: Any) -> str:
    if is_general(key):
        indices = ", ".join(map(latex, key.args[1:]))
        return f"${latex(key)} = {latex(inert(value), slashes=True)}$ for all ${indices}$"
    return f"${latex(key)} = {_shown(value)}$"


def _point(key: Any) -> Any:
    return Symbol("x^0" if key == "X" else key) if isinstance(key, str) else key


def _shown(value: Any) -> str:
    return latex(Tuple(*value) if isinstance(value, tuple) else sympify(value))


def _require_sequences(formulas: Mapping[Any, Any], others: Sequence[Any]) -> None:
    if unclear := [key for key in others if not all(index.is_Integer for index in key.args[1:])]:
        raise ValueError(
            f"The indices of {text(unclear[0])} must be all whole numbers, or all distinct symbols."
        )
    for key, formula in formulas.items():
        if not (fits(formula, "s") and is_formula(formula)):
            raise ValueError(f"{text(key)} needs a formula in numbers that are fixed in advance.")
        if list(map(sequence, formulas)).count(sequence(key)) > 1:
            raise ValueError(f"An instance gives {text(key)} two formulas.")
