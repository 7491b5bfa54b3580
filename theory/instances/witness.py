"""The search for a witness: a small sum, and values of the symbols, that meet every hypothesis.

It starts from plain values and mends the first hypothesis that fails, by moving one unknown at a time.
Nothing trusts the search: what it returns has been checked exactly.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, lru_cache, partial
from itertools import chain, islice
from typing import Any

from sympy import Basic, Expr, Symbol, Tuple

from theory.arithmetic.evaluation import evaluate
from theory.checker.functions import is_integer
from theory.checker.syntax import depends, subterms
from theory.checker.terms import Claim, E, Hit, Iterate, Mean, Relation, Term, Vector, Weight, eq, le
from theory.instances.evaluator import Evaluator
from theory.instances.instance import Instance
from theory.instances.sequences import formulas, general
from theory.statements.algorithms import X
from theory.statements.lines import sequence
from theory.statements.proposition import Proposition, is_scalar
from theory.symbols import b, eta, f_star, j, k, n, r, s, t

# An unknown is a symbol, a sequence of numbers, the name of iterates that no line defines, or one of these.
Unknown = Any
Point = Mapping[Unknown, Any]
SHAPE, SCALE, START = ("shape",), ("scale",), ("start",)

_HALF = Fraction(1, 2)
# Curvatures, slopes and the radius.
_SHAPES: list[Any] = [
    *(((1, second), (0, 0), radius) for second in (_HALF, 1, -_HALF) for radius in (None, 1)),
    ((1, 1), (1, -1), None),
    ((-1, -1), (0, 0), None),
    ((0, 0), (1, 1), None),
]
_CONSTANT: list[Any] = [((0, 0), (0, 0), None), ((0, 0), (1, -1), None)]
_PLAIN = {b: 1, eta: _HALF**3, f_star: 0, **dict.fromkeys((r, s, t, k, j), 0)}
_POWERS = [10**digits for digits in (1, 2, 3, 4, 6, 9, 12, 18, 30)]
_WHOLE = [1, 2, 3, 4, 0, 8, *_POWERS, -1, -2, -1000]
_REAL = [1, _HALF, 2, _HALF**2, 4, _HALF**3, 8, _HALF**4, 0, -1, -_HALF, -1000]
_REAL += [value for size in _POWERS for value in (Fraction(1, size), size)]

_MOST_EVALUATIONS, _MOST_STEPS, _MOST_HALVINGS, _VALUES_TRIED = 3000, 30_000, 200, 3
_STEPS_OF_A_CLASS = 1000
_UNDEFINED = (ValueError, ArithmeticError, RecursionError)


class _Exhausted(Exception):
    """The search has used up its evaluations."""


def find_witness(statement: Proposition, only_constants: bool = False) -> Instance | None:
    """A witness on which f is not constant, or failing that one on which it is."""
    for shapes in (_CONSTANT,) if only_constants else (_SHAPES, _CONSTANT):
        with suppress(_Exhausted):
            search = _Search(statement, shapes)
            for point in search.solutions(search.plain, frozenset()):
                if (found := search.instance(point)).meets(statement):
                    return found
    return None


class _Search:
    def __init__(self, statement: Proposition, shapes: Sequence[Any]) -> None:
        self.statement, self.shapes = statement, shapes
        self.evaluations, self.steps = _MOST_EVALUATIONS, 20 * _MOST_STEPS
        lines = statement.run.lines
        defined = {sequence(line.head) for line in lines} | {sequence(X(r))}
        inputs = {
            a.args[0].name
            for a in subterms(Tuple(*statement.hypotheses), Iterate)
            if sequence(a) not in defined
        }
        self.formulas, self.of_size = formulas(statement), self._free(n)
        # A sequence of numbers without a formula is taken to be constant.
        entries = subterms(Tuple(*statement.hypotheses), Weight)
        given = set(map(sequence, self.formulas))
        constant = sorted({general(entry) for entry in entries if sequence(entry) not in given}, key=str)
        in_formulas = (
            v for key, value in self.formulas.items() for v in self._free(value) if v not in key.args
        )
        self.of_sequences = [*constant, *in_formulas]
        self.of_run = [*sorted(inputs), *self._free(*(line.claim for line in lines)), *self.of_sequences]
        # A prescribed parameter equals itself wherever it is defined.
        prescribed = [eq(key, key) for key in statement.where if key in statement.mentioned]
        wanted = [le(1, n), *statement.written[0], *statement.run.presumed, *prescribed]
        self.unknowns = {claim: self._unknowns(claim) for claim in wanted}
        # Cheap hypotheses first: comparisons of numbers, then problem classes, then those that need a run.
        self.claims = sorted(
            self.unknowns, key=lambda claim: (START in self.unknowns[claim], not is_scalar(claim))
        )
        unknowns = chain([SHAPE, SCALE, START], *self.unknowns.values())
        self.plain = {unknown: self._first_value(unknown) for unknown in unknowns}
        self._truths: dict[Any, bool] = {}

    def _free(self, *parts: Basic) -> list[Symbol]:
        free = self.statement.symbols_of(*parts) - self.statement.where.keys()
        return sorted(free, key=lambda symbol: (is_integer(symbol), symbol.name))

    def _unknowns(self, claim: Claim) -> list[Unknown]:
        """What the truth of the claim can depend on, its own symbols first."""
        parts = Tuple(claim, *(self.statement.parameters.get(v, v) for v in self.statement.symbols_of(claim)))
        of_sum = [SHAPE, SCALE, *self.of_size] * any(not isinstance(a, Weight) for a in subterms(parts, Term))
        of_sequences = self.of_sequences * parts.has(Weight)
        of_run = [*self.of_run, START] * parts.has(Iterate)
        return list(dict.fromkeys([*of_sequences, *self._free(claim), *of_sum, *of_run]))

    def _first_value(self, unknown: Unknown) -> Any:
        if unknown == SHAPE:
            return self.shapes[0]
        return 0 if isinstance(unknown, Vector) else _PLAIN.get(unknown, 2 if _is_whole(unknown) else 1)

    def instance(self, point: Point) -> Instance:
        values = {key: value for key, value in point.items() if type(key) is Symbol}
        sequences = {key: value for key, value in point.items() if isinstance(key, Weight)} | self.formulas
        points = {key: value for key, value in point.items() if isinstance(key, str | Vector)}
        return Instance(values | sequences, *self._sum(point), point[START], points)

    def _sum(self, point: Point) -> tuple[tuple[Any, ...], tuple[Any, ...], Any]:
        """The curvatures, the slopes and the radius."""
        *parts, radius = point[SHAPE]
        size = _kinds(self.statement.parameters.get(n, n), *((v, point[v]) for v in self.of_size))
        curvatures, slopes = (tuple(point[SCALE] * value for value in part[:size]) for part in parts)
        return curvatures, slopes, radius

    def _spend(self, steps: int) -> None:
        self.evaluations, self.steps = self.evaluations - 1, self.steps - steps
        if min(self.evaluations, self.steps) < 0:
            raise _Exhausted

    def _evaluated(self, point: Point, question: Any) -> Any:
        """The answer to a question about the evaluator at this point, or None where there is none."""
        self._spend(0)
        with suppress(*_UNDEFINED):
            evaluator = Evaluator(self.instance(point), self.statement, _MOST_STEPS)
            try:
                return question(evaluator)
            finally:
                self.steps -= _MOST_STEPS - max(0, int(evaluator.patience))
        return None

    def holds(self, point: Point, claim: Claim) -> bool:
        key = (claim, *(point[unknown] for unknown in (*self.unknowns[claim], *self.of_size)))
        if (truth := self._truths.get(key)) is None:
            truth = self._truths[key] = self._holds(point, claim)
        return truth

    def _holds(self, point: Point, claim: Claim) -> bool:
        if (
            not _is_class(claim)
            or n in (symbols := self._free(claim))
            or depends(claim) & self.statement.where.keys()
        ):
            return bool(self._evaluated(point, lambda evaluator: evaluator.holds(claim)))
        self._spend(_STEPS_OF_A_CLASS)
        with suppress(*_UNDEFINED):
            return _belongs(claim, self._sum(point), *((symbol, point[symbol]) for symbol in symbols))
        return False

    def solutions(self, point: Point, fixed: frozenset[Unknown]) -> Iterator[Point]:
        """First by moves that keep the earlier hypotheses true; then by ones that do not, and are final."""
        failed = next((claim for claim in self.claims if not self.holds(point, claim)), None)
        if failed is None:
            yield point
            return
        earlier = self.claims[: self.claims.index(failed)]
        movable = [unknown for unknown in self.unknowns[failed] if unknown not in fixed]
        for keeping in (earlier, []):
            for unknown in movable:
                kept = [claim for claim in keeping if unknown in self.unknowns[claim]]
                for value in islice(self._mending(point, unknown, failed, kept), _VALUES_TRIED):
                    moved = {**point, unknown: value}
                    if keeping is earlier:
                        yield from self.solutions(moved, fixed)
                    elif not all(map(partial(self.holds, moved), earlier)):
                        yield from self.solutions(moved, fixed | {unknown})

    def _mending(self, point: Point, unknown: Unknown, failed: Claim, kept: list[Claim]) -> Iterator[Any]:
        """Values of the unknown at which the failed claim and the kept ones hold."""

        def holds(value: Any, *claims: Claim) -> bool:
            return all(self.holds({**point, unknown: value}, claim) for claim in claims)

        if unknown == SHAPE:
            yield from (shape for shape in self.shapes if holds(shape, failed, *kept))
            return
        whole, overshoots, found = _is_whole(unknown), [], set()
        roots = (root for claim in (failed, *kept) for root in self._root(point, unknown, claim))
        others = (value for key, value in point.items() if key != SHAPE and not whole)
        # Long runs cannot be enumerated anyway.
        ladder = _WHOLE[: 6 if START in self.unknowns[failed] else None] if whole else _REAL
        candidates: Iterator[Any] = chain(ladder[:6], roots, ladder[6:], others)
        for value in candidates:
            if value not in found and (unknown != SCALE or value > 0) and holds(value, failed):
                found.add(value)
                if holds(value, *kept):
                    yield value
                else:
                    overshoots.append(value)
        if len(overshoots) < len(found) or not overshoots:
            return
        # A narrow range lies between a value that falls short and one that goes too far.
        short, far = point[unknown], min(overshoots, key=lambda value: abs(value - point[unknown]))
        for _ in range(_MOST_HALVINGS):
            middle = (short + far) // 2 if whole else Fraction(short + far, 2)
            mends, keeps = holds(middle, failed), holds(middle, *kept)
            if mends and keeps:
                yield middle
            if mends == keeps or middle in (short, far):
                return
            short, far = (short, middle) if mends else (middle, far)

    def _root(self, point: Point, unknown: Unknown, claim: Claim) -> Iterator[Any]:
        """Where the claim would be tight, if it is linear in the unknown."""
        if not isinstance(claim, Relation):
            return
        slack = E(Mean(claim.slack))
        first, second = (
            self._evaluated(
                {**point, unknown: value}, lambda evaluator: evaluator.value(slack, evaluator.env)
            )
            for value in (2, 4)
        )
        if isinstance(first, Fraction) and isinstance(second, Fraction) and first != second:
            root = 2 + 2 * first / (first - second)
            yield from (root // 1, root // 1 + 1, root // 1 - 1) if _is_whole(unknown) else [root]


@lru_cache(maxsize=4096)
def _kinds(size: Expr, *values: tuple[Symbol, Any]) -> int:
    """An odd n takes the first component alone."""
    return 1 if evaluate(size, dict(values)) % 2 else 2


@cache
def _is_class(claim: Claim) -> bool:
    """Whether the claim is about all points, and depends on nothing but the sum and some numbers."""
    named = any(isinstance(symbol, Vector) for symbol in depends(claim))
    return claim.has(Vector) and not named and not claim.has(Iterate, Weight, Hit)


@lru_cache(maxsize=4096)
def _belongs(claim: Claim, finite_sum: tuple[Any, ...], *values: tuple[Symbol, Any]) -> bool:
    """Most statements ask about the same few classes and sums, so they share the answers."""
    return Instance(dict(values), *finite_sum).meets(_assuming(claim), _MOST_STEPS)


@cache
def _assuming(claim: Claim) -> Proposition:
    return Proposition("", "", [claim], [claim])


def _is_whole(unknown: Unknown) -> bool:
    return isinstance(unknown, Symbol) and is_integer(unknown)
