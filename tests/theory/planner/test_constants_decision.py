from fractions import Fraction

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, symbols

from theory.beyond.growth import lemma
from theory.checker.terms import le
from theory.planner.constants import best_nu, claim, decide
from theory.prover.box import on_box
from theory.prover.proof import Unproved


def nu_at(mu, n, alpha):
    """L n^alpha gamma_n, with the recursion unrolled as the paper prints it."""
    with mpmath.workdps(50):
        mu, size = mpmath.mpmathify(mu), mpmath.mpf(n) ** mpmath.mpmathify(alpha)
        eta, beta, c, Gamma = mu / size, size**-0.5, 0, []
        for _ in range(int(size**1.5 / (3 * mu) + mpmath.mpf("1e-40"))):
            Gamma.append(eta - c * eta / beta - eta**2 - 2 * c * eta**2)
            c = c * (1 + eta * beta + 2 * eta**2) + eta**2
        return Fraction(str(size * min(Gamma)))


@pytest.mark.parametrize(
    ("mu", "nu", "verdict"),
    [
        ("1/4", "1/40", "proved"),
        ("1/4", "3/16", "proved"),
        ("1/4", "0.18750000000000000000000000000001", "refuted"),
        ("1/3", "2/9", "proved"),
        ("1/5", "0.155689", "proved"),
        ("1/5", "0.15569", "refuted"),  # n = 1 allows 0.16.
        ("1e-40", "0.999e-40", "proved"),
        ("0.9", "0.6", "refuted"),
    ],
)
def test_the_command_decides(svrg, mu, nu, verdict):
    finished = svrg("constants", "--mu", mu, "--nu", nu, "--json")
    assert (finished.json["verdict"], finished.status) == (verdict, int(verdict != "proved"))
    witness = finished.json["witness"]
    assert (witness is None) == (verdict == "proved")
    assert not witness or nu_at(Fraction(mu), witness["n"], Fraction(str(witness["alpha"]))) < Fraction(nu)


@settings(max_examples=4)
@given(st.integers(30, 3333).map(lambda k: Fraction(k, 10_000)))
def test_the_undecided_band_is_narrower_than_a_millionth(mu):
    best = best_nu(mu)
    below, above = best * (1 - Fraction(1, 10**6)), best * (1 + Fraction(1, 10**6))
    assert decide(mu, below).verdict == "proved"
    assert all(nu_at(mu, 2, Fraction(k, 20)) >= below for k in range(1, 21))
    witness = decide(mu, above).witness
    assert 0 < witness.alpha <= 1
    assert float(witness.nu) == pytest.approx(float(nu_at(mu, witness.n, witness.alpha)), rel=1e-14)
    assert witness.nu < above


@pytest.mark.parametrize("mu", ["1/4", "1/5", "1/1000"])
def test_the_checker_does_not_prove_a_nu_just_too_large(mu):
    nu = best_nu(Fraction(mu)) * (1 + Fraction(1, 10**12))
    assert not claim(Fraction(mu), nu, 24).is_proved


def test_an_empty_epoch_refutes_every_nu(svrg):
    found = svrg("constants", "--mu", "0.3334", "--nu", "1e-9", "--json").json
    assert (found["verdict"], found["best_nu"]) == ("refuted", None)
    assert (found["witness"]["n"], found["witness"]["epoch_length"]) == (1, 0)
    assert "epoch length is 0" in svrg("constants", "--mu", "1/2", "--nu", "1/40").out


@pytest.mark.parametrize(
    ("mu", "nu", "name"), [(0, 1, "mu"), (1, 1, "mu"), ("1/4", 0, "nu"), ("1/0", 1, "mu")]
)
def test_constants_outside_the_theorem_are_refused_by_name(svrg, mu, nu, name):
    finished = svrg("constants", "--mu", mu, "--nu", nu)
    assert finished.status == 2
    assert name in finished.err


def test_a_box_is_halved_until_the_sign_shows():
    x, y = symbols("x y")
    q, box = lemma(le(0, x), le(x, 1), le(0, y), le(y, 1)), {x: (0, 1), y: (0, 1)}
    dip = (x - Rational(1, 3)) ** 2 + y * (1 - y)
    assert on_box(q, dip + Rational(1, 50), box).fact.hypotheses <= set(q.premises)
    with pytest.raises(Unproved):
        on_box(q, dip - Rational(1, 10**6), box)
    with pytest.raises(Unproved, match="side condition"):
        on_box(q, Rational(1, 2) - x, {x: (0, Rational(1, 2))})
