"""A free intercept: against a sum written out by hand, and against scikit-learn."""

import numpy as np
import pytest
from scipy import sparse
from scipy.special import expit
from sklearn.linear_model import LogisticRegression, Ridge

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
    minimize,
)
from solvers.data import Dataset, Split
from svrg_workbench.fitting import models, runs
from svrg_workbench.fitting.recipe import Recipe

N, D = 40, 5
RNG = np.random.default_rng(0)
FEATURES = RNG.standard_normal((N, D - 1)) * (RNG.random((N, D - 1)) < 0.5)
ROWS = np.column_stack([FEATURES, np.ones(N)])
SIGNS = np.where(FEATURES[:, 0] + RNG.standard_normal(N) > -1, 1, -1)
AMOUNTS = 100 + FEATURES @ np.arange(1, D) + RNG.standard_normal(N)
X0 = RNG.standard_normal(D)
every_layout = pytest.mark.parametrize("layout", [np.array, sparse.csr_array])


class ByHand(FiniteSum):
    """Logistic regression on the plain loops."""

    def __init__(self, l2, nonconvex):
        super().__init__(N, self.evaluate)
        self.l2, self.nonconvex = l2, nonconvex

    def shared_gradient(self, x):
        w = x[:-1]
        return np.append(self.l2 * w + 2 * self.nonconvex * w / (1 + w**2) ** 2, 0)

    def evaluate(self, x, indices):
        w, signed = x[:-1], SIGNS[indices, None] * ROWS[indices]
        penalty = self.l2 * w @ w / 2 + self.nonconvex * np.sum(w**2 / (1 + w**2))
        gradient = -expit(-signed @ x) @ signed / len(indices) + self.shared_gradient(x)
        return np.logaddexp(0, -signed @ x).mean() + penalty, gradient


@every_layout
# At a step of 0.2, l2 = 5 makes the lazy scale exactly zero, 4.9 makes it vanish, and 8 flips its sign.
@pytest.mark.parametrize(("l2", "nonconvex"), [(0.1, 0), (5, 0), (4.9, 0), (8, 0), (0, 0.2), (0.1, 0.2)])
@pytest.mark.parametrize(
    "method",
    [
        GD(0.2),
        SGD(0.2, 2, decay=0.5),
        SVRG(0.2, 12),
        SVRG(0.2, 12, 3, "average"),
        GDSVRG(0.2, 6, 2, restart_length=12),
        MSVRG(0.2, 12, c=0.1),
        LooplessSVRG(0.2, 0.1, 2),
        SAGA(0.2, 4),
        SARAH(0.2, 12, 2),
        PAGE(0.2, 0.1, 2),
    ],
    ids=lambda method: type(method).__name__,
)
def test_the_iterates_are_those_of_the_plain_loops(method, l2, nonconvex, layout):
    model = LinearModel(layout(ROWS), SIGNS, l2=l2, nonconvex=nonconvex, free_intercept=True)
    ours, plain = (minimize(problem, X0, method, 36) for problem in (model, ByHand(l2, nonconvex)))
    np.testing.assert_allclose([ours.x, ours.output], [plain.x, plain.output], rtol=0, atol=1e-12)
    np.testing.assert_allclose(ours.trace["loss"], plain.trace["loss"], rtol=1e-12)


@pytest.mark.parametrize("l2", [1e-4, 0.5])
@pytest.mark.parametrize(
    "method", [SGD(0.1), SVRG(0.1, 10_000), SVRG(0.1, 10_000, 2, "average"), SAGA(0.1), SARAH(0.02, 10_000)]
)
def test_a_lazy_intercept_does_not_drift_over_long_epochs(method, l2):
    problems = (
        LinearModel(rows, AMOUNTS, "least-squares", l2=l2, free_intercept=True)
        for rows in (sparse.csr_array(ROWS), ROWS)
    )
    lazy, eager = (minimize(problem, X0, method, 20_000, record_every=0).x for problem in problems)
    np.testing.assert_allclose(lazy, eager, rtol=0, atol=1e-9)


@every_layout
@pytest.mark.parametrize(
    ("labels", "classes", "reference"),
    [
        (AMOUNTS, (), Ridge(alpha=N * 0.1)),
        ((SIGNS + 1) // 2, ("no", "yes"), LogisticRegression(C=1 / (N * 0.1), solver="newton-cg", tol=1e-12)),
    ],
)
def test_a_certified_run_ends_where_scikit_learn_does(labels, classes, reference, layout):
    data = Dataset("made up", Split(layout(FEATURES), labels), classes=classes)
    task = models.build(data, models.Model(l2=0.1, intercept=True))
    choice = runs.choose(task, Recipe("svrg", passes=6000), seed=0)
    reference.fit(FEATURES, labels)
    assert choice.source == "certified"
    assert task.data.d == D and "the intercept is not penalised" in task.notes[-1]
    x = runs.run(task, choice.recipe, seed=0, trace=False).x
    np.testing.assert_allclose(x, np.append(reference.coef_, reference.intercept_), rtol=0, atol=1e-8)


def test_the_l2_term_gives_no_tau_along_a_free_intercept():
    penalised, free = (LinearModel(ROWS, SIGNS, l2=1, free_intercept=choice) for choice in (False, True))
    far = free.snapshot(np.append(np.zeros(D - 1), 100))
    assert (
        far.value - free.snapshot(np.zeros(D)).value > penalised.constants.tau * far.gradient @ far.gradient
    )
    assert free.constants.tau is None


@every_layout
def test_a_last_column_that_is_no_intercept_is_refused(layout):
    with pytest.raises(ValueError, match="last column of ones in features"):
        LinearModel(layout(FEATURES), SIGNS, free_intercept=True)
    with pytest.raises(ValueError, match="last column of ones in test features"):
        LinearModel(ROWS, SIGNS, test=(layout(ROWS[:, ::-1]), SIGNS), free_intercept=True)
