"""Under NUMBA_DISABLE_JIT=1 the built-in problems give the same iterates, up to rounding."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy import sparse

from solvers import PAGE, SAGA, SARAH, SGD, SVRG, LinearModel, Network, minimize
from solvers.problems import SYNTHETIC


def ends():
    rng = np.random.default_rng(0)
    rows, signs = np.column_stack([rng.standard_normal((9, 3)), np.ones(9)]), rng.choice([-1, 1], 9)
    problems = [
        LinearModel(rows, signs, l2=0.1),
        LinearModel(sparse.csr_array(rows), signs, l2=0.1, free_intercept=True),
        SYNTHETIC["sine-valley"](9, 4),
        Network(rows.astype(np.float32), signs > 0, hidden=3),
    ]
    methods = [
        SGD(0.02),
        SVRG(0.02, 6),
        SVRG(0.02, 6, 2, "average"),
        SAGA(0.02),
        SARAH(0.02, 6),
        PAGE(0.02, 0.3),
    ]
    return np.concatenate([minimize(p, rng.standard_normal(p.d), m, 12).x for p in problems for m in methods])


def test_every_kind_of_problem_runs_on_the_plain_loops(tmp_path):
    program = "import sys, numpy, test_without_jit; numpy.save(sys.argv[1], test_without_jit.ends())"
    subprocess.run(
        [sys.executable, "-c", program, tmp_path / "ends.npy"],
        cwd=Path(__file__).parent,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        check=True,
    )
    np.testing.assert_allclose(np.load(tmp_path / "ends.npy"), ends(), rtol=0, atol=1e-5)
