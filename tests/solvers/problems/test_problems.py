"""Attempts to break each declared constant, and the linear models' handling of data."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from solvers import SAGA, SARAH, SGD, SVRG, FiniteSum, LinearModel, minimize
from solvers.problems import SYNTHETIC
from solvers.problems.losses import LOSSES
from solvers.problems.separable import Quadratic

ROWS = np.array([[1.0, 0, 2], [0, 0, 0], [0, -3, 1], [2, 2, 0]])
LABELS = np.array([1, -1, -1, 1])


def regularised(loss, l2, nonconvex, free_intercept=False):
    def make(n, d, seed):
        rng = np.random.default_rng(seed)
        rows, labels = rng.standard_normal((n, d)), rng.choice([-1, 1], n)
        if free_intercept:
            rows[:, -1] = 1
        return LinearModel(rows, labels, loss, l2=l2, nonconvex=nonconvex, free_intercept=free_intercept)

    return make


def random_quadratic(n, d, seed):
    rng = np.random.default_rng(seed)
    return Quadratic(rng.standard_normal((n, d)) + 1, rng.standard_normal((n, d)))


MAKERS = {**SYNTHETIC, "quadratic": random_quadratic} | {
    f"{loss} {terms}": regularised(loss, *terms)
    for loss in LOSSES
    for terms in [(0, 0.3), (0.2, 0.3), (0, 0.3, True), (0.5, 0.3, True)]
}


def broken(problem, constants, seed=0):
    """The constants that a search breaks: near and far, along the axes, the rows and at random."""
    rng, c, d = np.random.default_rng(seed), constants, problem.d
    centre = np.zeros(d) if c.minimizer is None else c.minimizer
    directions = np.vstack([np.eye(d), rng.standard_normal((3, d)), problem.gradients(centre + 1)[:3]])
    directions = [u / np.linalg.norm(u) for u in directions if u.any()]
    radii = [0, 0.3, 1, -1, 1.4, 2.2, -2.2, 4, 30, -30, *rng.uniform(-4, 4, 4)]
    found, slack = set(), 1 + 1e-7
    for u in directions:
        for x in (centre + radius * u for radius in radii):
            gradients, (_, value, gradient, _) = problem.gradients(x), problem.snapshot(x)
            change = (problem.gradients(x + 1e-3 * u) - gradients) / 1e-3
            # Any value of f is at least f*, so the gap to it is no larger than the true one.
            floor = problem.snapshot(centre).value if c.minimum is None else c.minimum
            claims = {
                "smoothness": np.linalg.norm(change, axis=1).max() <= c.smoothness * slack,
                "convex": not c.convex or (change @ u).min() >= -1e-9,
                "sigma": c.sigma is None or np.linalg.norm(gradients, axis=1).max() <= c.sigma * slack,
                "lower_bound": c.lower_bound is None or value >= c.lower_bound - 1e-9,
                "tau": c.tau is None or value - floor <= c.tau * slack * gradient @ gradient + 1e-9,
            }
            found |= {name for name, holds in claims.items() if not holds}
    if c.minimizer is not None:
        value, gradient = problem.oracle(c.minimizer, np.arange(problem.n))
        if value != pytest.approx(c.minimum) or c.lower_bound != c.minimum or np.abs(gradient).max() > 1e-9:
            found.add("minimum")
    return found


@pytest.mark.parametrize("name", MAKERS)
@settings(max_examples=10)
@given(n=st.integers(1, 9), d=st.integers(2, 4), seed=st.integers(0, 1000))
def test_no_declared_constant_can_be_broken(name, n, d, seed):
    problem = MAKERS[name](n, d, seed)
    assert broken(problem, problem.constants, seed) == set()


@pytest.mark.parametrize(
    ("name", "constant", "factor"),
    [
        *((name, "smoothness", 0.85) for name in SYNTHETIC),
        ("indefinite-quadratic", "tau", 0.99),
        ("rank-deficient-least-squares", "tau", 0.8),
        ("sine-valley", "tau", 0.5),
        ("sigmoid-classification", "sigma", 0.99),
        ("robust-regression", "sigma", 0.95),
        ("nonconvex-logistic", "sigma", 0.95),
        ("pseudo-huber-regression", "sigma", 0.99),
        ("pseudo-huber-regression", "lower_bound", 1.01),
        ("indefinite-quadratic", "minimum", 1.01),
    ],
)
def test_a_constant_that_is_a_little_too_good_is_broken(name, constant, factor):
    problem = SYNTHETIC[name](8, 4)
    wrong = replace(problem.constants, **{constant: factor * getattr(problem.constants, constant)})
    assert constant in broken(problem, wrong)


@pytest.mark.parametrize("name", SYNTHETIC)
def test_what_is_not_declared_convex_is_not(name):
    problem = SYNTHETIC[name](8, 4)
    assert ("convex" in broken(problem, replace(problem.constants, convex=True))) != problem.constants.convex


def test_the_valley_is_not_convex_in_the_mean_and_the_least_squares_are_flat():
    valley = SYNTHETIC["sine-valley"](8, 1)
    left, middle, right = (valley.snapshot(valley.constants.minimizer + z).value for z in (1.2, 1.6, 2.0))
    assert middle > (left + right) / 2
    assert np.linalg.matrix_rank(SYNTHETIC["rank-deficient-least-squares"](20, 6).features) == 3


def test_the_valley_is_dominated_all_along_a_fine_grid():
    valley = SYNTHETIC["sine-valley"](2, 1)
    z = np.linspace(1e-3, 50, 10**5)
    assert (11 * (z**2 + 3 * np.sin(z) ** 2) <= valley.constants.tau * (2 * z + 3 * np.sin(2 * z)) ** 2).all()


@pytest.mark.parametrize("arguments", [([[-1.0], [0.5]],), ([[1.0, 0.0]], [[0.0, 1.0]])])
def test_a_quadratic_that_is_unbounded_below_declares_no_minimum(arguments):
    constants = Quadratic(*arguments).constants
    assert constants.lower_bound is constants.minimizer is constants.tau is None


@pytest.mark.parametrize("name", MAKERS)
def test_gradients_belong_to_the_values_and_agree_with_each_other(name):
    problem, x = MAKERS[name](5, 3, 0), np.array([0.3, -1.2, 0.7])
    indices = np.array([0, 3, 3])
    differences = [
        (problem.oracle(x + h, indices)[0] - problem.oracle(x - h, indices)[0]) / 2e-6
        for h in 1e-6 * np.eye(3)
    ]
    np.testing.assert_allclose(problem.oracle(x, indices)[1], differences, atol=1e-8)
    np.testing.assert_allclose(problem.gradients(x), FiniteSum.gradients(problem, x), atol=1e-14)
    np.testing.assert_allclose(problem.snapshot(x).gradient, problem.gradients(x).mean(axis=0), atol=1e-14)


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("size", [1e3, -1e3])
def test_huge_margins_stay_finite(loss, size):
    problem, x = LinearModel(ROWS, LABELS, loss), np.full(3, size)
    np.testing.assert_allclose(problem.snapshot(x).gradient, problem.oracle(x, np.arange(4))[1], atol=1e-12)
    assert np.isfinite(problem.snapshot(x).value)


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize(("n", "d"), [(5, 1), (300, 128), (7, 129), (9, 300)])
@pytest.mark.parametrize("size", [0.01, 3.0, 500.0])
def test_the_compiled_loops_equal_the_plain_ones_for_rows_of_any_length(loss, n, d, size):
    random = np.random.default_rng(0)
    rows = np.column_stack([random.normal(size=(n, d - 1)) / d, np.ones(n)])
    problem = LinearModel(rows, random.choice([-1, 1], n), loss, l2=1e-9, nonconvex=0.1, free_intercept=True)
    plain, x = FiniteSum(n, problem.oracle), size * random.normal(size=d)
    assert problem.snapshot(x).value == pytest.approx(plain.snapshot(x).value, rel=1e-12)
    for method in SVRG(0.1, 4), SVRG(0.1, 4, batch=3), SARAH(0.1, 4):
        np.testing.assert_allclose(
            *(minimize(p, x, method, 8).x for p in (problem, plain)), atol=1e-12 * size
        )


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def with_repeated_entries(array):
    """Each entry as two halves, and the columns in falling order."""
    d = array.shape[1]
    values = np.tile(array[:, ::-1] / 2, 2).ravel()
    columns = np.tile(np.arange(d)[::-1], 2 * len(array))
    return sparse.csr_array((values, columns, 2 * d * np.arange(len(array) + 1)), shape=array.shape)


@pytest.mark.parametrize(
    "layout",
    [
        np.asfortranarray,
        np.ndarray.tolist,
        np.int8,
        np.float32,
        lambda rows: np.repeat(rows, 2, axis=1)[:, ::2],
        read_only,
        sparse.csr_matrix,
        sparse.csc_array,
        sparse.coo_array,
        sparse.lil_array,
        with_repeated_entries,
    ],
)
def test_the_layout_of_the_data_does_not_matter(layout):
    ours, clean = (LinearModel(rows, LABELS, l2=0.1) for rows in (layout(ROWS), ROWS))
    assert ours.constants.smoothness == clean.constants.smoothness
    results = [minimize(problem, np.zeros(3), SVRG(0.1, 4), 12).x for problem in (ours, clean)]
    np.testing.assert_allclose(*results, rtol=1e-12)


@pytest.mark.parametrize("l2", [0.0, 1e-4, 0.5])
@pytest.mark.parametrize(
    "method",
    [SGD(0.1, decay=0.1), SVRG(0.1, 10_000), SVRG(0.1, 10_000, 2, "average"), SAGA(0.1), SARAH(0.02, 10_000)],
)
def test_lazy_updates_do_not_drift_over_long_epochs(method, l2):
    rng = np.random.default_rng(0)
    rows, labels = sparse.random_array((5000, 60), density=0.05, rng=rng), rng.choice([-1, 1], 5000)
    lazy, eager = (
        minimize(LinearModel(features, labels, l2=l2), np.ones(60), method, 20_000, record_every=0).x
        for features in (rows, rows.toarray())
    )
    np.testing.assert_allclose(lazy, eager, rtol=0, atol=1e-10)


def test_a_million_empty_columns_only_shrink():
    narrow = sparse.csr_array(ROWS)
    wide = sparse.csr_array((narrow.data, narrow.indices, narrow.indptr), shape=(4, 10**6))
    few, many = (
        minimize(LinearModel(rows, LABELS, l2=1e-4), np.ones(rows.shape[1]), SVRG(0.01, 10**5), 1).x
        for rows in (narrow, wide)
    )
    np.testing.assert_allclose(many[:3], few, rtol=1e-9)
    np.testing.assert_allclose(many[3:], (1 - 1e-6) ** 10**5, rtol=1e-9)


@pytest.mark.parametrize("name", ["sine-valley", "robust-regression"])
def test_problems_can_be_sent_to_workers(name):
    problem = SYNTHETIC[name](5, 3)
    copy = pickle.loads(pickle.dumps(problem))
    assert np.array_equal(*(minimize(p, np.zeros(3), SVRG(0.1, 4), 8).x for p in (problem, copy)))


def test_the_test_error_counts_wrong_signs_or_squares_residuals():
    x = np.array([1.0, 1, 1])
    assert LinearModel(ROWS, LABELS, test=(sparse.csr_array(ROWS), [1, -1, 1, 1])).test_error(x) == 1 / 4
    regression = LinearModel(ROWS, [3, 0, 1, 2], "least-squares", test=(ROWS[:2], [1, 0]))
    assert minimize(regression, x, SGD(0.01), 1).trace["test_error"][0] == 2


def out_of_range():
    matrix = sparse.csr_array(ROWS)
    matrix.indices[0] = 3
    return matrix


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: LinearModel(ROWS, LABELS, "hinge"), "loss must be one of logistic"),
        (lambda: LinearModel(ROWS, [0, 1, 1, 0]), "-1 or \\+1 for the logistic loss, not 0"),
        (lambda: LinearModel(ROWS, LABELS[:3]), "each of 4 rows, not 3"),
        (lambda: LinearModel(ROWS[0], LABELS), "features must be a non-empty 2-D"),
        (lambda: LinearModel(ROWS, LABELS, l2=-1), "l2"),
        (lambda: LinearModel(np.where(ROWS < 0, np.nan, ROWS), LABELS), r"features\[2, 1\] is nan"),
        (lambda: LinearModel(sparse.csr_array(np.where(ROWS < 0, np.inf, ROWS)), LABELS), r"\[2, 1\] is inf"),
        (lambda: LinearModel(ROWS, LABELS, test=(ROWS + np.nan, LABELS)), r"test features\[0, 0\] is nan"),
        (lambda: LinearModel(out_of_range(), LABELS), "not a valid sparse matrix"),
        (lambda: LinearModel(sparse.csr_array((4, 2**32)), LABELS), "columns"),
        (lambda: LinearModel(ROWS * 1e200, LABELS), "scale them down"),
        (lambda: LinearModel(ROWS, LABELS, test=(ROWS[:, :2], LABELS)), "test features must have 3 columns"),
        (lambda: LinearModel(ROWS, LABELS).snapshot(np.zeros(9)), r"x must have the shape \(3,\)"),
        (lambda: Quadratic(ROWS, ROWS[:2]), "linear must have the shape"),
        (lambda: SYNTHETIC["sine-valley"](0, 3), "n must be at least 1"),
        (lambda: SYNTHETIC["rank-deficient-least-squares"](5, 1), "d must be at least 2"),
        (lambda: SYNTHETIC["indefinite-quadratic"](5, 2, curvature=0.7), "curvature"),
    ],
)
def test_bad_data_is_refused_by_name(call, words):
    with pytest.raises(ValueError, match=words):
        call()
