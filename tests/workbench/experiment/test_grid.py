import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from svrg_workbench.experiment.sweeps.grid import MOST_WIDENING, Axis, Grid


def test_an_interior_winner_needs_only_the_first_grid():
    grid = Grid(Axis(0.1))
    grid.search(lambda step: abs(step - 0.05))
    assert list(grid.losses) == [(0.025,), (0.05,), (0.1,), (0.2,), (0.4,)]
    assert (grid.best, grid.widened, grid.at_edge) == ((0.05,), 0, False)


@given(st.integers(-9, 9))
def test_a_winner_at_the_edge_widens_the_grid_just_past_the_best(rung):
    grid = Grid(Axis(1.0))
    grid.search(lambda step: abs(math.log2(step) - rung))
    assert grid.best == pytest.approx((2.0**rung,), rel=1e-3)
    assert grid.widened == max(0, abs(rung) - 1)
    assert not grid.at_edge


def test_two_axes_widen_together():
    grid = Grid(Axis(1.0, reach=1), Axis(1.0, factor=10, reach=1))
    assert len(grid.untried()) == 5
    grid.search(lambda a, b: math.log(a / 4) ** 2 + math.log(b / 0.1) ** 2)
    assert (grid.best, grid.at_edge) == ((4.0, 0.1), False)


@pytest.mark.parametrize("diverged", [math.nan, math.inf, -math.inf])
def test_a_grid_that_diverges_everywhere_widens_downwards(diverged):
    grid = Grid(Axis(1.0))
    grid.search(lambda step: -step if step < 0.1 else diverged)
    assert grid.best == (0.0625,)


def test_widening_ends_and_says_so():
    grid = Grid(Axis(1.0))
    grid.search(lambda step: -step)
    assert (grid.widened, grid.at_edge) == (MOST_WIDENING, True)


def test_no_step_wins_if_all_diverge():
    grid = Grid(Axis(1.0))
    grid.search(lambda step: math.nan)
    with pytest.raises(ValueError, match="diverged"):
        _ = grid.best


@pytest.mark.parametrize("axis", [(0.0,), (math.nan,), (1.0, 1.0), (1.0, 2.0, 0)])
def test_an_axis_that_cannot_be_searched_is_refused(axis):
    with pytest.raises(ValueError, match="An axis needs"):
        Axis(*axis)
