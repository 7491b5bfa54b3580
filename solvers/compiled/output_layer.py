"""The network above its first layer: activation, softmax cross-entropy and the errors sent back.

The C library's exp and log take one number a call, so the activations use polynomials that vectorise.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy import float32

from solvers.checks import Array
from solvers.compiled.jit import helper
from solvers.compiled.tiles import add_inner_products, add_product, clear, zeros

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


def workspace(rows: int, second: Array) -> Workspace:
    classes, width = second.shape
    return Workspace(zeros(rows, width), zeros(rows, width), zeros(rows, classes), zeros(rows, width))


@helper
def _polynomial(coefficients: tuple[float32, ...], x: float32) -> float32:
    total = ZERO
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


@helper
def exp_of_negative(x: float32) -> float32:
    """exp(x) for x <= 0, as 2^k exp(r) with |r| <= log(2)/2. A NaN stays one."""
    k = np.rint((x if x > _CUT else _CUT) * float32(1 / np.log(2)))
    power = np.int32((np.int32(k) + 127) << 23).view(float32)
    return ZERO if x < _CUT else power * _polynomial(_EXP_SERIES, x - k * float32(np.log(2)))


@helper
def activate(activation: int, z: Array, values: Array, slopes: Array) -> None:
    """The activation and its derivative at each z."""
    if activation == SIGMOID:
        for i in range(z.size):
            e = exp_of_negative(-abs(z.flat[i]))
            upper = ONE / (ONE + e)
            values.flat[i], slopes.flat[i] = upper if z.flat[i] > ZERO else e * upper, e * upper * upper
    elif activation == TANH:
        for i in range(z.size):
            e = exp_of_negative(float32(-2) * abs(z.flat[i]))
            upper = ONE / (ONE + e)
            values.flat[i], slopes.flat[i] = (
                np.copysign((ONE - e) * upper, z.flat[i]),
                float32(4) * e * upper * upper,
            )
    elif activation == SOFTPLUS:
        for i in range(z.size):
            e = exp_of_negative(-abs(z.flat[i]))
            s = e / (float32(2) + e)  # log(1 + e) = 2 atanh(s)
            values.flat[i] = (z.flat[i] if z.flat[i] > ZERO else ZERO) + s * _polynomial(_ATANH_SERIES, s * s)
            slopes.flat[i] = (ONE if z.flat[i] > ZERO else e) / (ONE + e)
    else:
        for i in range(z.size):
            values.flat[i], slopes.flat[i] = (
                ZERO if z.flat[i] < ZERO else z.flat[i],
                ONE if z.flat[i] > ZERO else ZERO,
            )


@helper
def backpropagate(
    shape: Shape, second: Array, z: Array, labels: Array, weight: float, work: Workspace, total: Array
) -> float:
    """The summed loss of the rows of pre-activations `z` that have a label; the others are padding.

    `weight` times its gradient in the layer `second` is added to `total`, and `weight` times its
    derivative by z is left in `work.hidden_errors`.
    """
    hidden, classes, activation = shape
    units, slopes, outputs, errors = work
    activate(activation, z, units, slopes)
    for r in range(len(z)):
        for j in range(hidden, z.shape[1]):
            units[r, j], slopes[r, j] = j == hidden, ZERO  # a constant unit carries the bias

    clear(outputs)
    add_inner_products(outputs, units, second, units.shape[1])
    loss = 0.0
    for r in range(len(labels)):
        top = outputs[r, 0]
        for c in range(classes):
            top = max(top, outputs[r, c])
        for c in range(outputs.shape[1]):
            outputs[r, c] = outputs[r, c] - top if c < classes else -np.inf
        loss -= outputs[r, labels[r]]
    for i in range(len(labels) * outputs.shape[1]):
        outputs.flat[i] = exp_of_negative(outputs.flat[i])
    for r in range(len(labels)):
        mass = ZERO
        for c in range(classes):
            mass += outputs[r, c]
        loss += np.log(mass)
        for c in range(classes):
            outputs[r, c] *= float32(weight) / mass
        outputs[r, labels[r]] -= float32(weight)
    clear(outputs[len(labels) :])

    add_product(total, outputs.T, units, hidden + 1, None, None, None)
    clear(errors)
    add_product(errors, outputs, second, hidden, None, None, None)
    for i in range(z.size):
        errors.flat[i] *= slopes.flat[i]
    return loss
