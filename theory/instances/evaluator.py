"""The exact value of any term on a concrete sum, with the algorithm that the hypotheses describe.

An expectation is a weighted sum over every sequence of draws. A prescribed parameter is looked up, not
substituted. Of the checker's algebra this uses only what `arithmetic` needs to see that roots cancel.
A claim about all points is evaluated once, with variables for their coordinates.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import chain, islice, product
from typing import Any, Protocol

from sympy import Basic, Expr, Rational, Symbol

from theory.arithmetic.quadratics import Quadratic, infimum
from theory.arithmetic.values import Undecidable, Value, arithmetic, number, scaled, sign, total, vector
from theory.checker import terms
from theory.checker.functions import inert, is_integer
from theory.checker.syntax import COMPONENT, OUTCOME, depends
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
    Relation,
    Sum,
    Vector,
)
from theory.instances.sequences import is_general
from theory.notation.printing import text
from theory.statements.lines import Line, Ranges, loops, sequence
from theory.statements.proposition import Proposition, guards
from theory.symbols import n, r

Env = Mapping[Symbol, Value]

_MOST_ENTRIES, _DEEPEST, PATIENCE = 10_000, 12, 4_000_000
_fraction = lru_cache(maxsize=4096)(Fraction)
_SAMPLES, _MOST_SAMPLES = (0, 1, -1, 2, Fraction(1, 2), -3, 10, 1000, -1000), 200


class FiniteSum(Protocol):
    """What an evaluator needs of an `Instance`."""

    @property
    def values(self) -> Mapping[Any, Any]: ...
    @property
    def points(self) -> Mapping[Any, Any]: ...
    @property
    def start(self) -> Any: ...
    @property
    def components(self) -> Sequence[tuple[Value, Value]]: ...
    def oracle(self, i: int, point: tuple[Value, ...]) -> tuple[Value, tuple[Value, ...]]: ...
    def entry(self, i: int) -> tuple[Value, ...] | None: ...


@dataclass(frozen=True)
class Breach:
    """Where a claim fails: the comparison inside it, the values of its variables, and its two sides there."""

    relation: Claim
    env: Env
    sides: Sequence[Value]


class Missing(ValueError):
    """The instance gives no value to a symbol that is needed."""


class TooLong(ArithmeticError):
    """The evaluation takes more steps than it was allowed."""


class _Undrawn(Exception):
    """The value depends on a draw that has not been made; the arguments are its key and its law."""


class _FarBack(Exception):
    """An iterate is needed through too long a chain of others; the arguments say which."""


class Evaluator:
    """An instance on which the iterates that the hypotheses define are computed on demand."""

    def __init__(self, instance: FiniteSum, statement: Proposition, patience: float = PATIENCE) -> None:
        self.instance, self.statement, self.patience = instance, statement, patience
        self.start = vector(instance.start)
        self.started: set[str] = set()  # The sequences of which an iterate has been given that value.
        self._written_lines = statement.written_lines
        self._volatile = {key for key, parts in statement.prescribed.items() if _symbols(parts) is None}
        self._oracle = cache(instance.oracle)
        values = {r: 0, n: len(instance.components), **instance.values}
        general = {key: inert(values.pop(key)) for key in instance.values if is_general(key)}
        self._formulas = {sequence(key): (key.args[1:], value) for key, value in general.items()}
        if random := self._volatile.intersection(chain(*map(depends, general.values()))):
            raise ValueError(f"A sequence's formula cannot use {min(random, key=str)}, which is no constant.")
        self.env: Env = {key: number(value) for key, value in values.items() if key not in statement.where}
        if broken := [key for key, value in self.env.items() if is_integer(key) and value % 1]:
            raise ValueError(f"{broken[0]} must be a whole number.")
        # The draws and the iterates of the present outcome, and the values that read no draw.
        self._draws: dict[Any, Any] = {}
        self._iterates: dict[Any, Value] = {}
        self._certain: dict[Any, Value] = {}
        self._chances: dict[tuple[Value, ...], set[Value]] = {}
        self._random_reads = self._depth = self._variables = 0
        self._lines: dict[object, dict[Expr, tuple[Line, Env]]] = {}
        self.size = self.value(n, self.env)
        if self.size < 1 or self.size % len(instance.components):
            raise ValueError(
                f"n = {self.size} must be at least 1, and a multiple of the instance's number of components."
            )
        names = {symbol.name: symbol for symbol in statement.mentioned}
        if namesakes := [key for key in instance.values if key.is_Symbol and names.get(key.name, key) != key]:
            raise ValueError(
                f"The instance's {namesakes[0]} is not the statement's: their assumptions differ."
            )
        self._points = {self._input(key): vector(point) for key, point in instance.points.items()}

    def _input(self, key: Any) -> Any:
        if isinstance(key, Iterate) and self._definition(key := self._named(key, self.env)):
            raise ValueError(f"A line defines {text(key)}, so the instance cannot give it.")
        return key

    @cached_property
    def _kinds(self) -> list[tuple[int, Fraction]]:
        """One of each set of equal components, with their share."""
        parts = self.instance.components
        return [(i, Fraction(count, len(parts))) for i, count in Counter(map(parts.index, parts)).items()]

    def _law_for(self, *parts: Expr) -> list[tuple[int, Fraction]]:
        """Terms that read nothing random cannot tell equal components apart, whatever tables there are."""
        is_plain = self._has_table and not self.statement.behind(*parts).has(Iterate, Batch, Hit)
        return self._kinds if is_plain else self._law

    @cached_property
    def _has_table(self) -> bool:
        return bool(self.statement.typed.has(Hit))

    @cached_property
    def _law(self) -> list[tuple[int, Fraction]]:
        """Each component with its probability. Equal ones are one, unless a table tells them apart."""
        if not self._has_table:
            return self._kinds
        if self.size > _MOST_ENTRIES:
            raise TooLong(f"A table of {self.size} components is too long to evaluate.")
        return [(i, 1 / self.size) for i in range(int(self.size))]

    def meets(self) -> bool:
        """Whether every hypothesis holds. Every prescribed parameter must then be defined."""
        if self.missed() is not None:
            return False
        for symbol in self.statement.mentioned & self.statement.where.keys():
            with suppress(Missing):
                list(self._everywhen([symbol], self.env))
        return True

    def missed(self) -> Claim | None:
        """The first hypothesis that fails."""
        claims = (*self.statement.written[0], *self.statement.run.presumed)
        return next((claim for claim in claims if not self.holds(claim)), None)

    def broken(self) -> tuple[Claim, Breach] | None:
        """The first conclusion that fails, and where. One that cannot be decided hides no later one."""
        unknown = None
        for claim in self.statement.written[1]:
            try:
                if found := self.breach(claim, self.env):
                    return claim, found
            except Undecidable as reason:
                unknown = reason
        if unknown:
            raise unknown
        return None

    def holds(self, claim: Claim, env: Env | None = None) -> bool:
        """Whether the claim is true at every outcome and for every component. It must be defined."""
        if env is None and claim in self._written_lines:
            return self._runs(claim)
        return self.breach(claim, self.env if env is None else env) is None

    def breach(self, claim: Claim, env: Env) -> Breach | None:
        """The first place where the claim fails, if any. Raises Undecidable if that is not known."""
        ranges, body = loops(claim)
        if ranges:
            breaches = (self.breach(body, inner) for inner in self._passes(ranges, env, depends(body)))
            return next(filter(None, breaches), None)
        if isinstance(claim, Relation):
            try:
                return self._compared(claim, env)
            except Undecidable:
                if found := self.sampled(claim, env):
                    return found
        elif isinstance(claim, Forall):
            variables, premises, body = claim.args
            if not premises and all(isinstance(v, Vector) for v in variables):
                return self.breach(body, {**env, **{v: self._any_point() for v in variables}})
        raise Undecidable(f"An instance cannot decide {text(claim)}.")

    def _any_point(self) -> tuple[Value, ...]:
        self._variables += len(self.start)
        return tuple(Quadratic.variable(self._variables - axis) for axis in range(len(self.start)))

    def _compared(self, relation: Claim, env: Env) -> Breach | None:
        for inner, (left, right) in self._everywhen(relation.args, env):
            slack = vector(total([right, scaled(Fraction(-1), left)]))
            for part in slack + scaled(Fraction(-1), slack) if isinstance(relation, terms.eq) else slack:
                least = infimum(part) if isinstance(part, Quadratic) else part
                if least is None or sign(least) < isinstance(relation, terms.lt):
                    return Breach(relation, inner, (left, right))
        return None

    def sampled(self, relation: Claim, env: Env) -> Breach | None:
        """A failure at the instance's own points or at a few plain ones. To find none shows nothing."""
        free = [v for v, value in env.items() if isinstance(vector(value or 0)[0], Quadratic)]
        plain = [vector((size,) * len(self.start)) for size in _SAMPLES]
        choices = ([self.value(v, {}), *plain] if v not in self.statement.where else plain for v in free)
        for points in islice(product(*choices), _MOST_SAMPLES):
            with suppress(ValueError):
                if found := self._compared(relation, {**env, **dict(zip(free, points, strict=True))}):
                    return found
        return None

    def _runs(self, line: Claim) -> bool:
        """A line is true by construction, wherever it is defined. Most show that without being run."""
        prescribed = (terms.eq(key, key) for key in depends(line) & self.statement.where.keys())
        return all(self.holds(need, self.env) for need in (*guards(line), *prescribed))

    def _passes(self, ranges: Ranges, env: Env, used: frozenset[Symbol] | None = None) -> Iterator[Env]:
        """Each pass of the loops; of a loop whose index is not used, only the first."""
        if not ranges:
            yield env
            return
        (index, count), *inner = ranges
        idle = used is not None and index not in used.union(*(depends(other) for _, other in inner))
        for value in range(int(self.value(count, env)))[: 1 if idle else None]:
            self._spend()
            yield from self._passes(tuple(inner), {**env, index: Fraction(value)}, used)

    def _spend(self, steps: int = 1) -> None:
        self.patience -= steps
        if self.patience < 0:
            raise TooLong("The run is too long to enumerate.")

    def value(self, e: Basic, env: Env) -> Value:
        self._spend()
        if isinstance(e, Rational):
            return _fraction(e.p, e.q)
        if isinstance(e, Symbol) and (known := env.get(e)) is not None:
            return known
        if e.is_Add or e.is_Mul or e.is_Pow:
            return self._operation(e, env)
        if isinstance(e, Symbol) and e in self.statement.where and e not in env:
            return self.value(inert(self.statement.where[e]), {**self.env, COMPONENT: env.get(COMPONENT)})
        if isinstance(e, Vector) and e not in env:
            return self._points.get(e) or self._points.get(e.name) or (Fraction(0),) * len(self.start)
        if isinstance(e, Symbol | terms.Weight):
            if (key := e if e.is_Symbol else self._named(e, env)) in env:
                return env[key]
            if e.is_Symbol or sequence(key) not in self._formulas:
                raise self._missing(key)
            indices, formula = self._formulas[sequence(key)]
            return self.value(
                formula, {**self.env, **dict(zip(indices, map(number, key.args[1:]), strict=True))}
            )
        if isinstance(e, Iterate):
            return self._iterate(e, env)
        if isinstance(e, E):
            return total(scaled(p, body) for p, (body,) in self._outcomes(e.args, env))
        if isinstance(e, Sum):
            return total(self.value(e.args[0], inner) for inner in self._passes((e.args[1:],), env))
        if isinstance(e, Mean | Batch):
            law = self._law_for(e) if isinstance(e, Mean) else self._batch(e.args[1], e.args[2:], env)
            return total(scaled(p, self.value(e.args[0], {**env, COMPONENT: i})) for i, p in law)
        if isinstance(e, Hit):
            return Fraction(any(i == env[COMPONENT] for i, _ in self._batch(e.args[0], e.args[1:], env)))
        return self._operation(e, env)

    def _operation(self, e: Basic, env: Env) -> Value:
        """A formula in numbers alone is evaluated once for each value of its symbols."""
        if (symbols := _symbols(e)) is None or (self._volatile and self._volatile.intersection(symbols)):
            return self._apply(e, env)
        if (value := self._certain.get(key := (e, *map(env.get, symbols)))) is None:
            value = self._certain[key] = self._apply(e, env)
        return value

    def _missing(self, needed: Expr) -> Missing:
        """Names the other symbols that lack a value too, so that one correction serves."""
        lacking = self.statement.mentioned - self.statement.where.keys() - self.env.keys()
        symbols = {needed, *(symbol for symbol in lacking if not isinstance(symbol, Vector))}
        *others, last = sorted(str(key) if key.is_Symbol else text(key) for key in symbols)
        listed = f"{', '.join(others)} or {last}" if others else last
        return Missing(f"The instance gives no value to {listed}.")

    def _apply(self, e: Basic, env: Env) -> Value:
        args = [self.value(arg, env) for arg in e.args]
        self._spend(sum(map(_effort, args)))
        if isinstance(e, Coin):
            # At one time, equal probabilities are one coin, however they are written.
            tossed = self._chances.setdefault(tuple(args[1:]), set())
            tossed.add(p := next((q for q in tossed if not sign(number(q - args[0]))), args[0]))
            return self._draw((Coin, p, *args[1:]), [(Fraction(1), p), (Fraction(0), 1 - p)])
        if isinstance(e, terms.f | terms.grad | terms.f_i | terms.grad_i):
            law = self._kinds if isinstance(e, terms.f | terms.grad) else [(env[COMPONENT], Fraction(1))]
            point = args[0] or (Fraction(0),) * len(self.start)
            which = isinstance(e, terms.grad | terms.grad_i)
            return total(scaled(p, self._oracle(i, point)[which]) for i, p in law)
        if isinstance(e, terms.dot):
            return total(p * q for p, q in zip(*args, strict=True)) if all(args) else Fraction(0)
        return arithmetic(e, args)

    def _everywhen(self, parts: Sequence[Expr], env: Env) -> Iterator[tuple[Env, list[Value]]]:
        """The values of the terms for every component, and at every outcome, whose probability is noted."""
        each_one = any(COMPONENT in depends(part) or depends(part) & self._volatile for part in parts)
        for i, _ in self._law_for(*parts) if each_one else [(0, 1)]:
            inner = {**env, COMPONENT: i}
            yield from (({**inner, OUTCOME: p}, values) for p, values in self._outcomes(parts, inner))

    def _outcomes(self, parts: Sequence[Expr], env: Env) -> Iterator[tuple[Fraction, list[Value]]]:
        """The values of the terms at every outcome of the draws that they need, with its probability."""
        outer = self._draws, self._iterates, self._depth
        pending: list[tuple[Fraction, dict[Any, Any], dict[Any, Value]]] = [(Fraction(1), {}, {})]
        while pending:
            (weight, self._draws, self._iterates), self._depth = pending.pop(), 0
            try:
                values = [self.value(part, env) for part in parts]
            except _Undrawn as undrawn:
                key, law = undrawn.args
                pending += [(weight * p, {**self._draws, key: v}, dict(self._iterates)) for v, p in law[::-1]]
                continue
            finally:
                self._draws, self._iterates, self._depth = outer
            yield weight, values

    def _draw(self, key: Any, law: Iterable[tuple[Any, Fraction]]) -> Any:
        if key in self._draws:
            self._random_reads += 1
            return self._draws[key]
        possible = [(value, p) for value, p in law if sign(p)]
        if not possible or any(sign(p) < 0 for _, p in possible):
            raise ValueError("A draw needs at least one outcome, and probabilities between 0 and 1.")
        if len(possible) > 1:
            raise _Undrawn(key, possible)
        return possible[0][0]

    def _batch(self, size: Expr, time: Sequence[Expr], env: Env) -> list[tuple[int, Fraction]]:
        when, count = tuple(self.value(index, env) for index in time), int(self.value(size, env))
        if count < 1:
            raise ValueError("A batch needs at least one index.")
        self._spend(count)
        drawn = Counter(self._draw((when, slot), self._law) for slot in range(count))
        return [(i, Fraction(times, count)) for i, times in drawn.items()]

    def _named(self, e: Expr, env: Env) -> Expr:
        return e.func(e.args[0], *(int(self.value(index, env)) for index in e.args[1:]))

    def _definition(self, name: Expr) -> tuple[Line, Env] | None:
        """The line that defines the iterate, and the pass in which it does."""
        if sequence(name) not in self._lines:
            self._lines[sequence(name)] = {
                self._named(line.head, env): (line, env)
                for line in self.statement.run.lines
                if sequence(line.head) == sequence(name)
                for env in self._passes(line.ranges, self.env)
            }
        return self._lines[sequence(name)].get(name)

    def _iterate(self, e: Expr, env: Env) -> Value:
        key = (name := self._named(e, env), env[COMPONENT] if isinstance(e, Entry) else None)
        if (definition := self._definition(name)) is None:
            point = self._points.get(name) or self._points.get(e.args[0].name)
            if point is None and isinstance(e, Entry):
                point = self.instance.entry(env[COMPONENT])
            if point is None:
                self.started.add(e.args[0].name)
            return point or self.start
        if key not in self._certain and key not in self._iterates:
            self._compute(key, *definition)
        if key in self._certain:
            return self._certain[key]
        self._random_reads += 1
        return self._iterates[key]

    def _compute(self, *wanted: Any) -> None:
        """Run the line of an iterate. Those far back wait in a list, since Python's stack is too short."""
        if self._depth == _DEEPEST:
            raise _FarBack(*wanted)
        waiting = [wanted]
        while waiting:
            self._depth += 1
            try:
                self._run(*waiting[-1])
                waiting.pop()
            except _FarBack as earlier:
                if self._depth > 1:
                    raise
                waiting.append(earlier.args)
            finally:
                self._depth -= 1

    def _run(self, key: tuple[Expr, int | None], line: Line, scope: Env) -> None:
        scope, reads = {**scope, COMPONENT: key[1]}, self._random_reads
        if line.picks:
            scope |= self._draw(key[0], self._picks(line.picks, scope))
        value = self.value(line.value, scope)
        (self._certain if reads == self._random_reads else self._iterates)[key] = value

    def _picks(self, ranges: Ranges, env: Env) -> Iterator[tuple[Env, Fraction]]:
        """All tuples of indices are equally likely, even where one range depends on another index."""
        picks = [{index: inner[index] for index, _ in ranges} for inner in self._passes(ranges, env)]
        yield from ((pick, Fraction(1, len(picks))) for pick in picks)


@cache
def _symbols(e: Basic) -> tuple[Symbol, ...] | None:
    """The symbols of a formula in numbers alone; None for any other term."""
    return None if e.has(terms.Term, Vector) else tuple(depends(e))


def _effort(value: Value) -> int:
    """The steps that arithmetic on this number or vector is worth, beyond those on a short fraction."""
    if not isinstance(value := number(value[0] if isinstance(value, tuple) else value), Fraction):
        return 30
    return ((value.numerator.bit_length() + value.denominator.bit_length()) // 2000) ** 2
