"""Concrete finite sums whose constants are known in closed form. Refutations rest on them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

from sympy import Integer, Symbol, sympify

from theory import problem
from theory.checker.terms import Claim, Hit
from theory.printing import latex
from theory.symbols import L, f_star, lam, n, s, sigma, t, tau
from theory.world import Env, Value, World, number, sign, vector

if TYPE_CHECKING:
    from theory.statement import Statement


@dataclass(frozen=True)
class Instance:
    """f_i(x) = sum over coordinates of curvatures[i] h(x) + slopes[i] x, with values for the symbols.

    h(x) is x^2 / 2 up to the radius and continues linearly beyond it, which bounds the gradients.
    `points` gives the vectors that no algorithm defines, by name or one by one. Otherwise an iterate is
    `start`, and a named vector such as x* is 0.
    """

    values: Mapping[Any, Any] = field(default_factory=dict)
    curvatures: Sequence[Any] = (1,)
    slopes: Sequence[Any] | None = None
    radius: Any = None
    start: Any = 1
    points: Mapping[Any, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.components or (self.radius is not None and self.radius <= 0):
            raise ValueError(
                "An instance needs at least one curvature, and a radius that is positive or None."
            )
        vectors = [vector(point) for point in (self.start, *self.points.values())]
        if len(set(map(len, vectors))) > 1:
            raise ValueError("An instance's start and points must all be of one dimension.")
        numbers = chain(*vectors, *self.components, map(number, [self.radius or 1, *self.values.values()]))
        if not all(isinstance(value, Fraction) for value in numbers):
            raise ValueError("An instance takes rational numbers only; prescribe others in `where`.")

    def world(self, statement: Statement) -> World:
        """A prescribed n may repeat every component, which only `Hit` can tell."""
        copies = statement.parameters.get(n, Integer(len(self.components))) / len(self.components)
        tells = any(claim.has(Hit) for claim in (*statement.hypotheses, *statement.conclusions))
        if copies != 1 and (tells or not copies.is_Integer or copies < 1):
            raise ValueError(f"The instance does not have the number of components that {statement.id} sets.")
        return World(self, statement.hypotheses, statement.conclusions)

    def meets(self, statement: Statement) -> bool:
        """Whether every hypothesis is true here."""
        return all(map(self.world(statement).holds, statement.hypotheses))

    def refutes(self, statement: Statement) -> bool:
        holds = self.world(statement).holds
        return all(map(holds, statement.hypotheses)) and not all(map(holds, statement.conclusions))

    def sides(self, statement: Statement) -> tuple[Value, Value]:
        """Both sides of the last conclusion."""
        world = self.world(statement)
        left, right = (world.value(side, world.env) for side in statement.conclusions[-1].args)
        return left, right

    @cached_property
    def components(self) -> list[tuple[Value, Value]]:
        slopes = self.slopes or [0] * len(self.curvatures)
        return [(number(a), number(c)) for a, c in zip(self.curvatures, slopes, strict=True)]

    def oracle(self, i: int, point: tuple[Value, ...]) -> tuple[Value, tuple[Value, ...]]:
        """The value and the gradient of one component."""
        (a, c), radius = self.components[i], self.radius and number(self.radius)
        clipped = [v if radius is None or sign(radius**2 - v**2) >= 0 else sign(v) * radius for v in point]
        value = sum(a * g * (v - g / 2) + c * v for v, g in zip(point, clipped, strict=True))
        return value, tuple(a * g + c for g in clipped)

    def belongs(self, claim: Claim, env: Env) -> bool | None:
        """Whether the sum is in the problem class that the claim states; None if that is not known."""
        size, radius, parts = len(vector(self.start)), self.radius and number(self.radius), self.components
        a, c = (sum(column) / len(parts) for column in zip(*parts, strict=True))
        has_minimum = a > 0 and (radius is None or abs(c) <= a * radius)
        least = -size * c**2 / (2 * a) if has_minimum else 0 if a == c == 0 else None
        if claim == problem.SMOOTH.claims[-1]:
            return all(p**2 <= env[L] ** 2 for p, _ in parts)
        if claim == problem.CONVEX.claims[-1]:
            return all(p >= 0 for p, _ in parts)
        if claim == problem.STRONGLY_CONVEX.claims[-1]:
            return bool(env[lam] <= (a if radius is None else min(a, 0)))
        if claim == problem.BOUNDED.claims[-1]:
            steepest = max(abs(p) * (radius or 0) + abs(q) for p, q in parts)
            return bool((radius or not any(p for p, _ in parts)) and size * steepest**2 <= env[sigma] ** 2)
        if claim == problem.LOWER_BOUND.claims[-1]:
            return bool(least is not None and env[f_star] <= least)
        if claim == problem.DOMINATED.claims[-1] and a >= 0:
            steep_enough = a == 0 or (radius is None and 2 * a * env[tau] >= 1)
            return bool(steep_enough and least is not None and least <= env[f_star])
        return None

    @property
    def text(self) -> str:
        shape = Symbol("x^2/2" if self.radius is None else "h(x)")
        parts = (sympify(a) * shape + sympify(c) * Symbol("x") for a, c in self.components)
        facts = [f"f_{i}(x) = {latex(part, {shape: shape.name})}" for i, part in enumerate(parts, 1)]
        values = {Symbol("x^0"): self.start} | {k: v for k, v in self.values.items() if k not in (s, t)}
        facts += [f"{latex(key)} = {latex(sympify(value))}" for key, value in values.items()]
        return ", ".join(f"${fact}$" for fact in facts)
