import numpy as np
import pytest

from benchmarks import linear
from solvers import LinearModel


def test_a_peer_that_skips_the_work_is_caught():
    data = linear.made_data(2000, 5, None)
    problem, reference = LinearModel(*data, l2=linear.L2), linear.ours(*data)()
    linear.check_progress("scikit-learn", problem, linear.scikit_learn(*data)(), reference)
    with pytest.raises(RuntimeError, match="not the same work"):
        linear.check_progress("idle", problem, np.zeros(5), reference)
