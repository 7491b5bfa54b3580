from fractions import Fraction

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from theory import symbols
from theory.arithmetic.evaluation import enclose
from theory.paper.formulas import GAMMA_T, c_closed
from theory.planner.bound import recursion


def between(low, high):
    return st.fractions(min_value=Fraction(low), max_value=Fraction(high), max_denominator=100)


def unrolled(L, b, eta, beta, m):
    """Every c_t and Gamma_t, from the recursion as the paper prints it."""
    c = [Fraction(0)]
    for _ in range(m):
        c.insert(0, c[0] * (1 + eta * beta + 2 * eta**2 * L**2 / b) + eta**2 * L**3 / b)
    return c, [eta - later * eta / beta - eta**2 * L - 2 * later * eta**2 for later in c[1:]]


parameters = given(
    between("1/10", 4), st.integers(1, 20), between("1/100", "1/3"), between("1/10", 4), st.integers(1, 12)
)


@settings(max_examples=40)
@parameters
def test_closed_forms_equal_the_unrolled_recursion(L, b, eta, beta, m):
    c, Gamma = unrolled(L, b, eta, beta, m)
    point = {symbols.L: L, symbols.b: b, symbols.eta: eta, symbols.beta: beta, symbols.m: m}
    for t in range(m):
        assert enclose(c_closed(symbols.t), point | {symbols.t: t}) == (c[t], c[t])
        assert enclose(GAMMA_T, point | {symbols.t: t}) == (Gamma[t], Gamma[t])


@settings(max_examples=60)
@parameters
def test_gamma_is_the_least_Gamma_or_there_is_no_guarantee(L, b, eta, beta, m):
    c, Gamma = unrolled(L, b, eta, beta, m)
    found = recursion(10, L, batch=b, step=eta, beta=beta, epoch_length=m)
    assert (found.c0, found.gamma) == ((c[0], min(Gamma)) if min(Gamma) > 0 else (None, None))


@pytest.mark.parametrize(("n", "b"), [(2, 1), (1000, 99), (60_000, 10), (10**12, 1), (10**12 - 1, 7)])
def test_the_command_gives_twelve_digits(svrg, n, b):
    m = 4 * n // (3 * b)
    with mpmath.workdps(80):
        eta, beta = b / (12 * mpmath.cbrt(n) ** 2), 3 / mpmath.cbrt(n)
        theta = eta * beta + 18 * eta**2 / b
        c0, c1 = (27 * eta**2 / b * ((1 + theta) ** k - 1) / theta for k in (m, m - 1))
        gamma = eta - c1 * eta / beta - 3 * eta**2 - 2 * c1 * eta**2
    arguments = ("bound", "--n", n, "--batch", b, "--smoothness", 3)
    found = svrg(*arguments, "--json").json
    assert found["epoch_length"] == m
    for name, value in {"step": eta, "beta": beta, "c0": c0, "gamma": gamma}.items():
        assert found[name] == pytest.approx(float(value), rel=1e-15, abs=0)
    printed = dict(line.split() for line in svrg(*arguments).out.splitlines()[2:-1])
    assert float(printed["gamma"]) == float(mpmath.nstr(gamma, 12))


@pytest.mark.parametrize(
    "flags", ["--n 1 --step 1", "--n 1e12 --step 1/2", "--n 100 --epoch-length 1e300", "--n 1000 --batch 900"]
)
def test_no_guarantee_is_not_a_number(svrg, flags):
    finished = svrg("bound", *flags.split(), "--json")
    assert (finished.status, finished.json["gamma"]) == (1, None)
    assert "no guarantee" in svrg("bound", *flags.split()).out


@pytest.mark.parametrize(
    ("flags", "name"),
    [
        ("--n 0", "--n"),
        ("--n 2.5", "--n"),
        ("--n 9 --step 0", "step"),
        ("--n 9 --beta -1", "beta"),
        ("--n 9 --smoothness nan", "smoothness"),
        ("--n 9 --batch 13", "batch"),
    ],
)
def test_bad_input_is_refused_by_name(svrg, flags, name):
    finished = svrg("bound", *flags.split())
    assert finished.status == 2
    assert name in finished.err
