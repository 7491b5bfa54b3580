"""Unbiased estimates from one seeded run, with far less variance than the run's own random output has.

Given the iterates, the mean of |grad f(x_a)|^2 is their average. Taking every full gradient would cost n
times the run, so the iterations are cut into strata that grow geometrically, and one is drawn from each.
"""

from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import repeat
from typing import Literal, NamedTuple

import numpy as np

from solvers import GDSVRG, FiniteSum, Method, minimize
from solvers.checks import Array

STRATUM_GROWTH = 1.125

Column = Literal["grad_norm_sq", "loss"]


class Strata(NamedTuple):
    """range(T) cut into pieces, with one iteration drawn from each."""

    edges: Array
    drawn: Array

    @classmethod
    def draw(cls, iterations: int, generator: np.random.Generator) -> "Strata":
        edges = _edges(iterations)
        return cls(edges, generator.integers(edges[:-1], edges[1:]))


@lru_cache(maxsize=64)
def _edges(iterations: int) -> Array:
    count = int(np.log(iterations) / np.log(STRATUM_GROWTH)) + 2
    return np.unique(np.append(0, np.geomspace(1, iterations, count).round().astype(np.int64)))


class Progress(NamedTuple):
    """For growing T: the oracle calls so far, and an estimate of the mean of |grad f(x_t)|^2 over t < T."""

    iterations: Array
    ifo: Array
    mean_gradient: Array

    def steps_to(self, accuracy: float) -> float:
        return float(np.exp(crossing(np.log(self.iterations), self.mean_gradient, accuracy)))

    def calls_to(self, accuracy: float) -> float:
        steps = self.steps_to(accuracy)
        return float(np.interp(steps, self.iterations, self.ifo)) if np.isfinite(steps) else steps


def crossing(places: Array, levels: Array, accuracy: float) -> float:
    """The first place at which the level, interpolated in its logarithm, is down to `accuracy`, or inf."""
    if not (reached := np.flatnonzero(levels <= accuracy)).size:
        return np.inf
    around = [reached[0], max(reached[0] - 1, 0)]
    logs = np.log(np.maximum(levels[around], np.finfo(float).tiny))
    return float(np.interp(np.log(accuracy), logs, places[around]))


def progress(problem: FiniteSum, x0: Array, method: Method, iterations: int, seed: int) -> Progress:
    """Follow one run. One that diverges has an infinite mean."""
    unit = cycle.steps if (cycle := method.cycle(problem.n)) else 1
    strata = Strata.draw(-(-iterations // unit) * unit, _generator(seed))
    result = minimize(problem, x0, method, iterations, seed=seed, record_every=strata.drawn)
    ends, trace = strata.edges[1:], result.trace
    values = np.inf if result.diverged else _at(trace, "grad_norm_sq", strata.drawn)
    ifo = np.interp(ends, trace["iteration"], trace["ifo"])
    return Progress(ends, ifo, np.cumsum(np.diff(strata.edges) * values) / ends)


def restarts(
    problem: FiniteSum,
    x0: Array,
    method: GDSVRG,
    seed: int,
    column: Column = "grad_norm_sq",
    floor: float = 0.0,
) -> Iterator[tuple[int, float]]:
    """The oracle calls so far and an estimate of E[column - floor], at GD-SVRG's x^1, x^2, ...

    Most restarts land far below the mean, which the few that land early make up, so a plain average over
    seeds is mostly too low and its interval too short. Here each restart is drawn in proportion to the
    quantity, and weighted to match. The estimate is then a product of the restarts' mean contractions.
    """
    generator, length = _generator(seed), method.cycle(problem.n).steps
    x, ifo, weight = x0, 0, 1.0
    while True:
        strata = Strata.draw(length, generator)
        run = partial(minimize, problem, x, method, length, seed=int(generator.integers(2**63)))
        result = run(record_every=strata.drawn)
        ifo += result.ifo
        if result.diverged:
            yield from repeat((ifo, np.inf))
        values = np.maximum(_at(result.trace, column, strata.drawn) - floor, 0)
        shares = np.diff(strata.edges) * values / length
        yield ifo, (mean := weight * float(shares.sum()))
        if mean:  # Otherwise x is a minimiser, to rounding, and stays one.
            chosen = generator.choice(len(shares), p=shares / shares.sum())
            x, weight = run(choices=[strata.drawn[chosen]], record_every=0).x, mean / values[chosen]


def _generator(seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, 1])  # Apart from the streams that the run takes from this seed.


def _at(trace: dict[str, Array], column: Column, iterations: Array) -> Array:
    return trace[column][np.searchsorted(trace["iteration"], iterations)]
