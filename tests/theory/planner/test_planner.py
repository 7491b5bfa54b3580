from dataclasses import replace
from fractions import Fraction
from functools import cache

import mpmath
import pytest

from theory import certified_step, plan
from theory.ledger import lookup
from theory.paper.algorithms import SGD
from theory.planner import guarantees
from theory.planner.certify import Uncertified
from theory.planner.request import Request
from theory.planner.tuning import SHARPENED
from theory.symbols import L, T, eta, m

EVERYTHING = {"sigma": 2, "tau": 10, "convex": True, "distance": 3}


@cache
def all_plans():
    return plan(1000, 3, 2, 1e-3, **EVERYTHING)


def pick(plans, method, analysis):
    (found,) = (p for p in plans if (p.method, p.analysis, p.snapshot) == (method, analysis, "last"))
    return found


def least_Gamma(found, smoothness, factor, young):
    """The recursion again, written apart from the theory's expressions."""
    with mpmath.workdps(60):
        step, young, smoothness = (mpmath.mpmathify(value) for value in (found.step, young, smoothness))
        noise = factor * (step * smoothness) ** 2 / found.batch
        theta = step * young + noise
        c = noise * smoothness / 2 * ((1 + theta) ** (found.epoch_length - 1) - 1) / theta
        return Fraction(str(step * (1 - c / young - factor * step * (smoothness / 2 + c))))


def riccati_allows(found, smoothness, gain):
    """Whether the weights for this gain stay finite, by the recursion with the best beta at each step."""
    step, c = float(found.step * smoothness), 0.0
    spare = float((found.step - gain) * smoothness) / step**2 - 1 / 2
    for _ in range(found.epoch_length - 1):
        if c >= spare:
            return False
        c += c**2 / (spare - c) + (1 / 2 + c) * step**2 / found.batch
    return c <= spare + 1e-12


@pytest.mark.parametrize(("n", "batch"), [(1, 1), (5, 1), (30, 1), (100, 30), (1000, 1), (60_000, 1)])
def test_the_plan_meets_the_exact_recursion_and_beats_a_fixed_beta(n, batch):
    request = Request.checked(n, 3, 2, 1e-9, batch)
    found = SHARPENED.cheapest(request)
    gain = 2 / (found.iterations * request.eps)
    assert riccati_allows(found, 3, gain) and not riccati_allows(found, 3, gain * Fraction(11, 10))
    assert found.ifo <= replace(SHARPENED, statement=lookup("sharper-recursion")).cheapest(request).ifo


def test_the_sharpened_plan_has_a_constant_of_about_3_and_the_papers_110():
    plans = plan(60_000, 1, 1, 1e-6)
    paper, sharpened = (pick(plans, "svrg", analysis).ifo for analysis in ("paper", "sharpened"))
    assert paper / (60_000 ** (2 / 3) * 1e6) == pytest.approx(110, rel=1e-3)
    assert sharpened / (60_000 ** (2 / 3) * 1e6) <= 3.05


def test_every_guarantee_is_listed_cheapest_first():
    plans = all_plans()
    assert [p.ifo for p in plans] == sorted(p.ifo for p in plans)
    assert {p.method for p in plans} >= {
        "gd",
        "sgd",
        "msvrg",
        "gd-svrg",
        "loopless-svrg",
        "saga",
        "sarah",
        "page",
    }
    assert pick(plans, "gd-svrg", "sharpened").statement == "optimal-restarts"
    assert all(lookup(p.statement).proof and p.bound <= 1e-3 for p in plans)


def test_a_guarantee_is_left_out_without_its_hypotheses():
    plain = plan(1000, 3, 2, 1e-3, batch=99)
    assert not {"sgd", "msvrg", "gd-svrg"} & {p.method for p in plain}
    assert [p.statement for p in plain if p.analysis == "paper"] == ["theorem-7"]
    assert "paper" not in {p.analysis for p in plan(1000, 3, 2, 1e-3, batch=100)}


@pytest.mark.parametrize(
    ("n", "batch", "smoothness", "gap", "eps"),
    [
        (1, 1, 1, 1, Fraction(1, 100)),
        (7, 7, Fraction(1, 3), 5, 100),
        (60_000, 10, 17, Fraction(7, 10), Fraction(1, 10**4)),
        (10**12, 10**8 - 1, 10**30, Fraction(1, 10**30), Fraction(1, 10**30)),
    ],
)
def test_printed_values_meet_the_recursion_written_apart(n, batch, smoothness, gap, eps):
    for found in plan(n, smoothness, gap, eps, batch=batch):
        assert Fraction(f"{float(found.step):g}") == found.step
        if found.method == "svrg":
            if found.analysis == "paper":
                gain = least_Gamma(found, smoothness, 2, smoothness / Fraction(n ** (1 / 3)))
                assert found.iterations * gain * eps >= gap
            else:
                assert riccati_allows(found, smoothness, Fraction(gap) / (found.iterations * eps))
            epochs, rest = divmod(found.iterations, found.epoch_length)
            assert (found.ifo, rest) == (epochs * n + 2 * found.batch * found.iterations, 0)


def test_a_loose_accuracy_buys_one_short_epoch():
    found = pick(plan(10**6, 1, 1, 0.1), "svrg", "sharpened")
    assert found.iterations == found.epoch_length < 10**4


def test_certification_refuses_what_the_statement_does_not_cover():
    request, found = Request.checked(1000, 3, 2, 1e-3, 1), pick(all_plans(), "svrg", "sharpened")
    values = {eta: found.step, m: found.epoch_length, T: found.iterations}
    assert SHARPENED.certify(request, values) == found
    for wrong in [{T: found.iterations - found.epoch_length}, {eta: 3 * found.step}, {L: 2}]:
        with pytest.raises(Uncertified):
            SHARPENED.certify(request, values | wrong)
    with pytest.raises(Uncertified):
        replace(SHARPENED, algorithm=SGD).certify(request, values)


def test_certification_refuses_a_hypothesis_that_the_caller_did_not_grant():
    with pytest.raises(Uncertified):
        guarantees.CONVEX.certify(Request.checked(10, 1, 1, 1, 1), {eta: Fraction(1, 8), m: 1, T: 10**6})


def test_certification_refuses_a_step_other_than_the_prescribed_one():
    request, values = Request.checked(1000, 1, 1, 1, 1), {eta: Fraction(1, 400), m: 1333, T: 13330}
    assert guarantees.PAPER.certify(request, values).ifo == 36660
    with pytest.raises(Uncertified):
        guarantees.PAPER.certify(request, values | {eta: Fraction(1, 399)})


@pytest.mark.parametrize(
    ("n", "batch", "length"), [(1, 1, None), (5, 50, None), (60_000, 10, None), (9, 1, 10**6)]
)
def test_the_certified_step_has_a_guarantee(n, batch, length):
    step = certified_step(n, 2, batch=batch, epoch_length=length)
    found = replace(all_plans()[0], step=step, batch=batch, epoch_length=length or -(-n // batch))
    assert riccati_allows(found, 2, step * Fraction(49, 100))


@pytest.mark.parametrize(
    ("arguments", "error", "name"),
    [
        ({"n": 0}, ValueError, "n"),
        ({"n": 2.5}, ValueError, "n"),
        ({"n": 10**19}, ValueError, "n"),
        ({"n": "9"}, TypeError, "n"),
        ({"smoothness": float("nan")}, ValueError, "smoothness"),
        ({"gap": -1}, ValueError, "gap"),
        ({"eps": 0}, ValueError, "eps"),
        ({"eps": 1e-200}, ValueError, "eps"),
        ({"batch": 10}, ValueError, "batch"),
        ({"sigma": float("inf")}, ValueError, "sigma"),
        ({"tau": 0.4}, ValueError, "tau"),
        ({"convex": True}, ValueError, "convex"),
        ({"distance": 1}, ValueError, "distance"),
    ],
)
def test_impossible_input_is_refused_by_name(arguments, error, name):
    with pytest.raises(error, match=f"^{name} "):
        plan(**{"n": 9, "smoothness": 1, "gap": 1, "eps": 1, **arguments})


@pytest.mark.parametrize(("eps", "like_sgd"), [(0.1, True), (1e-6, False)])
def test_msvrg_is_planned_on_either_side_of_its_crossover(eps, like_sgd):
    (found,) = (p for p in plan(10**6, 1, 1, eps, sigma=1) if p.method == "msvrg")
    assert found.bound <= eps and (found.step > Fraction(1, 40_000)) == like_sgd
