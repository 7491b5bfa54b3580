from fractions import Fraction

import numpy as np
import pytest

from solvers import FiniteSum, minimize
from theory import plan

COMMAND = "plan --n 1e12 --smoothness 3 --gap 1/2 --eps 1e-3 --sigma 2 --tau 10 --convex --distance 3"


def test_the_table_and_the_json_show_the_certified_values_in_full(svrg):
    rows, text = svrg(*COMMAND.split(), "--json").json["plans"], svrg(*COMMAND.split()).out
    plans = plan(10**12, 3, Fraction(1, 2), 1e-3, sigma=2, tau=10, convex=True, distance=3)
    for row, line, found in zip(rows, text.splitlines()[2:], plans, strict=False):
        assert Fraction(str(row["step"])) == found.step
        assert all(
            row[key] == getattr(found, key)
            for key in ("method", "batch", "epoch_length", "iterations", "ifo")
        )
        assert {f"{row['step']:g}", f"{found.ifo:,}", found.statement} <= set(line.split())
    assert len(rows) == len(plans)


def test_impossible_input_ends_with_status_2(svrg):
    finished = svrg(*COMMAND.split(), "--tau", "1/7")
    assert (finished.status, finished.out) == (2, "")
    assert "tau" in finished.err


def test_every_plan_goes_straight_into_minimize_and_costs_what_it_says():
    curvatures = np.linspace(0.5, 1, 8)

    def oracle(x, indices):
        mean = curvatures[indices].mean()
        return mean * (x @ x) / 2, mean * x

    # On the way from x0 = 1 down to 0, every gradient is at most 1.
    for found in plan(8, 1, 0.375, 0.05, sigma=1, tau=2 / 3, convex=True, distance=1):
        result = minimize(FiniteSum(8, oracle), np.ones(1), found, record_every=0)
        assert result.iterations == found.iterations
        assert result.ifo == (pytest.approx(found.ifo, rel=0.3) if found.probability else found.ifo)
        assert (0.75 * result.x[0]) ** 2 <= found.bound
