"""The kinds of evidence agree with each other, and each of them can fail."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest

from solvers import GD, GDSVRG, PAGE, SGD, SVRG, FiniteSum, LooplessSVRG, Method
from solvers.problems.separable import Quadratic
from svrg_workbench.validation import Check, hold, statistics
from svrg_workbench.validation.enumeration import TooManyRuns, every_run
from svrg_workbench.validation.instances import Instance, opposed
from svrg_workbench.validation.sampling import Strata, crossing
from svrg_workbench.validation.trials import Trial

TINY = Instance(
    "tiny", Quadratic([[1.0, -0.2], [-0.5, 0.9]], [[1.0, 0.0], [0.5, -2.0]]), np.array([1.0, 2.0])
)


@pytest.mark.parametrize("quantity", ["E|grad f|^2", "E f - f*"])
@pytest.mark.parametrize(
    ("method", "iterations"),
    [
        (SVRG(0.7, 3), 5),
        (SVRG(0.7, 3, batch=2), 3),
        (SVRG(0.7, 2, weights="average"), 6),
        (GDSVRG(0.7, 3, restart_length=2), 6),
    ],
)
def test_second_moments_are_those_of_the_real_solver(method, iterations, quantity):
    trial = Trial("", TINY, method, iterations, 1.0, quantity)
    assert trial.propagated().measured == pytest.approx(trial.enumerated().measured, rel=1e-12)


@pytest.mark.parametrize("method", [PAGE(0.5, 0.3), LooplessSVRG(0.5, 0.3), PAGE(0.5, 1.0)])
def test_enumeration_weights_coins(method):
    runs = list(every_run(TINY.problem, TINY.x0, method, 3))
    assert sum(p for p, _ in runs) == pytest.approx(1)
    q = method.probability
    calls = 2 + 2 * (2 * q + 2 * (1 - q)) if isinstance(method, PAGE) else 2 + 3 * 2 + 2 * q * 2
    assert sum(p * result.ifo for p, result in runs) == pytest.approx(calls)


@pytest.mark.parametrize(("method", "iterations"), [(SGD(0.1), 20), (SGD(0.1), 10**9), (GD(0.1), 3000)])
def test_enumeration_gives_up_at_once_on_too_much_work(method, iterations):
    with pytest.raises(TooManyRuns, match="5,000 runs"):
        next(every_run(TINY.problem, TINY.x0, method, iterations))


@pytest.mark.parametrize(
    ("method", "iterations", "quantity"),
    [
        (SVRG(0.02, 100), 600, "E|grad f|^2"),
        (GDSVRG(0.05, 50, restart_length=400), 1200, "E|grad f|^2"),
        (GDSVRG(0.05, 50, restart_length=400), 800, "E f - f*"),
    ],
)
def test_a_sampled_interval_is_short_and_covers_the_exact_mean(method, iterations, quantity):
    trial = Trial("", opposed(0.4, 100), method, iterations, 1.0, quantity)
    low, high = trial.sampled().interval
    assert low < trial.propagated().measured < high < 1.5 * low


@pytest.mark.parametrize("iterations", [1, 2, 7, 1000, 10**9])
def test_strata_cover_each_iteration_once(iterations):
    edges, drawn = Strata.draw(iterations, np.random.default_rng(0))
    assert (edges[0], edges[-1]) == (0, iterations)
    assert ((edges[:-1] <= drawn) & (drawn < edges[1:])).all()


def test_intervals_miss_at_their_stated_rate(monkeypatch):
    monkeypatch.setattr(statistics, "FAMILY_SIZE", 2)
    _, low, high = statistics.estimate(np.random.default_rng(0).standard_normal((8, 200_000)))
    assert np.mean((low > 0) | (high < 0)) == pytest.approx(statistics.FAMILY_ERROR / 2, rel=0.15)


@pytest.mark.parametrize(
    ("measured", "bound", "interval", "outcome"),
    [
        (1.0, 1.0, None, "holds"),
        (1.000001, 1.0, None, "violated"),
        (0.5, -1.0, None, "violated"),
        (0.9, 1.0, (0.8, 0.99), "holds"),
        (0.9, 1.0, (0.7, 1.1), "inconclusive"),
        (1.1, 1.0, (0.9, 1.3), "inconclusive"),
        (1.2, 1.0, (1.1, 1.3), "violated"),
        (math.inf, 1.0, (math.nan, math.nan), "violated"),
        (math.nan, 1.0, None, "violated"),
    ],
)
def test_outcomes(measured, bound, interval, outcome):
    assert Check("", "", "", "", "statistical", measured, bound, interval).outcome == outcome


@pytest.mark.parametrize("evidence", [Trial.enumerated, Trial.propagated, Trial.sampled])
def test_each_kind_of_evidence_refutes_a_bound_that_is_too_low(evidence):
    trial = Trial("", TINY, SVRG(0.2, 3), 6, 1.0)
    truth = trial.propagated().measured
    assert evidence(replace(trial, bound=0.9 * truth)).outcome == "violated"
    assert evidence(replace(trial, bound=1.1 * truth)).outcome == "holds"


def test_a_crossing_is_interpolated_and_may_never_come():
    places, levels = np.array([0.0, 2.0, 4.0]), np.array([1.0, 0.01, 0.0])
    assert [crossing(places, levels, level) for level in (2, 0.1)] == pytest.approx([0, 1])
    assert crossing(places[:2], levels[:2], 0.001) == math.inf


def test_hold_samples_a_long_run_and_calls_divergence_a_violation():
    check = hold(TINY.problem, TINY.x0, SVRG(0.1, 10), iterations=100, bound=1.0, seeds=4)
    assert (check.evidence, check.outcome) == ("statistical", "holds")
    for method in (GD(100.0), SGD(100.0)):
        assert hold(TINY.problem, TINY.x0, method, iterations=500, bound=1e9, seeds=2).outcome == "violated"


def test_hold_does_not_call_a_method_with_its_own_randomness_exact():
    @dataclass(frozen=True)
    class Noisy(Method):
        generator: np.random.Generator

        def iterates(self, run, x):
            while True:
                yield x + self.generator.random()

    with pytest.raises(ValueError, match=r"run\.sample"):
        hold(TINY.problem, TINY.x0, Noisy(np.random.default_rng(0)), iterations=2, bound=1.0)


@pytest.mark.parametrize(
    ("change", "error", "word"),
    [
        ({"bound": math.nan}, ValueError, "bound"),
        ({"seeds": 1}, ValueError, "seeds"),
        ({"iterations": 0}, ValueError, "iterations"),
        ({"x0": [1.0]}, ValueError, "x0"),
        ({"method": "svrg"}, TypeError, "method"),
        ({"problem": FiniteSum}, TypeError, "problem"),
    ],
)
def test_hold_refuses_bad_input_by_name(change, error, word):
    good = {"problem": TINY.problem, "x0": TINY.x0, "method": GD(0.1), "iterations": 2, "bound": 1.0}
    with pytest.raises(error, match=word):
        hold(**good | change)
