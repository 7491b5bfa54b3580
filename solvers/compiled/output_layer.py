"""The network above its first layer: activation, softmax cross-entropy and the errors sent back.

The C library's exp and log take one number a call, so the activations use polynomials that vectorise.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy import float32

from solvers.checks import Array
from solvers.compiled.jit import inline, jit
from solvers.compiled.tiles import add_product, zeros

ACTIVATIONS = ("sigmoid", "tanh", "softplus", "relu")
SIGMOID, TANH, SOFTPLUS, RELU = range(len(ACTIVATIONS))

ZERO, ONE = float32(0), float32(1)
_CUT = float32(-30)  # exp is 0 below this: 1e-13 is lost in any sum, and its products would be slow denormals
_EXP_SERIES = tuple(float32(1 / k) for k in (5040, 720, 120, 24, 6, 2, 1, 1))
_ATANH_SERIES = tuple(float32(2 / k) for k in (13, 11, 9, 7, 5, 3, 1))


Shape: TypeAlias = tuple[int, int, int]  # hidden units, classes, activation


class Workspace(NamedTuple):
    units: Array
    slopes: Array
    outputs: Array
    hidden_errors: Array


@jit
def workspace(rows: int, second: Array) -> Workspace:
    classes, width = second.shape
    return Workspace(zeros(rows, width), zeros(rows, width), zeros(rows, classes), zeros(rows, width))


@inline
def _polynomial(coefficients: tuple[float32, ...], x: float32) -> float32:
    total = ZERO
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


@jit
def exp_of_negative(x: float32) -> float32:
    """exp(x) for x <= 0, as 2^k exp(r) with |r| <= log(2)/2. A NaN stays one."""
    k = np.rint((x if x > _CUT else _CUT) * float32(1 / np.log(2)))
    power = np.int32((np.int32(k) + 127) << 23).view(float32)
    return ZERO if x < _CUT else power * _polynomial(_EXP_SERIES, x - k * float32(np.log(2)))


@jit
def activate(activation: int, z: Array, values: Array, slopes: Array) -> None:
    """The activation and its derivative at each z; all three arrays are flat."""
    if activation == SIGMOID:
        for i in range(len(z)):
            e = exp_of_negative(-abs(z[i]))
            upper = ONE / (ONE + e)
            values[i], slopes[i] = upper if z[i] > ZERO else e * upper, e * upper * upper
    elif activation == TANH:
        for i in range(len(z)):
            e = exp_of_negative(float32(-2) * abs(z[i]))
            upper = ONE / (ONE + e)
            values[i], slopes[i] = np.copysign((ONE - e) * upper, z[i]), float32(4) * e * upper * upper
    elif activation == SOFTPLUS:
        for i in range(len(z)):
            e = exp_of_negative(-abs(z[i]))
            s = e / (float32(2) + e)  # log(1 + e) = 2 atanh(s)
            values[i] = (z[i] if z[i] > ZERO else ZERO) + s * _polynomial(_ATANH_SERIES, s * s)
            slopes[i] = (ONE if z[i] > ZERO else e) / (ONE + e)
    else:
        for i in range(len(z)):
            values[i], slopes[i] = ZERO if z[i] < ZERO else z[i], ONE if z[i] > ZERO else ZERO


@jit
def backpropagate(
    shape: Shape, second: Array, z: Array, labels: Array, weight: float, work: Workspace, total: Array
) -> float:
    """The summed loss of the rows of pre-activations `z` that have a label; the others are padding.

    `weight` times its gradient in the layer `second` is added to `total`, and `weight` times its
    derivative by z is left in `work.hidden_errors`.
    """
    hidden, classes, activation = shape
    units, slopes, outputs, errors = work
    activate(activation, z.reshape(-1), units.reshape(-1), slopes.reshape(-1))
    for r in range(len(z)):
        for j in range(hidden, z.shape[1]):
            units[r, j], slopes[r, j] = j == hidden, ZERO  # a constant unit carries the bias

    np.dot(units, second.T, outputs)
    loss = 0.0
    for r in range(len(labels)):
        top = outputs[r, 0]
        for c in range(classes):
            top = max(top, outputs[r, c])
        for c in range(outputs.shape[1]):
            outputs[r, c] = outputs[r, c] - top if c < classes else -np.inf
        loss -= outputs[r, labels[r]]
    flat = outputs[: len(labels)].reshape(-1)
    for i in range(len(flat)):
        flat[i] = exp_of_negative(flat[i])
    for r in range(len(labels)):
        mass = ZERO
        for c in range(classes):
            mass += outputs[r, c]
        loss += np.log(mass)
        for c in range(classes):
            outputs[r, c] *= float32(weight) / mass
        outputs[r, labels[r]] -= float32(weight)
    outputs[len(labels) :] = ZERO

    add_product(total, outputs.T, units, hidden + 1)
    errors[:] = ZERO
    add_product(errors, outputs, second, hidden)
    for r in range(len(z)):
        for j in range(z.shape[1]):
            errors[r, j] *= slopes[r, j]
    return loss
