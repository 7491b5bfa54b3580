"""The values of terms in floating point, on many candidate instances at once. They only guide a search.

A value is an array. Its axes, from the last, run over the candidates, the coordinates, the components, the
points at which a claim about all points is probed, and then one for each draw.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cache, reduce
from typing import Any

import numpy as np
from sympy import Add, Basic, Expr, Mul, Pow, Rational, Symbol

from theory.checker import functions, terms
from theory.checker.syntax import HIDDEN, depends
from theory.checker.terms import Batch, Coin, E, Hit, Iterate, Mean, Sum, Term, Vector, Weight
from theory.instances.evaluator import TooLong
from theory.statements.lines import Line, Ranges, sequence

Array = Any
Env = Mapping[Symbol, Any]
COORDINATE, COMPONENT, PROBE = -2, -3, -4

_LONGEST_LOOP, _MOST_OUTCOMES, _MOST_STEPS, _NUMBERS_A_STEP = 40, 1100, 8000, 4000
_OPERATIONS: dict[type, Callable[..., Array]] = {
    Add: lambda *parts: reduce(np.add, parts),
    Mul: lambda *parts: reduce(np.multiply, parts),
    functions.Max: lambda *parts: reduce(np.maximum, parts),
    functions.Min: lambda *parts: reduce(np.minimum, parts),
    functions.floor: lambda a: np.floor(a + 1e-9),
    functions.ceiling: lambda a: np.ceil(a - 1e-9),
    functions.log: np.log,
    functions.Euler: lambda: np.e,
    functions.power: np.power,
    Pow: np.power,
    terms.dot: lambda u, w: _over(np.sum, u * w, COORDINATE),
}


class Estimator(ABC):
    """Runs the lines on finite sums, whose components and numbers a subclass supplies."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self.lines, self.steps = lines, 0
        self.unsettled: list[Basic] = []  # The symbols and sequences whose values are only being tried.
        self._known: dict[Hashable, Array] = {}
        self._definitions: dict[object, dict[Hashable, tuple[Line, Env]]] = {}
        self._draws: dict[Hashable, Array] = {}
        self._laws: list[Array] = []

    @abstractmethod
    def given(self, name: Any) -> Array:
        """A symbol, or an entry of a sequence that no line defines."""

    @abstractmethod
    def whole(self, e: Expr, env: Env) -> int:
        """An index or a count, which all candidates must share."""

    @abstractmethod
    def oracle(self, point: Array, gradient: bool) -> Array:
        """The value or the gradient of every component."""

    @property
    @abstractmethod
    def components(self) -> int: ...

    def value(self, e: Basic, env: Env) -> Array:
        if isinstance(e, Rational):
            return np.float64(e.p / e.q)
        if isinstance(e, Symbol):
            return env[e] if e in env else self.given(e)
        if isinstance(e, Weight):
            return self.given(self.named(e, env))
        if isinstance(e, Iterate):
            return self._iterate(self.named(e, env))
        if not isinstance(e, Term) or not names(e).isdisjoint(self.unsettled):
            return self._spent(self._apply(e, env))
        key = (e, *((v, id(at) if isinstance(v, Vector) else at) for v, at in env.items() if v in depends(e)))
        if key not in self._known:
            self._known[key] = self._spent(self._apply(e, env))
        return self._known[key]

    def named(self, e: Expr, env: Env) -> tuple[Any, ...]:
        return type(e), e.args[0], *(self.whole(index, env) for index in e.args[1:])

    def passes(self, ranges: Ranges, env: Env, body: Basic | None = None) -> Iterator[Env]:
        """Each pass of the loops; of a loop whose index the body does not use, only the first."""
        if not ranges:
            yield env
            return
        (index, count), inner = ranges[0], ranges[1:]
        if body is not None and not any(index in depends(part) for part in (body, *dict(inner).values())):
            length = int(np.any(self.value(count, env) > 0))
        elif (length := self.whole(count, env)) > _LONGEST_LOOP:
            raise TooLong
        for value in range(length):
            yield from self.passes(inner, {**env, index: self._spent(np.float64(value))}, body)

    def _spent(self, value: Array) -> Array:
        self.steps += 1 + np.size(value) // _NUMBERS_A_STEP
        if self.steps > _MOST_STEPS:
            raise TooLong
        return value

    def _apply(self, e: Any, env: Env) -> Array:
        if isinstance(e, Sum):
            return sum((self.value(e.args[0], inner) for inner in self.passes((e.args[1:],), env)), 0.0)
        if isinstance(e, Batch):
            share = sum(drawn := self._batch(e.args[1:], env)) / len(drawn)
            return _over(np.sum, share * self.value(e.args[0], env), COMPONENT)
        if isinstance(e, Hit):
            return reduce(np.maximum, self._batch(e.args, env))
        if isinstance(e, Coin):
            p, time = self.value(e.args[0], env), (self.whole(index, env) for index in e.args[1:])
            return self._draw((e.args[0], *time), [1 - p, p])
        args = [self.value(arg, env) for arg in e.args]
        if isinstance(e, E):
            return reduce(self._averaged, range(len(self._laws)), args[0])
        if isinstance(e, Mean):
            return _over(np.mean, args[0], COMPONENT)
        if isinstance(e, terms.f_i | terms.grad_i):
            return self.oracle(args[0], isinstance(e, terms.grad_i))
        if isinstance(e, terms.f | terms.grad):
            # The point may depend on the component, so the mean takes an axis of its own.
            each = self.oracle(np.array(args[0], ndmin=3)[..., None, :, :], isinstance(e, terms.grad))
            return each.mean(COMPONENT)
        return _OPERATIONS[type(e)](*args)

    def _draw(self, key: Hashable, law: Sequence[Array]) -> Array:
        """The number of the outcome, along the axis of this draw."""
        if len(law) == 1:
            return np.float64(0)
        if key not in self._draws:
            if np.prod([len(other) for other in (law, *self._laws)]) > _MOST_OUTCOMES:
                raise TooLong
            shape = (len(law), *[1] * (len(self._laws) - PROBE - 1), -1)
            self._draws[key] = np.arange(len(law), dtype=float).reshape(shape)
            self._laws.append(np.array(np.broadcast_arrays(*law)).reshape(shape))
        return self._draws[key]

    def _averaged(self, value: Array, draw: int) -> Array:
        law = self._laws[draw]
        depends_on_it = np.ndim(value) >= law.ndim and value.shape[-law.ndim] > 1
        return np.sum(value * law, -law.ndim, keepdims=True) if depends_on_it else value

    def _batch(self, args: Sequence[Expr], env: Env) -> list[Array]:
        """For each index of the batch, 1 at the component that it is and 0 at the others."""
        size, *time = (self.whole(arg, env) for arg in args)
        if size < 1:
            raise ValueError("A batch needs at least one index.")
        law, all_of_them = [1 / self.components] * self.components, np.arange(self.components)[:, None, None]
        slots = range(size if self.components > 1 else 1)
        return [1.0 * (self._draw((slot, *time), law) == all_of_them) for slot in slots]

    def _iterate(self, name: tuple[Any, ...]) -> Array:
        if (kind := (*name[:2], len(name) - 1)) not in self._definitions:
            self._definitions[kind] = {
                self.named(line.head, env): (line, env)
                for line in self.lines
                if sequence(line.head) == kind
                for env in self.passes(line.ranges, {})
            }
        if name not in self._definitions[kind]:
            return self.given(name)
        if name not in self._known:
            line, env = self._definitions[kind][name]
            if not (options := [self.value(line.value, pick) for pick in self.passes(line.picks, env)]):
                raise ValueError("There is nothing to draw.")
            drawn = self._draw(name, [1 / len(options)] * len(options))
            self._known[name] = sum(self._spent((drawn == at) * option) for at, option in enumerate(options))
        return self._known[name]


def _over(reduction: Callable[..., Array], value: Array, axis: int) -> Array:
    varies = np.ndim(value) >= -axis and value.shape[axis] > 1
    return reduction(value, axis, keepdims=True) if varies else value


@cache
def names(e: Basic) -> frozenset[Basic]:
    """The free symbols, and the names of the sequences of numbers."""
    return (depends(e) - HIDDEN).union(weight.args[0] for weight in e.atoms(Weight))
