"""Candidate instances of one shape, each coded as numbers between 0 and 1, and how near they are to refuting.

An unknown's code places it in the range that the hypotheses leave to it. Many codes mean an end of that
range, because a constant that is too good shows only where the hypotheses are tight.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Add, Basic, Expr, Symbol

from theory.checker.functions import is_integer
from theory.checker.terms import Batch, Claim, Coin, Forall, Iterate, Relation, Sum, Vector, Weight, eq, lt
from theory.instances.constraints import Constraints, is_probed, points_of
from theory.instances.estimator import COORDINATE, Array, Env, Estimator, names
from theory.instances.evaluator import TooLong
from theory.instances.instance import Instance
from theory.statements.algorithms import X
from theory.statements.classes import x_star
from theory.statements.lines import loops
from theory.symbols import j, k, n, r, s, t

NOISE = 1e-8  # A smaller relative difference is taken for rounding.
SCALE, CURVATURE, SLOPE = "scale", "curvature", "slope"

# Earlier options are simpler, and a repeated one is likelier.
_INDICES = (0, 0, 1, 0, 1, 2, 0, 1, 7, 0, 3, 26, 0, 1, 1000, -1)
# Of a short run and of a long one. A long run has equal components, so that nothing is drawn.
_COUNTS = (1, 2, 1, 2, 3, 1, 4, 2, 3, 0, 6, 1, 2, 5, 1, 2, 3, -1), (8, 1, 16, 1, 4, 1, 32, 2, 8, 1, 1000, 16)
_SIZES = (1, 2, 2, 2, 1, 2, 3, 2, 4, 1, 2, 8, 3, 2, 1000, 2), (1, 1, 8, 1, 1000, 1, 27, 1, 10**6, 125)
_BEYOND = (-1, -1, Fraction(-1, 4), -1, -4)
_FAR, _LARGEST_CONSTANT, _LONGEST_TABLE = 2.0**20, 1000, 4


@dataclass
class Shape:
    """What the candidates share: sizes, counts and the kind of sum. Each is chosen when first needed."""

    random: np.random.Generator
    breadth: int
    is_well: bool
    chosen: dict[Hashable, Any] = field(default_factory=dict)

    def choice(self, name: Hashable, options: Sequence[Any]) -> Any:
        if name not in self.chosen:
            self.chosen[name] = options[int(self.random.integers(min(len(options), self.breadth)))]
        return self.chosen[name]


class Population(Estimator):
    """`codes` has one entry a candidate for each unknown, and gains what it lacks. `pinned` overrides it."""

    def __init__(
        self,
        constraints: Constraints,
        shape: Shape,
        count: int,
        codes: dict[Hashable, Array],
        pinned: Mapping[Hashable, Array],
    ) -> None:
        super().__init__(constraints.lines)
        self.constraints, self.shape, self.count = constraints, shape, count
        self.codes, self.pinned = codes, pinned
        self.values: dict[Hashable, Array] = {}  # Each unknown comes after those that limit it.
        self.integers: dict[Symbol, Array] = {}
        self._valid = np.ones(count, dtype=bool)
        self._probes: dict[int, list[Array]] = {}

    def scores(self, goal: Claim | None) -> Array:
        """By how much each candidate breaks the goal, from -1 to 1; less if it misses a hypothesis."""
        for symbol in self.constraints.symbols:
            self.given(symbol)
        missed = sum(np.maximum(-self._margin(claim, True) - NOISE, 0) for claim in self.constraints.claims)
        if not np.any(missed == 0):
            return np.nan_to_num(-2 - missed, nan=-np.inf)
        broken = 1.0 if goal is None else -self._margin(goal, False)
        # A tie is most often 0 <= 0, which leads nowhere.
        scores = np.where(missed == 0, np.where(np.abs(broken) < NOISE, -1, broken), -2 - missed)
        return np.where(self._valid & np.isfinite(scores), scores, -np.inf)

    def _comparisons(self, claim: Claim, probed: bool) -> Iterator[tuple[Any, Env]]:
        """The comparisons inside a claim. Its points are probed all at once, or else are unknowns."""

        def inside(part: Claim, env: Env) -> Iterator[tuple[Any, Env]]:
            ranges, body = loops(part)
            if isinstance(body, Forall) and not body.args[1]:
                yield from (
                    c for inner in self.passes(ranges, env, body) for c in inside(body.args[2], inner)
                )
            elif isinstance(body, Relation):
                yield from ((body, inner) for inner in self.passes(ranges, env, body))
            else:
                raise ValueError("An instance cannot decide this.")

        points = points_of(claim) if probed else ()
        if len(points) > (2 if claim.has(Iterate, Batch, Coin) else 3):  # The arrays would not fit in memory.
            raise TooLong
        return inside(claim, dict(zip(points, self._probed(len(points)), strict=True)) if points else {})

    def _probed(self, count: int) -> list[Array]:
        """Every choice of so many points among those where a piecewise quadratic is apt to be extreme."""
        if count not in self._probes:
            places = [self._minimiser, _FAR, -_FAR, 1.0]
            if self.has_radius:
                places += [-1.0, self._hilltop if self.shape.is_well else 0.0]
            points = np.array(np.broadcast_arrays(*places)).reshape(len(places), 1, 1, -1)
            choices = np.indices([len(places)] * count).reshape(count, -1)
            self._probes[count] = [points[choice] + np.zeros((self.dimension, 1)) for choice in choices]
        return self._probes[count]

    def _margin(self, claim: Claim, probed: bool) -> Array:
        """The least slack of the claim, relative to the size of its terms."""
        least = np.ones(self.count)
        for relation, env in self._comparisons(claim, probed):
            left, right = ([self.value(a, env) for a in Add.make_args(side)] for side in relation.args)
            slack = (sum(right) - sum(left)) / (sum(map(np.abs, left + right)) + 1e-6)
            slack = (
                -np.abs(slack) if isinstance(relation, eq) else slack - 20 * NOISE * isinstance(relation, lt)
            )
            least = np.minimum(least, _each(np.min, slack))
        return least

    def whole(self, e: Expr, env: Env) -> int:
        if np.ndim(value := self.value(e, env)) == 0:
            return int(value)
        # The count depends on real parameters. The candidates with another than the one chosen drop out.
        value, name = _each(np.max, value), (e, *(index for index in env.values() if not np.ndim(index)))
        if name not in self.shape.chosen:
            found = np.unique(value[np.isfinite(value) & self._valid])
            if not (options := [*found[found > 0], *found[found <= 0][-1:]]):
                raise ValueError("The count is not defined.")
            self.shape.chosen[name] = self.shape.choice(("rank", name), [options[0], *options[:4]])
        self._valid &= value == self.shape.chosen[name]
        return int(self.shape.chosen[name])

    def given(self, name: Any) -> Array:
        if name in self.values:
            return self.values[name]
        if isinstance(name, Vector) or (isinstance(name, tuple) and issubclass(name[0], Iterate)):
            coordinates = [self._coordinate(name, axis) for axis in range(self.dimension)]
            return np.array(np.broadcast_arrays(*coordinates)).reshape(self.dimension, -1)
        if isinstance(name, tuple) and (formula := self.constraints.formulas.get((*name[:2], len(name) - 1))):
            return self.value(
                formula[1], dict(zip(formula[0].args[1:], map(np.float64, name[2:]), strict=True))
            )
        if isinstance(name, Symbol) and is_integer(name):
            if name not in self.integers:
                self.integers[name] = self._integer(name)
            return self.integers[name]
        if name in self.pinned:
            return self._unknown(name, None)
        return self._unknown(name, _placed(self._code(name), *self._range(name)))

    def _code(self, name: Hashable) -> Array:
        if name not in self.codes:
            self.codes[name] = self.shape.random.random(self.count)
        return self.codes[name]

    def _unknown(self, name: Hashable, value: Array) -> Array:
        return self.values.setdefault(name, self.pinned.get(name, value))

    def _coordinate(self, name: Hashable, axis: int) -> Array:
        if (name, axis) in self.values:
            return self.values[name, axis]
        optimal = name == x_star and self.shape.choice(x_star, (True, True, True, True, False))
        return self._unknown((name, axis), self._minimiser if optimal else _signed(self._code((name, axis))))

    def _integer(self, name: Symbol) -> Array:
        """The chosen value, or as far above the least that the hypotheses allow as it is above 1."""
        options = (_SIZES if name == n else _COUNTS)[self.is_long]
        value = self.shape.choice(name, (0,) if name == r else _INDICES if name in (s, t, k, j) else options)
        (low, above), (high, below) = self._range(name)
        least = max(np.ceil(np.max(low) - NOISE), np.floor(np.max(above) + NOISE) + 1)
        most = min(np.floor(np.min(high) + NOISE), np.ceil(np.min(below) - NOISE) - 1)
        return np.float64(min(value if value >= least else least + max(value - 1, 0), most))

    def _range(self, name: Any) -> tuple[list[Array], list[Array]]:
        """An unknown's lower and upper limits: of each, one that may be reached and a strict one."""
        low, high = [-np.inf, -np.inf], [np.inf, np.inf]
        family = name if isinstance(name, Symbol) else name[1]
        self.unsettled.append(family)
        self.values[name] = np.float64(1)
        for claim in self.constraints.limits.get(family, ()):
            for relation, env in self._comparisons(claim, True):
                if family is not name and name != self._last_entry(relation, family, env):
                    continue
                slacks = []
                for trial in (1, 2, 4):
                    self.values[name] = np.float64(trial)
                    slacks.append(self.value(relation.args[1], env) - self.value(relation.args[0], env))
                root, rising = _root(*slacks)
                equal, strict = isinstance(relation, eq), isinstance(relation, lt)
                below = _each(np.max, np.where((rising | equal) & ~np.isnan(root), root, -np.inf))
                above = _each(np.min, np.where((~rising | equal) & ~np.isnan(root), root, np.inf))
                if is_probed(claim):  # A constant that only the far probes limit has no value that serves.
                    self._valid &= (below < _LARGEST_CONSTANT) & (above > -_LARGEST_CONSTANT)
                low[strict], high[strict] = np.maximum(low[strict], below), np.minimum(high[strict], above)
        del self.values[name]
        self.unsettled.pop()
        return low, high

    def _last_entry(self, e: Basic, family: Any, env: Env) -> tuple[Any, ...]:
        """The latest entry of this sequence that e reads, or ()."""
        if isinstance(e, Weight) and e.args[0] == family:
            return self.named(e, env)
        if family not in names(e):
            return ()
        passes = self.passes((e.args[1:],), env) if isinstance(e, Sum) else [env]
        entries = (self._last_entry(arg, family, inner) for inner in passes for arg in e.args)
        return max(entries, key=lambda entry: entry[2:], default=())

    @cached_property
    def components(self) -> int:
        size = self.whole(self.constraints.size, {})
        if self.constraints.has_table:
            if size > _LONGEST_TABLE:
                raise TooLong
            return size
        kinds = 1 if self.is_long else size if size <= 3 else self.shape.choice("kinds", (2, 2, 3, 4))
        return max(count for count in range(1, kinds + 1) if size % count == 0)

    @property
    def dimension(self) -> int:
        return int(self.shape.choice("dimension", (1, 1, 1, 1, 1, 1, 2, 1, 1, 1)))

    @property
    def is_long(self) -> bool:
        return bool(self.shape.choice("long", (False, False, False, True)))

    @property
    def has_radius(self) -> bool:
        return self.shape.is_well or bool(self.shape.choice("radius", (False, True, False, True, False)))

    @property
    def beyond(self) -> Fraction | int:
        """The curvature of h beyond the radius."""
        return self.shape.choice("beyond", _BEYOND) if self.shape.is_well else 0

    @cached_property
    def _sum(self) -> tuple[Array, Array]:
        """The curvatures and the slopes. Most sums are centred: their slopes cancel."""
        size = self.components
        if size < 1:
            raise ValueError("A sum needs a component.")
        scale = self._unknown(SCALE, _size(np.interp(self._code(SCALE), (0, 0.2, 0.8, 1), (0, 0.5, 0.5, 1))))
        scale = -scale if self.shape.is_well else scale  # A double well is h upside down.
        # Only equal curvatures give parabolas a bounded variance.
        distinct = self.shape.choice("curvatures", (size, 1, size, size))
        curvatures = [
            self._unknown((CURVATURE, i), scale * np.interp(self._code((CURVATURE, i)), *_CURVATURES[i > 0]))
            for i in range(distinct)
        ]
        # Only a tilt makes one well shallower than the other.
        free = size - self.shape.choice("centred", (1, 0) if self.shape.is_well else (1, 1, 1, 1, 0, 1, 1))
        slopes = [self._unknown((SLOPE, i), _signed(self._code((SLOPE, i)))) for i in range(free)]
        slopes += [-sum(slopes)] * (size - free)
        a, c = (np.array(np.broadcast_arrays(*part)) for part in (curvatures * (size // distinct), slopes))
        return a.reshape(size, 1, -1), c.reshape(size, 1, -1)

    @cached_property
    def _mean(self) -> tuple[Array, Array]:
        """The curvature and the slope of f. Slopes that cancel leave no rounding error."""
        a, c = (part.mean((0, 1)) for part in self._sum)
        return a, np.float64(0) if self.shape.chosen["centred"] else c

    @cached_property
    def _minimiser(self) -> Array:
        a, c = self._mean
        if self.shape.is_well:
            side = np.where(c > 0, -1, 1)  # The deeper well lies downhill.
            return np.where(a < 0, side - (side + c / a) / float(self.beyond), 0)
        return np.float64(0) if self.shape.chosen["centred"] else np.where(a > 0, -c / a, 0)

    @property
    def _hilltop(self) -> Array:
        """The stationary point between two wells, or 0 if f has none."""
        a, c = self._mean
        return np.where(np.abs(c) < np.abs(a), -c / a, 0)

    def oracle(self, point: Array, gradient: bool) -> Array:
        (a, c), point = self._sum, point + np.zeros((self.dimension, 1))
        inside = np.clip(point, -1, 1) if self.has_radius else point
        h = inside if gradient else inside * (point - inside / 2)
        if self.shape.is_well:
            h = h + float(self.beyond) * (point - inside if gradient else (point - inside) ** 2 / 2)
        if gradient:
            return self._spent(a * h + c)
        return self._spent(a * h + c * point).sum(COORDINATE, keepdims=True)

    def instance(self, exact: Mapping[Any, Fraction]) -> Instance:
        """The instance of this shape whose unknowns have these values."""
        values: dict[Any, Any] = {symbol: int(value) for symbol, value in self.integers.items()}
        values |= {name: value for name, value in exact.items() if isinstance(name, Symbol)}
        values = dict(sorted(values.items(), key=lambda pair: (is_integer(pair[0]), pair[0].name)))
        values |= dict(self.constraints.formulas.values())
        parts: dict[Any, list[Fraction]] = {}
        for name, value in exact.items():
            if isinstance(name, tuple) and name[0] is Weight:
                values[Weight(*name[1:])] = value
            elif isinstance(name, tuple):
                parts.setdefault(name[0], []).append(value)
        curvatures, slopes = parts.pop(CURVATURE, [Fraction(1)]), parts.pop(SLOPE, [])
        size = self.components if SCALE in exact or self.constraints.has_table else 1
        slopes += [-sum(slopes, Fraction(0))] * (size - len(slopes))
        points = {self._point(name): tuple(value) if value[1:] else value[0] for name, value in parts.items()}
        start = points.pop(X(r), (1,) * self.dimension if self.dimension > 1 else 1)
        radius, beyond = (1, self.beyond) if SCALE in exact and self.has_radius else (None, 0)
        curvatures *= size // len(curvatures)
        return Instance(values, curvatures, slopes, radius, start, points, beyond)

    def _point(self, name: Any) -> Expr:
        """Run r goes by that name, as it does in the statement."""
        if isinstance(name, Vector):
            return name
        kind, letter, run, *time = name
        return kind(letter, r if self.integers.get(r) == run else run, *time)


# The first curvature is most often the scale itself; the others lie around 0.
_CURVATURES = (
    ((0, 0.08, 0.25, 1), (-1, -1, 1, 1)),
    ((0, 0.1, 0.35, 0.45, 0.85, 1), (-1, -1, 0, 0, 1, 1)),
)


def _each(reduction: Any, value: Array) -> Array:
    """One number for each candidate."""
    return reduction(value, tuple(range(np.ndim(value) - 1))) if np.ndim(value) > 1 else value


def _root(first: Array, second: Array, fourth: Array) -> tuple[Array, Array]:
    """The root of a + c v^p from its values at v = 1, 2 and 4, and whether it rises. NaN if there is none."""
    step = second - first
    growth = np.exp2(np.round(6 * np.log2((fourth - second) / step)) / 6)
    level = np.where(np.abs(step) > NOISE * np.abs(first), 1 - first * (growth - 1) / step, np.nan)
    return np.where(growth == 2, level, np.maximum(level, 0) ** (1 / np.log2(growth))), np.asarray(step > 0)


def _size(code: Array) -> Array:
    """From 0 to about 3000, and 1 in the middle."""
    return (201 * code / (200 - 199 * code)) ** 1.5


def _signed(code: Array) -> Array:
    place = np.interp(code, (0, 0.35, 0.47, 1), (-1, 0, 0, 1))
    return np.sign(place) * _size(np.abs(place))


def _placed(code: Array, lows: list[Array], highs: list[Array]) -> Array:
    """The value that a code stands for between these limits."""
    low, high = np.maximum(*lows), np.minimum(*highs)
    has_low, has_high = np.isfinite(low), np.isfinite(high)
    at_low = np.where(lows[0] > lows[1], np.where(has_high, 0.1, 0.7), 0)
    at_high = np.where(highs[0] < highs[1], np.where(has_low, 0.45, 0.7), 0)
    place = np.clip((code - at_low) / (1 - at_low - at_high), 0, 1)
    above = low + _size(place) * np.where(low == 0, 1, np.abs(low))
    below = high - _size(1 - place) * np.where(high == 0, 1, np.abs(high))
    between = low + (high - low) * place**2
    return np.where(has_low, np.where(has_high, between, above), np.where(has_high, below, _signed(code)))
