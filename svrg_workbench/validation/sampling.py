"""Unbiased estimates from one seeded run, with far less variance than the run's own random output has.

Given the iterates, the mean of |grad f(x_a)|^2 is their average. Taking every full gradient would cost n
times the run, so the iterations are cut into strata that grow geometrically, and one is drawn from each.
"""

from typing import Literal, NamedTuple

import numpy as np

from solvers import GDSVRG, FiniteSum, Method, minimize
from solvers.checks import Array

STRATUM_GROWTH = 1.25

Column = Literal["grad_norm_sq", "loss"]


class Strata(NamedTuple):
    """range(T) cut into pieces, of which the first is {0}, with one iteration drawn from each."""

    edges: Array
    drawn: Array

    @classmethod
    def draw(cls, iterations: int, generator: np.random.Generator) -> "Strata":
        count = int(np.log(iterations) / np.log(STRATUM_GROWTH)) + 2
        edges = np.unique(np.append(0, np.geomspace(1, iterations, count).round().astype(np.int64)))
        return cls(edges, generator.integers(edges[:-1], edges[1:]))


class Progress(NamedTuple):
    """For growing T: the oracle calls so far, and an estimate of the mean of |grad f(x_t)|^2 over t < T."""

    iterations: Array
    ifo: Array
    mean_gradient: Array


def whole_cycles(problem: FiniteSum, method: Method, iterations: int) -> int:
    """The iterations that `minimize` really takes."""
    unit = cycle.steps if (cycle := method.cycle(problem.n)) else 1
    return -(-iterations // unit) * unit


def progress(problem: FiniteSum, x0: Array, method: Method, iterations: int, seed: int) -> Progress:
    """Follow one run. One that diverges has an infinite mean."""
    strata = Strata.draw(whole_cycles(problem, method, iterations), _generator(seed))
    result = minimize(problem, x0, method, iterations, seed=seed, record_every=strata.drawn)
    ends, trace = strata.edges[1:], result.trace
    values = np.inf if result.diverged else _at(trace, "grad_norm_sq", strata.drawn)
    ifo = np.interp(ends, trace["iteration"], trace["ifo"])
    return Progress(ends, ifo, np.cumsum(np.diff(strata.edges) * values) / ends)


def restarts(
    problem: FiniteSum, x0: Array, method: GDSVRG, count: int, seed: int, column: Column, floor: float = 0.0
) -> Array:
    """Estimates of E[column - floor] at GD-SVRG's x^0, ..., x^count.

    Most restarts land far below the mean, which the few that land early make up, so a plain average over
    seeds is mostly too low and its interval too short. Here each restart is drawn in proportion to the
    quantity, and weighted to match. The estimate is then the product of the restarts' mean contractions.
    """
    generator, length = _generator(seed), method.cycle(problem.n).steps
    choices: list[int] = []
    factors = []
    for done in range(count):
        strata = Strata.draw(length, generator)
        rows = done * length + strata.drawn
        steps = (done + 1) * length
        result = minimize(problem, x0, method, steps, seed=seed, choices=[*choices, 0], record_every=rows)
        if result.diverged:
            return np.full(count + 1, np.inf)
        values = np.maximum(_at(result.trace, column, rows) - floor, 0)
        if done == 0:
            factors.append(values[0])
        shares = np.diff(strata.edges) * values / length
        if not shares.any():  # At a minimiser, to rounding, where the run then stays.
            return np.append(np.cumprod(factors), np.zeros(count - done))
        factors.append(shares.sum() / values[0])
        choices.append(generator.choice(strata.drawn, p=shares / shares.sum()))
    return np.cumprod(factors)


def _generator(seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, 1])  # Apart from the streams that the run takes from this seed.


def _at(trace: dict[str, Array], column: Column, iterations: Array) -> Array:
    return trace[column][np.searchsorted(trace["iteration"], iterations)]
