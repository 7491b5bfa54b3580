"""The exact value of any term on a concrete sum, with the algorithm that the hypotheses describe.

This shares no algebra with the checker: an expectation is a weighted sum over every sequence of draws.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, reduce
from itertools import product
from math import prod
from typing import TYPE_CHECKING, Any

from sympy import Add, Basic, Expr, Max, Min, Mul, Pow, Rational, Symbol, ceiling, floor, sympify

from theory import exact
from theory.checker import terms
from theory.checker.syntax import COMPONENT, depends, is_integer, rebuild, sort
from theory.checker.terms import (
    Batch,
    Claim,
    Coin,
    E,
    Entry,
    Forall,
    Hit,
    Iterate,
    Mean,
    Sum,
    Uniform,
    Vector,
)
from theory.problem import defines
from theory.symbols import n, r

if TYPE_CHECKING:
    from theory.instances import Instance

Value = Any  # A Fraction or an irrational SymPy constant. A vector is a tuple of them, or the number 0.
Env = Mapping[Symbol, Value]


def number(value: Any) -> Value:
    if isinstance(value, int | Fraction):
        return Fraction(value)
    value = sympify(value, strict=True)
    sort(value)
    return Fraction(value.p, value.q) if isinstance(value, Rational) else value


def vector(value: Any) -> tuple[Value, ...]:
    return tuple(map(number, value if isinstance(value, tuple) else (value,)))


def sign(value: Value) -> int:
    return (value > 0) - (value < 0) if isinstance(value, Fraction) else exact.sign(value)


class _Undrawn(Exception):
    """The value depends on a draw that has not been made; the arguments are its key and its law."""


class World:
    """An instance on which the iterates that the hypotheses define are computed on demand."""

    def __init__(self, instance: Instance, hypotheses: Sequence[Claim], conclusions: Sequence[Basic]) -> None:
        self.instance, self.start = instance, vector(instance.start)
        parts = instance.components
        self.env: Env = {
            r: Fraction(0),
            **{key: number(v) for key, v in instance.values.items()},
            n: number(len(parts)),
        }
        if broken := [key for key, value in self.env.items() if is_integer(key) and value % 1]:
            raise ValueError(f"{broken[0]} must be a whole number.")
        # Equal components are drawn as one, unless a table tells them apart.
        apart = any(claim.has(Hit, Entry) for claim in (*hypotheses, *conclusions))
        counts = Counter(range(len(parts)) if apart else map(parts.index, parts))
        self._law = [(i, Fraction(count, len(parts))) for i, count in counts.items()]
        # The draws and the iterates of the present outcome, and the values that read no draw.
        self._draws: dict[Any, Any] = {}
        self._iterates: dict[Any, Value] = {}
        self._certain: dict[Any, Value] = {}
        self._random_reads = 0
        self._lines: dict[Expr, tuple[Claim, Env]] = {}
        self._read_as_given: set[Expr] = set()
        for hypothesis in filter(defines, hypotheses):  # `Statement` has checked their form.
            for case in self._cases(hypothesis, self.env):
                if self._lines.setdefault(self._named(case[0].args[0], case[1]), case) != case:
                    raise ValueError(f"The algorithm defines {case[0].args[0]} twice.")
        if early := self._read_as_given & self._lines.keys():
            raise ValueError(f"A loop's range reads {early.pop()} before the line that defines it.")

    def holds(self, claim: Claim, env: Env | None = None) -> bool:
        """Whether the claim is true at every outcome and for every component."""
        env = self.env if env is None else env
        if isinstance(claim, Forall) and any(isinstance(v, Vector) for v in claim.args[0]):
            return self._everywhere(claim, env)
        if isinstance(claim, Forall):
            return all(self.holds(*case) for case in self._cases(claim, env))
        if defines(claim) and self._lines.get(self._named(claim.args[0], env)) == (claim, env):
            return True
        if isinstance(claim, Uniform):
            raise ValueError(f"An instance cannot decide {claim}.")
        signs = {terms.le: (0, 1), terms.lt: (1,), terms.eq: (0,)}[type(claim)]
        for i, _ in self._law if COMPONENT in depends(claim) else self._law[:1]:
            for _, (left, right) in self._outcomes(claim.args, {**env, COMPONENT: i}):
                slack = _total([right, _scaled(Fraction(-1), left)])
                if any(sign(part) not in signs for part in vector(slack)):
                    return False
        return True

    def _everywhere(self, claim: Forall, env: Env) -> bool:
        """A claim about all vectors: a problem class is decided in closed form, any other only refuted."""
        if (member := self.instance.belongs(claim, env)) is not None:
            return member
        _, premises, body = claim.args
        if not premises and not self.holds(body, env):
            return False
        raise ValueError(f"An instance cannot decide {claim}.")

    def _cases(self, claim: Claim, env: Env) -> Iterator[tuple[Claim, Env]]:
        """The instances of a claim over finite ranges of integers."""
        if not isinstance(claim, Forall):
            yield claim, env
            return
        variables, premises, body = claim.args
        lasts = dict(c.args for c in premises if type(c) is terms.le and terms.le(0, c.args[0]) in premises)
        if not all(
            is_integer(v) and v in lasts and not depends(lasts[v]) & set(variables) for v in variables
        ):
            raise ValueError(f"An instance cannot decide {claim}.")
        for indices in product(*(range(int(self.value(lasts[v], env)) + 1) for v in variables)):
            inner = {**env, **dict(zip(variables, map(Fraction, indices), strict=True))}
            if all(self.holds(premise, inner) for premise in premises):
                yield from self._cases(body, inner)

    def value(self, e: Basic, env: Env) -> Value:
        if isinstance(e, Rational):
            return Fraction(e.p, e.q)
        if isinstance(e, Vector):
            return vector(self.instance.points.get(e, (0,) * len(self.start)))
        if isinstance(e, Symbol | terms.Weight):
            if (key := e if e.is_Symbol else self._named(e, env)) not in env:
                raise ValueError(f"The instance gives no value to {key}.")
            return env[key]
        if isinstance(e, Iterate):
            return self._iterate(e, env)
        if isinstance(e, E):
            return _total(_scaled(p, body) for p, (body,) in self._outcomes(e.args, env))
        if isinstance(e, Sum):
            body, index, count = e.args
            return _total(
                self.value(body, {**env, index: number(j)}) for j in range(int(self.value(count, env)))
            )
        if isinstance(e, Mean | Batch):
            law = self._law if isinstance(e, Mean) else self._batch(e.args[1], e.args[2:], env)
            return _total(_scaled(p, self.value(e.args[0], {**env, COMPONENT: i})) for i, p in law)
        if isinstance(e, Hit):
            return Fraction(any(i == env[COMPONENT] for i, _ in self._batch(e.args[0], e.args[1:], env)))
        if (symbols := _parameters(e)) is None:
            return self._apply(e, env)
        if (key := (e, *(env.get(symbol) for symbol in symbols))) not in self._certain:
            self._certain[key] = self._apply(e, env)
        return self._certain[key]

    def _apply(self, e: Basic, env: Env) -> Value:
        args = [self.value(arg, env) for arg in e.args]
        if isinstance(e, Coin):
            return self._draw((Coin, *args), [(Fraction(1), args[0]), (Fraction(0), 1 - args[0])])
        if isinstance(e, terms.f | terms.grad | terms.f_i | terms.grad_i):
            law = self._law if isinstance(e, terms.f | terms.grad) else [(env[COMPONENT], 1)]
            point = args[0] or (Fraction(0),) * len(self.start)
            which = isinstance(e, terms.grad | terms.grad_i)
            return _total(_scaled(p, self.instance.oracle(i, point)[which]) for i, p in law)
        if isinstance(e, terms.dot):
            return _total(p * q for p, q in zip(*args, strict=True)) if all(args) else Fraction(0)
        if isinstance(e, Add):
            return _total(args)
        if isinstance(e, Mul):
            vectors = [arg for arg in args if isinstance(arg, tuple)]
            return reduce(_scaled, vectors, number(prod(arg for arg in args if not isinstance(arg, tuple))))
        if isinstance(e, Pow) and e.exp.is_Integer and isinstance(args[0], Fraction) and args[0]:
            return args[0] ** int(e.exp)
        if isinstance(e, Max | Min):
            better = 1 if isinstance(e, Max) else -1
            return reduce(lambda a, c: a if sign(number(a - c)) == better else c, args)
        value = rebuild(e, [sympify(arg) for arg in args])
        return number(exact.evaluate(value) if isinstance(e, floor | ceiling) else value)

    def _outcomes(self, parts: Sequence[Expr], env: Env) -> Iterator[tuple[Fraction, list[Value]]]:
        """The values of the terms at every outcome of the draws that they need, with its probability."""
        outer = self._draws, self._iterates
        pending: list[tuple[Fraction, dict[Any, Any], dict[Any, Value]]] = [(Fraction(1), {}, {})]
        while pending:
            weight, self._draws, self._iterates = pending.pop()
            try:
                values = [self.value(part, env) for part in parts]
            except _Undrawn as undrawn:
                key, law = undrawn.args
                pending += [(weight * p, {**self._draws, key: v}, dict(self._iterates)) for v, p in law[::-1]]
                continue
            finally:
                self._draws, self._iterates = outer
            yield weight, values

    def _draw(self, key: Any, law: Iterable[tuple[Any, Fraction]]) -> Any:
        if key in self._draws:
            self._random_reads += 1
            return self._draws[key]
        possible = [(value, p) for value, p in law if p]
        if not possible or any(sign(p) < 0 for _, p in possible):
            raise ValueError("A draw needs at least one outcome, and probabilities between 0 and 1.")
        if len(possible) > 1:
            raise _Undrawn(key, possible)
        return possible[0][0]

    def _batch(self, size: Expr, time: Sequence[Expr], env: Env) -> list[tuple[int, Fraction]]:
        when, count = tuple(self.value(index, env) for index in time), int(self.value(size, env))
        if count < 1:
            raise ValueError("A batch needs at least one index.")
        drawn = Counter(self._draw((when, slot), self._law) for slot in range(count))
        return [(i, Fraction(times, count)) for i, times in drawn.items()]

    def _named(self, e: Expr, env: Env) -> Expr:
        return e.func(e.args[0], *(int(self.value(index, env)) for index in e.args[1:]))

    def _iterate(self, e: Expr, env: Env) -> Value:
        key = (name := self._named(e, env), env[COMPONENT] if isinstance(e, Entry) else None)
        if name not in self._lines:
            self._read_as_given.add(name)
            points = self.instance.points
            return vector(points.get(name, points.get(e.args[0].name, self.start)))
        if key not in self._certain and key not in self._iterates:
            (line, scope), reads = self._lines[name], self._random_reads
            scope = {**scope, COMPONENT: key[1]}
            body, ranges = line.picks() if isinstance(line, Uniform) else (line.args[1], [])
            for index, size in ranges:
                count = int(self.value(size, scope))
                scope[index] = self._draw(
                    (name, index), ((number(j), Fraction(1, count)) for j in range(count))
                )
            value = self.value(body, scope)
            (self._certain if reads == self._random_reads else self._iterates)[key] = value
        if key in self._certain:
            return self._certain[key]
        self._random_reads += 1
        return self._iterates[key]


@cache
def _parameters(e: Basic) -> tuple[Symbol, ...] | None:
    """The symbols of a formula in numbers alone; None for any other term."""
    return None if e.has(terms.Term, Vector) else tuple(depends(e))


def _scaled(factor: Value, value: Value) -> Value:
    return tuple(number(factor * v) for v in value) if isinstance(value, tuple) else number(factor * value)


def _total(parts: Iterable[Value]) -> Value:
    values = list(parts)
    if vectors := [value for value in values if isinstance(value, tuple)]:
        return tuple(number(sum(column)) for column in zip(*vectors, strict=True))
    return number(sum(values))
