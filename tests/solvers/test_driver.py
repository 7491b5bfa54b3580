import pickle
import tracemalloc
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from solvers import GD, GDSVRG, MSVRG, PAGE, SAGA, SARAH, SGD, SVRG, FiniteSum, Method, WarmStart, minimize
from solvers.draws import Draws
from solvers.problems.separable import Quadratic

CENTRES = np.arange(8.0).reshape(4, 2)


def oracle(x, indices):
    residuals = x - CENTRES[indices]
    return (residuals**2).sum(axis=1).mean() / 2, residuals.mean(axis=0)


PROBLEM = FiniteSum(4, oracle)


def run(method=None, iterations=4, problem=PROBLEM, x0=(0, 0), **options):
    return minimize(problem, x0, method or SVRG(0.1, 2), iterations, **options)


class Yielding(Method):
    def __init__(self, points):
        self.points = points

    def iterates(self, run, x):
        yield from self.points(run, x)


def test_the_trace_has_a_row_for_each_epoch_and_shares_its_full_passes():
    sizes = []
    result = run(problem=FiniteSum(4, lambda x, i: (sizes.append(len(i)), oracle(x, i))[1]), iterations=5)
    assert result.iterations == 6
    assert result.trace["iteration"].tolist() == [0, 2, 4, 6]
    assert result.trace["passes"].tolist() == [0, 2, 4, 6]
    assert sizes.count(4) == 4
    value, gradient = oracle(result.x, np.arange(4))
    assert (result.trace["loss"][-1], result.trace["grad_norm_sq"][-1]) == (value, gradient @ gradient)


def test_a_method_without_epochs_has_a_row_after_each_pass():
    assert run(SGD(0.1, 3), 6).trace["ifo"].tolist() == [0, 6, 9, 12, 18]


def test_rows_can_be_listed():
    assert run(iterations=10, record_every=np.array([7, 1, 7, 99])).trace["iteration"].tolist() == [
        0,
        1,
        7,
        10,
    ]


@pytest.mark.parametrize("n", [7, 2**40])
def test_indices_are_the_seeds_own_stream_however_they_are_asked_for(n):
    draws, shapes = Draws(n, seed=5), [(3, 1), (2000, 2), (31, 3), (1, 1), (9001, 1), (1, 5), (4095, 1)]
    drawn = np.concatenate([draws.indices(*shape).ravel() for shape in shapes])
    stream = np.random.default_rng(np.random.SeedSequence(5, spawn_key=(0,)))
    assert np.array_equal(drawn, stream.integers(n, size=sum(map(np.prod, shapes))))


def test_a_warm_start_is_sgd_and_is_counted():
    result = run(iterations=None, passes=7, warm_start=WarmStart(3, 0.2, 2))
    assert result.trace["iteration"].tolist() == [-6, -4, -2, 0, 2, 4]
    assert result.trace["passes"].tolist() == [0, 1, 2, 3, 5, 7]
    assert result.trace["loss"][:4].tolist() == run(SGD(0.2, 2), 6).trace["loss"].tolist()


def test_a_warm_start_that_diverges_says_so():
    result = run(warm_start=WarmStart(100, 1e6))
    assert (result.diverged, result.iterations) == (True, 0)
    assert "of the warm start" in result.message


def test_a_loss_that_explodes_but_stays_finite_is_divergence():
    assert run(GD(1000), 5).diverged


def test_a_minimum_far_below_the_start_is_not_divergence():
    assert not run(GD(1), 2, Quadratic([[1.0]], [[1e9]]), [0]).diverged


def test_an_oracle_that_overflows_in_python_is_divergence():
    assert run(GD(1e3), 9, FiniteSum(1, lambda x, i: (2.0 ** abs(x.item()), x)), [5]).diverged


def test_observe_sees_the_snapshot_that_led_here_and_cannot_disturb_the_run():
    states = []

    def observe(state):
        states.append(pickle.loads(pickle.dumps(state)))
        for array in (state.x, state.gradient, state.snapshot):
            if array is not None:
                array[:] = np.nan
        return None if state.snapshot is None else {"seen": state.iteration}

    result = run(record_every=1, observe=observe)
    assert np.array_equal(result.x, run().x)
    np.testing.assert_equal(result.trace["seen"], [np.nan, 1, 2, 3, 4])
    np.testing.assert_equal([s.snapshot for s in states], [None, *(states[t].x for t in (0, 0, 2, 2))])


def test_observe_sees_the_direction_of_a_recursive_method():
    states = []
    run(SARAH(0.1, 4), record_every=1, observe=states.append)
    np.testing.assert_allclose(-np.diff([s.x for s in states], axis=0), [0.1 * s.memory for s in states[1:]])


def test_x0_is_left_alone_and_an_oracle_may_reuse_its_buffer():
    buffer, x0 = np.empty(2), np.ones(2)

    def thrifty(x, indices):
        value, buffer[:] = oracle(x, indices)
        return value, buffer

    assert np.array_equal(run(problem=FiniteSum(4, thrifty), x0=x0).x, run(x0=[1, 1]).x)
    assert x0.tolist() == [1, 1]


def test_float32_stays_float32():
    result = run(SVRG(0.1, 2, weights="average"), problem=FiniteSum(4, oracle, dtype=np.float32))
    assert result.x.dtype == result.output.dtype == np.float32


def test_memory_does_not_grow_with_the_length_of_an_epoch():
    problem = Quadratic([[1.0], [0.5]])
    minimize(problem, [1], SVRG(1e-7, 2), 2)
    tracemalloc.start()
    minimize(problem, [1], SVRG(1e-7, 3_000_000, weights="average"), 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3_000_000


@pytest.mark.parametrize(
    ("plan", "method"),
    [
        ({"method": "gd"}, GD(0.1)),
        ({"method": "svrg", "snapshot": "average"}, SVRG(0.1, 3, 2, "average")),
        ({"method": "gd-svrg", "restarts": 2}, GDSVRG(0.1, 3, 2, restart_length=6)),
        ({"method": "msvrg"}, SVRG(0.1, 3, 2)),
        ({"method": "page", "probability": Fraction(1, 4)}, PAGE(0.1, 0.25, 2)),
    ],
)
def test_a_plan_goes_straight_in(plan, method):
    plan = SimpleNamespace(n=4, step=Fraction(1, 10), batch=2, epoch_length=3, iterations=12, **plan)
    planned, direct = run(plan, None), run(method, 12)
    assert (planned.x.tolist(), planned.ifo) == (direct.x.tolist(), direct.ifo)


@pytest.mark.parametrize("method", [GD(0.1), SGD(0.1), SVRG(0.1, 2), SAGA(0.1), SARAH(0.1, 2)], ids=repr)
def test_an_oracle_that_changes_x_is_refused(method):
    def shifting(x, indices):
        x -= CENTRES[indices].mean(axis=0)
        return x @ x / 2, x

    with pytest.raises(ValueError, match="must not change x in place"):
        run(method, problem=FiniteSum(4, shifting), record_every=0)


def test_an_oracle_may_use_up_its_indices():
    def consuming(x, indices):
        answer = oracle(x, indices)
        indices[:] = 0
        return answer

    assert np.array_equal(run(problem=FiniteSum(4, consuming)).x, run().x)


def test_a_nan_in_x_is_not_taken_for_a_change():
    assert np.isnan(PROBLEM.oracle(np.array([np.nan, 0]), np.arange(4))[0])


def answering(answer):
    return run(problem=FiniteSum(4, lambda x, indices: answer))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: FiniteSum(0, oracle), ValueError, "n must be at least 1"),
        (lambda: FiniteSum(2.5, oracle), TypeError, "n must be an integer"),
        (lambda: FiniteSum(oracle, 4), TypeError, "oracle must be a function"),
        (lambda: FiniteSum(4, oracle, dtype=int), ValueError, "dtype"),
        (lambda: answering(np.zeros(2)), TypeError, "a pair"),
        (lambda: answering((np.zeros(4), np.zeros(2))), ValueError, "one mean value"),
        (lambda: answering((0.0, np.zeros((4, 2)))), ValueError, r"shape \(2,\), not \(4, 2\)"),
        (lambda: answering((0.0, np.array([1j, 0]))), TypeError, "not complex"),
        (lambda: answering((0.0, [1j, 0])), TypeError, "not complex"),
        (lambda: answering((np.complex64(1), np.zeros(2))), TypeError, "not complex"),
        (lambda: answering((np.nan, np.zeros(2))), ValueError, "finite at x0"),
        (lambda: GD(0), ValueError, "step must be positive"),
        (lambda: GD(np.nan), ValueError, "step must be finite"),
        (lambda: GD(True), TypeError, "step must be a number"),
        (lambda: SGD("0.1"), TypeError, "step must be a number"),
        (lambda: SGD([0.1, -1]), ValueError, "every step must be positive"),
        (lambda: SGD(0.1, decay=-1), ValueError, "decay"),
        (lambda: SGD(0.1, over_sqrt_t="no"), TypeError, "over_sqrt_t"),
        (lambda: SAGA(0.1, 0), ValueError, "batch"),
        (lambda: PAGE(0.1, 0), ValueError, "probability"),
        (lambda: SVRG(0.1, 1.5), TypeError, "epoch_length"),
        (lambda: SVRG([0.1], 2), ValueError, "epoch_length = 2 sizes"),
        (lambda: SVRG(0.1, 2, weights="mean"), ValueError, "weights must be 'last'"),
        (lambda: SVRG(0.1, 2, weights=[0.5, 0.5]), ValueError, "3 numbers"),
        (lambda: SVRG(0.1, 1, weights=[0.5, 0.6]), ValueError, "probabilities"),
        (lambda: SVRG(0.1, 1, weights=[-1, 2]), ValueError, "probabilities"),
        (lambda: MSVRG(0.1, 2, c=-1), ValueError, "c must be positive"),
        (lambda: GDSVRG(0.1, 2, restart_length=0), ValueError, "restart_length"),
        (lambda: WarmStart(-1, 0.1), ValueError, "passes"),
        (lambda: run(problem=oracle), TypeError, "problem must be a FiniteSum"),
        (lambda: run(SVRG), TypeError, "method must be"),
        (lambda: run(SimpleNamespace(method="adam", n=4, iterations=3)), ValueError, "one of svrg, sgd"),
        (lambda: run(SimpleNamespace(method="gd", n=5, iterations=3)), ValueError, "plan is for n = 5"),
        (
            lambda: run(SimpleNamespace(method="gd", n=4, iterations=3), warm_start=WarmStart(1, 0.1)),
            ValueError,
            "a warm start moves",
        ),
        (lambda: run(x0=[0, np.nan]), ValueError, r"x0\[1\] is nan"),
        (lambda: run(x0=[[0, 0]]), ValueError, "x0 must be a non-empty 1-D"),
        (lambda: run(x0=[0, [0, 1]]), ValueError, "x0 must be a rectangular"),
        (lambda: run(x0=["1", "2"]), TypeError, "x0 must hold real"),
        (lambda: run(x0=[1j, 0]), TypeError, "x0 must hold real"),
        (lambda: run(problem=Quadratic([[1.0]])), ValueError, "x0 must have 1 entries"),
        (lambda: run(iterations=None), ValueError, "either iterations or passes"),
        (lambda: run(passes=3), ValueError, "either iterations or passes"),
        (lambda: run(iterations=0), ValueError, "iterations"),
        (
            lambda: run(iterations=None, passes=2, warm_start=WarmStart(2, 0.1)),
            ValueError,
            "includes the warm",
        ),
        (lambda: run(warm_start=10), TypeError, "WarmStart"),
        (lambda: run(SAGA(0.1), problem=FiniteSum(10**14, oracle), record_every=0), ValueError, "table"),
        (lambda: run(seed=-1), ValueError, "seed"),
        (lambda: run(seed=None), TypeError, "seed"),
        (lambda: run(record_every=-1), ValueError, "record_every"),
        (lambda: run(observe=3), TypeError, "observe"),
        (lambda: run(observe=print, record_every=0), ValueError, "must not be 0"),
        (lambda: run(SGD([0.1, 0.1])), ValueError, "each of the 4 steps"),
        (lambda: run(samples=[0, 1, 2, 4]), ValueError, "samples must lie between 0 and 3"),
        (lambda: run(samples=[0, 1, 2, -1]), ValueError, "samples must lie between 0 and 3"),
        (lambda: run(samples=[0.0] * 4), TypeError, "samples must hold integers"),
        (lambda: run(samples=[[0, 1]] * 4), ValueError, "1 columns"),
        (lambda: run(samples=[[[0]]] * 4), ValueError, r"\(iterations, batch\)"),
        (lambda: run(samples=[0] * 3), ValueError, "too few rows"),
        (lambda: run(samples=[0] * 5), ValueError, "4 rows"),
        (lambda: run(PAGE(0.1, 0.5), choices=[0]), ValueError, "too few entries"),
        (lambda: run(PAGE(0.1, 0.5), choices=[0, 2, 0]), ValueError, r"choices\[1\] must be below 2"),
        (lambda: run(Yielding(lambda run, x: [x])), ValueError, "ended after 1 steps"),
        (lambda: run(Yielding(lambda run, x: [None])), ValueError, "x0's shape"),
        (lambda: run(Yielding(lambda run, x: [x] * 99), None, passes=1), ValueError, "no oracle calls"),
        (lambda: run(Yielding(lambda run, x: [run.gradient(x, [4])])), ValueError, "indices must lie"),
    ],
)
def test_bad_input_is_refused_by_name(call, error, words):
    with pytest.raises(error, match=words):
        call()
