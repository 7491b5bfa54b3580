"""Exact expectations on the stiff family, for SVRG, SARAH and PAGE, at any n and for runs of any length.

Each method keeps two vectors: the error x - x*, and SVRG's drift from the snapshot or the recursive methods'
direction. Their second moments along e_0, and summed across it, follow a linear recursion.
This is a model of the solvers. The tests hold the two together by enumeration.
"""

import math

import numpy as np
from numpy.linalg import matrix_power

from solvers import PAGE, SARAH, SVRG, Method
from solvers.checks import Array
from solvers.problems.stiff import StiffQuadratic

# The state: a flattened 2 x 2 moment along e_0, another across it, and the sum of E|grad f|^2 so far.
_BLOCKS, _SUM = (slice(0, 4), slice(4, 8)), 8


def _lifted(matrices: list[list[list[float]]]) -> Array:
    """What a linear map of the two vectors, in each block, does to the state."""
    lifted = np.eye(_SUM + 1)
    for block, matrix in zip(_BLOCKS, matrices, strict=True):
        lifted[block, block] = np.einsum("ik,jl->ijkl", matrix, matrix).reshape(4, 4)
    return lifted


def _cycle(problem: StiffQuadratic, method: Method) -> tuple[Array, Array, int]:
    """The maps of the state at the run's start and over one epoch, and the epoch's steps. PAGE's has one."""
    if not isinstance(method, SVRG | SARAH | PAGE) or type(method) not in (SVRG, SARAH, PAGE):
        raise ValueError(f"These moments are known for SVRG, SARAH and PAGE, not {type(method).__name__}.")
    if not isinstance(h := method.step, float) or getattr(method, "weights", "last") != "last":
        raise ValueError("These moments need a fixed step, and the last iterate as the next snapshot.")
    curvatures = problem.curvature, problem.stiffness
    if isinstance(method, SVRG):
        step, struck = _lifted([[[1 - h * a, 0], [-h * a, 1]] for a in curvatures]), np.ones(4)
        refresh = _lifted([[[1, 0], [0, 0]]] * 2)
    else:
        step, struck = _lifted([[[1, -h], [0, 1 - h * a]] for a in curvatures]), np.eye(4)[-1]
        refresh = _lifted([[[1, 0], [a, 0]] for a in curvatures])
    # A sampled Hessian's deviation takes the second vector's square in one block to noise in another.
    each = problem.spread / problem.directions
    coupling = [[0, each], [problem.spread, each * (problem.length**2 - each)]]
    for block, row, a in zip(_BLOCKS, coupling, curvatures, strict=True):
        step[block, 3:_SUM:4] += (h * (1 - problem.curvature)) ** 2 / method.batch * np.outer(struck, row)
        step[_SUM, block.start] = a**2
    if isinstance(method, PAGE):
        return refresh, step + method.probability * (refresh @ step - step), 1
    return refresh, refresh @ matrix_power(step, method.epoch_length), method.epoch_length


def _start(problem: StiffQuadratic, x0: Array) -> Array:
    squares, state = (x0 - problem.minimizer) ** 2, np.zeros(_SUM + 1)
    state[0], state[4] = squares[0], squares[1:].sum()
    return state


@np.errstate(over="ignore", invalid="ignore")
def mean_gradient(problem: StiffQuadratic, x0: Array, method: Method, iterations: int) -> float:
    """E|grad f|^2 at the random output, with the iterations rounded up as `minimize` rounds them."""
    first, epoch, length = _cycle(problem, method)
    epochs = -(-iterations // length)
    total = float((matrix_power(epoch, epochs) @ first @ _start(problem, x0))[_SUM])
    return total / (epochs * length) if math.isfinite(total) else math.inf


@np.errstate(over="ignore", invalid="ignore")
def leading_cost(problem: StiffQuadratic, x0: Array, method: SVRG | SARAH | PAGE) -> float:
    """The calls that reach a small eps, in units of Delta / eps. Infinite if the moments do not shrink."""
    first, epoch, length = _cycle(problem, method)
    moments = epoch[:_SUM, :_SUM]
    if not np.isfinite(epoch).all() or np.abs(np.linalg.eigvals(moments)).max() >= 1:
        return math.inf
    total = epoch[_SUM, :_SUM] @ np.linalg.solve(np.eye(_SUM) - moments, (first @ _start(problem, x0))[:_SUM])
    if isinstance(method, PAGE):
        calls = method.probability * problem.n + (1 - method.probability) * 2 * method.batch
    else:
        calls = method.cycle(problem.n).ifo / length
    return float(calls * total / problem.snapshot(x0).value)
