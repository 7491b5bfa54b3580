"""Concrete finite sums, on which any term has an exact value. Refutations rest on this file.

It shares no algebra with the checker: an expectation is a weighted sum over every sequence of draws.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from itertools import product
from math import prod
from typing import TYPE_CHECKING, Any

from sympy import Add, Basic, Expr, Mul, Pow, Rational, Symbol, sympify

from theory import exact, problem
from theory.checker import terms
from theory.checker.syntax import COMPONENT, depends, is_integer, sort
from theory.checker.terms import Batch, Claim, Coin, E, Forall, Hit, Iterate, Mean, Sum, Uniform, Vector
from theory.printing import latex
from theory.symbols import L, f_star, lam, n, r, s, sigma, t, tau

if TYPE_CHECKING:
    from theory.statement import Statement

Value = Any  # a Fraction, or an irrational SymPy constant; a vector is a tuple of them
Env = Mapping[Symbol, Value]


def _number(value: Any) -> Value:
    value = value if isinstance(value, Fraction) else sympify(value, strict=True)
    if isinstance(value, Rational):
        return Fraction(value.p, value.q)
    if isinstance(value, Expr) and sort(value) and not value.is_number:
        raise ValueError(f"{value} is not a number.")
    return value


def _sign(value: Value) -> int:
    return (value > 0) - (value < 0) if isinstance(value, Fraction) else exact.sign(value)


@dataclass(frozen=True)
class Instance:
    """f_i(x) = sum over coordinates of curvatures[i] h(x) + slopes[i] x, with values for the symbols.

    h(x) is x^2 / 2 up to the radius and continues linearly beyond it, which bounds the gradients.
    `points` gives the vectors that no algorithm defines, by name or one by one; the others are `start`.
    Without components, the instance is one of numbers alone, and `values` gives n.
    """

    values: Mapping[Any, Any] = field(default_factory=dict)
    curvatures: Sequence[Any] = (1,)
    slopes: Sequence[Any] | None = None
    radius: Any = None
    start: Any = 1
    points: Mapping[Any, Any] = field(default_factory=dict)

    def meets(self, statement: Statement) -> bool:
        """Whether every hypothesis is true here."""
        world = World(self, statement)
        return all(map(world.holds, statement.hypotheses))

    def refutes(self, statement: Statement) -> bool:
        world = World(self, statement)
        return self.meets(statement) and not all(map(world.holds, statement.conclusions))

    def sides(self, statement: Statement) -> tuple[Value, Value]:
        """Both sides of the last conclusion."""
        world = World(self, statement)
        left, right = (world.value(side, world.env) for side in statement.conclusions[-1].args)
        return left, right

    @property
    def text(self) -> str:
        point = Symbol("x") if self.radius is None else Symbol("h(x)")
        shape = point**2 / 2 if self.radius is None else point
        slopes = self.slopes or [0] * len(self.curvatures)
        parts = [
            sympify(a) * shape + sympify(c) * Symbol("x")
            for a, c in zip(self.curvatures, slopes, strict=True)
        ]
        facts = [f"f_{i + 1}(x) = {latex(part)}" for i, part in enumerate(parts)]
        facts += [f"x^0 = {latex(sympify(self.start))}"]
        facts += [
            f"{latex(key)} = {latex(sympify(value))}"
            for key, value in self.values.items()
            if key not in (s, t)
        ]
        return ", ".join(f"${fact}$" for fact in facts)


class _Undrawn(Exception):
    """The value depends on a draw that has not been made; the arguments are its key and its law."""


class World:
    """An instance, running the algorithm that a statement's hypotheses describe."""

    def __init__(self, instance: Instance, statement: Statement) -> None:
        self.instance = instance
        self.a = [_number(a) for a in instance.curvatures]
        self.c = [_number(c) for c in instance.slopes or [0] * len(self.a)]
        self.radius = None if instance.radius is None else _number(instance.radius)
        self.start = self._vector(instance.start)
        values = {key: _number(value) for key, value in instance.values.items()}
        self.env: Env = {r: Fraction(0), **values, **({n: Fraction(len(self.a))} if self.a else {})}
        self.draws: dict[Any, Any] = {}
        # Iterates at the present outcome, and those that were computed without reading any draw.
        self._memo: dict[Any, Value] = {}
        self._certain: dict[Any, Value] = {}
        self._random_reads = 0
        self._lines: dict[Expr, tuple[Claim, Env]] = {}
        for hypothesis in statement.hypotheses:
            if _defines(hypothesis):
                for line, env in self._cases(hypothesis, self.env):
                    if self._lines.setdefault(self._named(line.args[0], env), (line, env)) != (line, env):
                        raise ValueError(f"The algorithm defines {line.args[0]} twice.")

    def _vector(self, value: Any) -> tuple[Value, ...]:
        return tuple(map(_number, value if isinstance(value, tuple) else (value,)))

    def _named(self, e: Expr, env: Env) -> Expr:
        return e.func(e.args[0], *(int(self.value(index, env)) for index in e.args[1:]))

    def _cases(self, claim: Claim, env: Env) -> Iterator[tuple[Claim, Env]]:
        """The instances of a claim over finite ranges of integers."""
        if not isinstance(claim, Forall):
            yield claim, env
            return
        variables, premises, body = claim.args
        lasts = {
            c.args[0]: c.args[1]
            for c in premises
            if isinstance(c, terms.le) and terms.le(0, c.args[0]) in premises
        }
        if not all(
            is_integer(v) and v in lasts and not depends(lasts[v]) & set(variables) for v in variables
        ):
            raise ValueError(f"An instance cannot decide {claim}.")
        for indices in product(*(range(int(self.value(lasts[v], env)) + 1) for v in variables)):
            inner = {**env, **dict(zip(variables, map(Fraction, indices), strict=True))}
            if all(self.holds(premise, inner) for premise in premises):
                yield from self._cases(body, inner)

    def holds(self, claim: Claim, env: Env | None = None) -> bool:
        env = self.env if env is None else env
        if isinstance(claim, Forall) and any(isinstance(v, Vector) for v in claim.args[0]):
            return self._everywhere(claim, env)
        if isinstance(claim, Forall):
            return all(self.holds(*case) for case in self._cases(claim, env))
        if _defines(claim) and self._lines.get(self._named(claim.args[0], env)) == (claim, env):
            return True
        if isinstance(claim, Uniform):
            raise ValueError(f"An instance cannot decide {claim}.")
        signs = {terms.le: (0, 1), terms.lt: (1,), terms.eq: (0,)}[type(claim)]
        for i in range(len(self.a) if COMPONENT in depends(claim) else 1):
            for _, sides in self._outcomes(claim.args, {**env, COMPONENT: i}):
                left, right = (
                    side if isinstance(side, tuple) else (side,) * len(self.start) for side in sides
                )
                if any(_sign(_number(c - a)) not in signs for a, c in zip(left, right, strict=True)):
                    return False
        return True

    def _everywhere(self, claim: Forall, env: Env) -> bool:
        """A claim about all vectors: a problem class is decided in closed form, and others only refuted."""
        size, radius, a, c = (
            len(self.start),
            self.radius,
            sum(self.a) / len(self.a),
            sum(self.c) / len(self.c),
        )
        bounded_below = a > 0 and (radius is None or abs(c) <= a * radius)
        least = -size * c**2 / (2 * a) if bounded_below else 0 if a == c == 0 else None
        reach = [abs(p) * (radius or 0) + abs(q) for p, q in zip(self.a, self.c, strict=True)]
        classes = {
            problem.SMOOTH: lambda: max(map(abs, self.a)) ** 2 <= env[L] ** 2,
            problem.CONVEX: lambda: min(self.a) >= 0,
            problem.STRONGLY_CONVEX: lambda: env[lam] <= (a if radius is None else min(a, 0)),
            problem.BOUNDED: lambda: (radius is not None or not any(self.a)) and size * max(reach) ** 2 <= env[sigma] ** 2,
            problem.LOWER_BOUND: lambda: least is not None and env[f_star] <= least,
            problem.DOMINATED: lambda: radius is None and a > 0 and least <= env[f_star] and 2 * a * env[tau] >= 1,
        }  # fmt: skip
        for named, test in classes.items():
            if claim == named.claims[-1]:
                return bool(test())
        variables, premises, body = claim.args
        if not premises and all(v in self.instance.points for v in variables) and not self.holds(body, env):
            return False
        raise ValueError(f"An instance cannot decide {claim}.")

    def _outcomes(self, parts: Sequence[Expr], env: Env) -> Iterator[tuple[Fraction, list[Value]]]:
        """The values of the terms at every outcome of the draws that they need, with its probability."""
        outer, pending = (self.draws, self._memo), [(Fraction(1), dict[Any, Any](), dict[Any, Value]())]
        while pending:
            weight, self.draws, self._memo = pending.pop()
            try:
                values = [self.value(part, env) for part in parts]
            except _Undrawn as undrawn:
                key, law = undrawn.args
                pending += [(weight * p, {**self.draws, key: v}, dict(self._memo)) for v, p in reversed(law)]
                continue
            finally:
                self.draws, self._memo = outer
            yield weight, values

    def _draw(self, key: Any, law: Iterator[tuple[Any, Fraction]]) -> Any:
        if key not in self.draws:
            possible = [(value, p) for value, p in law if p]
            if len(possible) > 1:
                raise _Undrawn(key, possible)
            return possible[0][0]
        self._random_reads += 1
        return self.draws[key]

    def _batch(self, size: Expr, time: Sequence[Expr], env: Env) -> list[int]:
        when, count = tuple(self.value(index, env) for index in time), len(self.a)
        slots = range(int(self.value(size, env)))
        return [self._draw((when, slot), ((i, Fraction(1, count)) for i in range(count))) for slot in slots]

    def _iterate(self, e: Expr, env: Env) -> Value:
        key = (name := self._named(e, env), env[COMPONENT] if isinstance(e, terms.Entry) else None)
        if key in self._certain:
            return self._certain[key]
        if key not in self._memo:
            if name not in self._lines:
                given = self.instance.points.get(name, self.instance.points.get(str(e.args[0])))
                return self.start if given is None else self._vector(given)
            (line, scope), reads = self._lines[name], self._random_reads
            body, scope = line.args[1], {**scope, COMPONENT: key[1]}
            while isinstance(line, Uniform) and isinstance(body, Sum):
                body, index, count = body.args[0], body.args[1], int(self.value(body.args[2], scope))
                scope[index] = self._draw(
                    (name, index), ((Fraction(j), Fraction(1, count)) for j in range(count))
                )
            self._memo[key] = self.value(body, scope)
            if reads == self._random_reads:
                return self._certain.setdefault(key, self._memo[key])
        self._random_reads += 1
        return self._memo[key]

    def _component(self, i: int, point: Value) -> tuple[Value, Value]:
        radius = self.radius
        point = point if isinstance(point, tuple) else (point,) * len(self.start)
        slope = [v if radius is None or _sign(radius**2 - v**2) >= 0 else _sign(v) * radius for v in point]
        value = sum(self.a[i] * g * (v - g / 2) + self.c[i] * v for v, g in zip(point, slope, strict=True))
        return _number(value), tuple(_number(self.a[i] * g + self.c[i]) for g in slope)

    def value(self, e: Basic, env: Env) -> Value:
        if isinstance(e, Rational):
            return Fraction(e.p, e.q)
        if isinstance(e, Vector):
            return self._vector(self.instance.points.get(e, (0,) * len(self.start)))
        if isinstance(e, Symbol):
            if e not in env:
                raise ValueError(f"The instance gives no value to {e}.")
            return env[e]
        if isinstance(e, Iterate):
            return self._iterate(e, env)
        if isinstance(e, terms.Weight):
            return _number(self.instance.values[self._named(e, env)])
        if isinstance(e, E):
            return _total([_scaled(p, body) for p, (body,) in self._outcomes(e.args, env)])
        if isinstance(e, Sum):
            body, index, count = e.args
            steps = range(int(self.value(count, env)))
            return _total([self.value(body, {**env, index: Fraction(j)}) for j in steps])
        if isinstance(e, Mean | Batch):
            chosen = range(len(self.a)) if isinstance(e, Mean) else self._batch(e.args[1], e.args[2:], env)
            return _mean([self.value(e.args[0], {**env, COMPONENT: i}) for i in chosen])
        if isinstance(e, Hit):
            return Fraction(env[COMPONENT] in self._batch(e.args[0], e.args[1:], env))
        args = [self.value(arg, env) for arg in e.args]
        if isinstance(e, Coin):
            return self._draw((Coin, *args), iter([(Fraction(1), args[0]), (Fraction(0), 1 - args[0])]))
        if isinstance(e, terms.f_i | terms.grad_i):
            return self._component(env[COMPONENT], *args)[isinstance(e, terms.grad_i)]
        if isinstance(e, terms.f | terms.grad):
            return _mean([self._component(i, *args)[isinstance(e, terms.grad)] for i in range(len(self.a))])
        if isinstance(e, terms.dot):
            both = all(isinstance(arg, tuple) for arg in args)
            return _total([p * q for p, q in zip(*args, strict=True)] if both else [])
        if isinstance(e, Add):
            return _total(args)
        if isinstance(e, Mul):
            vectors = [arg for arg in args if isinstance(arg, tuple)]
            return reduce(_scaled, vectors, _number(prod(arg for arg in args if not isinstance(arg, tuple))))
        if isinstance(e, Pow) and e.exp.is_Integer and isinstance(args[0], Fraction):
            return args[0] ** int(e.exp)
        return _number(e.func(*map(sympify, args)))


def _defines(claim: Claim) -> bool:
    while isinstance(claim, Forall):
        claim = claim.args[2]
    return isinstance(claim, terms.eq | Uniform) and isinstance(claim.args[0], Iterate)


def _scaled(factor: Value, value: Value) -> Value:
    return tuple(_number(factor * v) for v in value) if isinstance(value, tuple) else _number(factor * value)


def _total(values: Sequence[Value]) -> Value:
    if vectors := [value for value in values if isinstance(value, tuple)]:
        return tuple(_number(sum(column)) for column in zip(*vectors, strict=True))
    return _number(sum(values, Fraction(0)))


def _mean(values: Sequence[Value]) -> Value:
    return _scaled(Fraction(1, len(values)), _total(values))
