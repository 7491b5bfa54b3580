"""The lower bound's family exists for every n, and its hypotheses restrict no parameter of SVRG."""

from dataclasses import replace

import pytest
from sympy import Rational

from theory.beyond.true_cost import lower
from theory.beyond.true_cost.family import member, spread, stiff_family
from theory.instances.stiff import Stiff
from theory.ledger import lookup
from theory.symbols import L, b, eps, eta, lam, m, mu, n

PROBLEM = {L: 3, lam: Rational(1, 7)}


def at(id, values):
    shape = lower.SHAPES[id]
    return member({**lookup(id).example.values, **values}, shape.directions, shape.length)


@pytest.mark.parametrize("id", lower.SHAPES)
def test_the_family_exists_with_the_most_components_left_over(id):
    """Each mean in the hypotheses, rho and mu are affine in the share of the v_i that are not zero.

    So what holds at two shares holds at all, and for every n. The statement's witness is the share 1.
    """
    assert lookup(id).witness.values[n] % (2 * lower.SHAPES[id].directions) == 0
    assert at(id, {n: 2039}).meets(lookup(id))


@pytest.mark.parametrize(
    ("step", "length", "batch"), [(Rational(1, 10**6), 10**9, 1), (10**6, 1, 1), (2, 3, 10**6)]
)
def test_any_step_epoch_and_batch_meets_the_hypotheses_at_small_enough_lambda_and_eps(step, length, batch):
    flat = Rational(1, 1000) / max(1, step * length)
    values = {eta: step, m: length, b: batch, lam: flat, eps: flat**2 / (2000 * (1 + length * batch))}
    assert at("cost-lower-bound-plane", values).meets(lower.cost_lower_bound_plane)


@pytest.mark.parametrize(("size", "directions", "length"), [(5, 1, Rational(7, 10)), (7, 3, 1)])
def test_a_member_is_smooth_and_least_at_zero_by_evaluation_too(size, directions, length):
    found = member({**PROBLEM, n: size}, directions, length)
    assert found.meets(stiff_family) and not found.refutes(stiff_family)


class Lopsided(Stiff):
    @property
    def components(self):
        return [(axis, abs(entry)) for axis, entry in super().components]


def test_a_wrong_family_misses_the_hypotheses():
    good = member({**PROBLEM, n: 7}, 3, 1)
    wrong = [
        Lopsided(good.values, start=good.start, points=good.points),
        *(
            replace(good, values={**good.values, key: good.values[key] * Rational(99, 100)})
            for key in (spread, mu)
        ),
    ]
    assert not any(family.meets(stiff_family) for family in wrong)


def test_a_constant_above_what_the_family_attains_is_not_proved():
    assert not lower._lower_bound("bolder", "", replace(lower.STIFF, constant=Rational(49, 20))).is_proved
