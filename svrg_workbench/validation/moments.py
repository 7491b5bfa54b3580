"""Exact expectations on quadratics, for runs of any length: SVRG's second moments follow a linear recursion.

In each coordinate, with the error e = x - x*, the snapshot's error y and the mean curvature a, a step is

    e <- e - eta * (a e + mean over the batch of (a_i - a)(e - y)).

This is a model of the solver, not the solver. The tests hold the two together by enumeration.
"""

from typing import NamedTuple

import numpy as np
from numpy.linalg import matrix_power

from solvers import GDSVRG, SVRG, FiniteSum, Method
from solvers.checks import Array
from solvers.problems.separable import Quadratic


class Moments(NamedTuple):
    """E (x - x*)^2 in each coordinate, at the random output and at the last iterate."""

    output: Array
    last: Array


def second_moments(problem: FiniteSum, x0: Array, method: Method, iterations: int) -> Moments:
    """The moments after so many iterations, rounded up as `minimize` rounds them."""
    if not isinstance(problem, Quadratic) or problem.constants.minimizer is None:
        raise ValueError("Second moments need a quadratic problem that has a minimiser.")
    if not isinstance(method, SVRG) or type(method) not in (SVRG, GDSVRG):
        raise ValueError(f"Second moments are known for SVRG and GD-SVRG, not for {type(method).__name__}.")
    if not (isinstance(method.step, float) and isinstance(method.weights, str)):
        raise ValueError("Second moments need a fixed step, and the weights 'last' or 'average'.")

    length = method.cycle(problem.n).steps
    cycles = -(-iterations // length)
    restarted = isinstance(method, GDSVRG)
    epochs = length // method.epoch_length if restarted else cycles
    output, last = np.transpose([_factors(a, method, method.step, epochs) for a in problem.curvatures.T])
    if restarted:
        output = last = output**cycles
    start = (x0 - problem.constants.minimizer) ** 2
    return Moments(output * start, last * start)


def _factors(curvatures: Array, method: SVRG, step: float, epochs: int) -> tuple[float, float]:
    """E e^2 at the output and at the last iterate, from e = 1.

    The state is the flattened second moment of (e, y, the epoch's mean of e so far), then the sum of E e^2.
    """
    m = method.epoch_length
    drift = np.array([[1 - step * curvatures.mean(), 0, 0], [0, 1, 0], [1 / m, 0, 1]])
    noise = np.array([[1, -1, 0], [0, 0, 0], [0, 0, 0]])
    refresh = np.array([[1, 0, 0], [1, 0, 0] if method.weights == "last" else [0, 0, 1], [0, 0, 0]])

    one_step, end = np.eye(10), np.eye(10)
    one_step[:9, :9] = np.kron(drift, drift) + step**2 * curvatures.var() / method.batch * np.kron(
        noise, noise
    )
    one_step[9, 0] = 1
    end[:9, :9] = np.kron(refresh, refresh)
    start = np.append(np.outer([1, 1, 0], [1, 1, 0]), 0)
    state = matrix_power(end @ matrix_power(one_step, m), epochs) @ start
    return state[9] / (epochs * m), state[0]
