from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mutants.edits import scaled
from theory import certified_step
from theory.beyond.divergence import divergent_step
from theory.instances.instance import Instance
from theory.planner.failing import failing_step
from theory.symbols import L, S, b, eta, m


def second_moment(step, mean, batch, length):
    """E x^2 after one epoch from x = 1, on curvatures mean +- (1 - mean)."""
    first = second = Fraction(1)
    for _ in range(length):
        second = (1 - step * mean) ** 2 * second + (step * (1 - mean)) ** 2 / batch * (second - 2 * first + 1)
        first *= 1 - step * mean
    return second


@settings(max_examples=15)
@given(st.integers(3, 60), st.integers(1, 5), st.sampled_from([1, 2, 10]))
def test_every_step_from_the_failing_one_up_diverges(length, batch, times):
    step, share = failing_step(length, batch)
    assert 0 < share / step <= 1
    assert second_moment(times * step, share / (times * step), batch, length) > 1


def test_the_failing_step_is_near_the_least_on_its_family():
    step = failing_step(40)[0] * Fraction(9, 10)
    assert all(second_moment(step, Fraction(k, 50), 1, 40) < 1 for k in range(1, 51))


def test_the_failing_step_lies_above_the_certified_one():
    n = 10**12
    step = failing_step(4 * n // 3)[0]
    assert certified_step(n, 1, epoch_length=4 * n // 3) < step < Fraction(155, 100) / 10**6


def test_an_epoch_too_short_to_diverge_is_refused():
    with pytest.raises(ValueError, match="epoch_length"):
        failing_step(2)


def test_a_sum_outside_the_family_refutes_nothing():
    values = {L: 1, b: 1, m: 4, S: 1, eta: 2}
    inside, outside = Instance(values, (1, Fraction(-1, 2))), Instance(values, (Fraction(1, 4),) * 2)
    false = scaled(0, inside).of(divergent_step)
    assert inside.refutes(false)
    assert not outside.refutes(false)
