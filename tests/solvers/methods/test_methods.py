"""Each method against its definition, written out naively here, and the contract of them all."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import product

import numpy as np
import pytest
from scipy import sparse

from solvers import (
    GD,
    GDSVRG,
    MSVRG,
    PAGE,
    SAGA,
    SARAH,
    SGD,
    SVRG,
    FiniteSum,
    LinearModel,
    LooplessSVRG,
    Method,
    WarmStart,
    minimize,
)
from solvers.methods.catalogue import METHODS
from solvers.problems import SYNTHETIC
from solvers.problems.losses import LOSSES

N, D, T = 7, 5, 24
RNG = np.random.default_rng(0)
ROWS = sparse.random_array((N, D), density=0.5, rng=RNG).toarray()
ROWS[3] = 0
LABELS = np.array([1, -1, -1, 1, 1, -1, 1])
X0 = RNG.standard_normal(D)
CENTRES = RNG.standard_normal((N, D))


@dataclass(frozen=True)
class Momentum(Method):
    """A user's method."""

    step: float
    batch: int

    def iterates(self, run, x):
        velocity = run.gradient(x)
        while True:
            velocity = 0.5 * velocity + run.gradient(x, run.sample(self.batch))
            x = x - self.step * (1 + run.coin(0.3)) * velocity
            yield x


CASES = {
    "gd": GD(0.2),
    "sgd": SGD(0.2, 2),
    "sgd t-inverse": SGD(0.2, 2, decay=0.5),
    "sgd c/sqrt(T)": SGD(0.5, over_sqrt_t=True),
    "sgd sequence": SGD(np.linspace(0.3, 0.1, 500)),
    "svrg": SVRG(0.2, 6),
    "svrg average": SVRG(0.2, 4, 3, "average"),
    "svrg sequences": SVRG([0.1, 0.3, 0.2], 3, 2, [0.1, 0.2, 0.3, 0.4]),
    "gd-svrg": GDSVRG(0.2, 3, 2, "average", restart_length=5),
    "msvrg long step": MSVRG(0.01, 4, c=1.0),
    "msvrg short step": MSVRG(0.2, 4, c=0.1),
    "loopless-svrg": LooplessSVRG(0.2, 0.2, 2),
    "saga": SAGA(0.2, 4),
    "sarah": SARAH(0.2, 8, 2),
    "page": PAGE(0.2, 0.2, 2),
    "a user's": Momentum(0.05, 2),
}
every_method = pytest.mark.parametrize("method", CASES.values(), ids=CASES)


def oracle(x, indices):
    """Nonconvex, and not quadratic: on a quadratic too many mistakes cancel."""
    offsets = x - CENTRES[indices]
    return np.log1p(offsets**2).sum(axis=1).mean(), (2 * offsets / (1 + offsets**2)).mean(axis=0)


PLAIN = FiniteSum(N, oracle)
COMPILED = {name: make(N, D) for name, make in SYNTHETIC.items()} | {
    f"{loss} {layout.__name__} {l2} {nonconvex}": LinearModel(
        layout(ROWS), LABELS, loss, l2=l2, nonconvex=nonconvex
    )
    for layout in (np.array, sparse.csr_array)
    # At a step of 0.2, l2 = 5 makes the lazy scale exactly zero, 4.9 makes it vanish, and 8 flips its sign.
    for loss, l2, nonconvex in [
        *((loss, 0.1, 0.0) for loss in LOSSES),
        *(("logistic", *pair) for pair in [(0.0, 0.0), (5.0, 0.0), (4.9, 0.0), (8.0, 0.0), (0.1, 0.2)]),
    ]
}


def gradient(x, indices=range(N)):
    return oracle(x, np.array(indices))[1]


def textbook(method, samples, choices):
    """x_0, ..., x_T and the oracle calls, straight from the papers' pseudocode."""
    xs, calls, b = [X0], 0, getattr(method, "batch", 0)
    table = np.array([gradient(X0, [i]) for i in range(N)])
    m = getattr(method, "epoch_length", None)
    y, v = X0, None
    for t, batch in enumerate(samples):
        x, step = xs[-1], method.step
        heads = t == 0 or choices[t - 1]
        if isinstance(method, SGD):
            step = (step[t] if isinstance(step, tuple) else step) / (1 + method.decay * math.floor(t * b / N))
            step /= math.sqrt(T) if method.over_sqrt_t else 1
            v, calls = gradient(x, batch), calls + b
        elif isinstance(method, SVRG):
            step = step[t % m] if isinstance(step, tuple) else step
            step = max(method.c / math.sqrt(T), step) if isinstance(method, MSVRG) else step
            v = gradient(x, batch) - gradient(y, batch) + gradient(y)
            calls += 2 * b + N * (t % m == 0)
        elif isinstance(method, LooplessSVRG):
            y = xs[max(t - 1, 0)] if heads else y
            v, calls = gradient(x, batch) - gradient(y, batch) + gradient(y), calls + 2 * b + N * heads
        elif isinstance(method, SAGA):
            v = gradient(x, batch) - table[batch].mean(axis=0) + table.mean(axis=0)
            table[batch] = [gradient(x, [i]) for i in batch]
            calls += b + N * (t == 0)
        elif isinstance(method, GD) or (t % m == 0 if isinstance(method, SARAH) else heads):
            v, calls = gradient(x), calls + N
        else:
            v, calls = v + gradient(x, batch) - gradient(xs[-2], batch), calls + 2 * b
        xs.append(x - step * v)
        if isinstance(method, SVRG) and (t + 1) % m == 0:
            p = {"last": [0] * m + [1], "average": [1 / m] * m + [0]}.get(method.weights, method.weights)
            y = np.array(p) @ xs[-m - 1 :]
        if isinstance(method, GDSVRG) and (t + 1) % 6 == 0:
            xs[-1] = y = xs[t - 5 + choices[t // 6]]
    return xs, calls


def path(problem, method, iterations=T, **options):
    states = []
    result = minimize(problem, X0, method, iterations, record_every=1, observe=states.append, **options)
    return result, np.array([state.x for state in states])


def test_every_method_is_under_contract():
    assert {kind for _, kind in METHODS.values()} <= set(map(type, CASES.values()))


@pytest.mark.parametrize("name", [name for name in CASES if name != "a user's"])
def test_replay_follows_the_pseudocode(name):
    method, rng = CASES[name], np.random.default_rng(1)
    samples = rng.integers(N, size=(T, getattr(method, "batch", 1)))
    choices = np.resize([5, 0, 3, 2], T) if name == "gd-svrg" else rng.random(T) < 0.3
    result, xs = path(PLAIN, method, samples=samples, choices=choices)
    expected, calls = textbook(method, samples, choices)
    np.testing.assert_allclose(xs, expected, rtol=0, atol=1e-13)
    assert np.array_equal(result.x, xs[-1])
    assert result.ifo == calls
    candidates = xs[-1:] if name == "gd-svrg" else xs[:-1]
    assert any(np.array_equal(result.output, x) for x in candidates)


@every_method
@pytest.mark.parametrize("warm_start", [None, WarmStart(2, 0.1, 3)])
def test_the_count_is_what_a_counting_oracle_sees(method, warm_start):
    seen = []

    def counting(x, indices):
        seen.append(len(indices))
        return oracle(x, indices)

    # These choices never take one snapshot twice in a row, which would be charged twice and computed once.
    choices = [1] * T if isinstance(method, GDSVRG) else [0, 0, 1] * T
    options = {"record_every": 0, "warm_start": warm_start, "choices": choices}
    assert minimize(FiniteSum(N, counting), X0, method, T, **options).ifo == sum(seen)


@every_method
@pytest.mark.parametrize("name", COMPILED)
def test_compiled_iterates_are_the_plain_ones(name, method):
    fast = COMPILED[name]
    plain = FiniteSum(N, fast.oracle)
    plain.shared_gradient = fast.shared_gradient
    ours, theirs = (
        minimize(problem, X0, method, T, seed=2, record_every=T // 2) for problem in (fast, plain)
    )
    assert (ours.ifo, ours.diverged) == (theirs.ifo, theirs.diverged)
    np.testing.assert_allclose([ours.x, ours.output], [theirs.x, theirs.output], rtol=1e-10, atol=1e-12)
    for column, values in theirs.trace.items():
        np.testing.assert_allclose(ours.trace[column], values, rtol=1e-9, atol=1e-12)


@every_method
@pytest.mark.parametrize(
    "name", ["plain", "sine-valley", "logistic array 0.1 0.2", "logistic csr_array 0.1 0.0"]
)
@pytest.mark.parametrize("length", [{"iterations": T}, {"passes": 12}], ids=["iterations", "passes"])
def test_recording_changes_no_bit(name, method, length):
    problem = COMPILED.get(name, PLAIN)
    options = {"seed": 3, "warm_start": WarmStart(1, 0.1), **length}
    first, *others = (
        minimize(problem, X0, method, record_every=k, **options) for k in (1, None, 0, 5, [2, 3, 11])
    )
    losses = dict(zip(first.trace["iteration"], first.trace["loss"], strict=True))
    for other in others:
        assert (other.x.tobytes(), other.output.tobytes()) == (first.x.tobytes(), first.output.tobytes())
        assert (other.ifo, other.iterations) == (first.ifo, first.iterations)
        for iteration, loss in zip(
            other.trace.get("iteration", ()), other.trace.get("loss", ()), strict=True
        ):
            assert loss == pytest.approx(losses[iteration], rel=1e-12)


@every_method
def test_a_seed_fixes_the_run_and_the_loss_falls(method):
    first, again, other = (minimize(PLAIN, X0, method, 4 * T, seed=seed) for seed in (4, 4, 5))
    assert np.array_equal(first.x, again.x)
    assert np.array_equal(first.x, other.x) == isinstance(method, GD)
    assert first.trace["loss"][-1] < first.trace["loss"][0]
    assert first.trace["ifo"][-1] == first.ifo


@every_method
def test_a_budget_of_passes_is_spent_and_overshot_by_less_than_a_cycle(method):
    result = minimize(PLAIN, X0, method, passes=20, warm_start=WarmStart(2, 0.1))
    cycle = method.cycle(N)
    assert 20 * N <= result.ifo < 20 * N + (cycle.ifo if cycle else N + 2 * method.batch)


@every_method
@pytest.mark.parametrize("record_every", [None, 0])
def test_divergence_stops_the_run_and_keeps_the_trace(method, record_every):
    steep = LinearModel(1e4 * (ROWS + 1), LABELS, "least-squares")
    result = minimize(steep, X0, method, 20 * T, record_every=record_every)
    assert result.diverged
    assert "smaller step" in result.message
    assert all(len(column) and np.isfinite(column).all() for column in result.trace.values())
    assert bool(result.trace) == (record_every is None)


@every_method
def test_the_size_of_a_chunk_changes_nothing(method):
    chunked = FiniteSum(N, oracle)
    chunked.chunk = 3
    assert np.array_equal(minimize(chunked, X0, method, T).x, minimize(PLAIN, X0, method, T).x)


def assert_frequencies(counts, probabilities):
    """Five standard deviations: a fair sampler fails once in a million, a skewed one nearly always."""
    runs = counts.total()
    assert set(counts) <= set(probabilities)
    for outcome, p in probabilities.items():
        assert abs(counts[outcome] - runs * p) < 5 * math.sqrt(runs * p * (1 - p)), outcome


@pytest.mark.parametrize(
    ("method", "length"),
    [
        (SVRG(1, 2), {"iterations": 4}),
        (SAGA(1), {"passes": 5}),
        (GDSVRG(1, 2, restart_length=4), {"iterations": 4}),
    ],
)
def test_the_output_is_uniform_over_all_iterates_but_the_last(method, length):
    slope = FiniteSum(1, lambda x, indices: (0.0, [-1.0]))
    outputs = (
        minimize(slope, [0], method, seed=seed, record_every=0, **length).output[0] for seed in range(600)
    )
    assert_frequencies(Counter(outputs), dict.fromkeys(range(4), 1 / 4))


def test_batches_are_uniform_with_replacement():
    batches = Counter()

    def noting(x, indices):
        batches[tuple(indices)] += 1
        return 0.0, x

    minimize(FiniteSum(3, noting), [1], SGD(0.1, 2), 2000, record_every=0)
    assert_frequencies(batches, dict.fromkeys(product(range(3), repeat=2), 1 / 9))


@pytest.mark.parametrize(("kind", "refresh"), [(PAGE, N), (LooplessSVRG, N + 2)])
def test_coins_are_independent_and_have_their_probability(kind, refresh):
    costs = np.diff(minimize(COMPILED["sine-valley"], X0, kind(0.1, 0.3), 3001, record_every=1).trace["ifo"])
    pairs = Counter(map(tuple, costs[1:].reshape(-1, 2)))
    chance = {2: 0.7, refresh: 0.3}
    assert_frequencies(pairs, {(a, b): chance[a] * chance[b] for a, b in product(chance, repeat=2)})
