import numpy as np
import pytest

from solvers import FiniteSum, check_gradient

ROWS = np.random.default_rng(0).normal(size=(20, 6))
X = np.linspace(-1, 1, 6)


def oracle(x, indices):
    rows = ROWS[indices].astype(x.dtype)
    return np.sin(rows @ x).mean(), np.cos(rows @ x) @ rows / len(indices)


def spoiled(change):
    return lambda x, indices: (oracle(x, indices)[0], change(oracle(x, indices)[1]))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("x", [X, 0 * X, 1e-9 * X, 100 * X], ids=["unit", "zero", "tiny", "large"])
def test_a_right_gradient_passes(dtype, x):
    assert check_gradient(FiniteSum(20, oracle, dtype=dtype), x) < (1e-2 if dtype == np.float32 else 1e-6)


def test_a_right_gradient_passes_at_a_minimum():
    assert check_gradient(FiniteSum(1, lambda x, _: (np.sum(np.exp(x - X) - x), np.expm1(x - X))), X) < 1e-5


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    "change",
    [
        np.negative,
        np.zeros_like,
        np.flip,
        lambda g: 1.05 * g,
        lambda g: np.r_[g[:-1], 0],
        lambda g: g + 0.1 * X,
    ],
    ids=["sign", "zero", "order", "factor", "no bias", "l2 in the gradient only"],
)
def test_a_wrong_gradient_fails(dtype, change):
    with pytest.raises(ValueError, match=r"gradient of component \d+ is wrong"):
        check_gradient(FiniteSum(20, spoiled(change), dtype=dtype), X)


@pytest.mark.parametrize(
    ("broken", "message"),
    [
        (lambda x, i: tuple(len(i) * part for part in oracle(x, i)), "must be the mean"),
        (lambda x, i: oracle(x, np.unique(i)), "repeats counted"),
        (spoiled(lambda g: g * np.nan), "not finite"),
    ],
)
def test_a_wrong_batch_fails(broken, message):
    with pytest.raises(ValueError, match=message):
        check_gradient(FiniteSum(20, broken), X)


def test_a_bare_oracle_is_refused_as_minimize_refuses_it():
    with pytest.raises(TypeError, match="must be a FiniteSum"):
        check_gradient(lambda x, indices: (x @ x, 2 * x), [1.0])
