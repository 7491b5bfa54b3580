"""The network's full pass, and its runs of SGD and SVRG steps, in float32.

Both layers are padded with zeros to whole tiles. The first is (features + 1) x hidden and the second is
classes x (hidden + 1), each with its bias last. `shape` is (hidden units, classes, activation).
"""

from typing import TypeAlias

import numpy as np
from numpy import float32

from solvers.checks import Array
from solvers.compiled.first_layer import Features, sweep, sweep_buffers
from solvers.compiled.jit import jit
from solvers.compiled.output_layer import Shape, backpropagate, workspace
from solvers.compiled.tiles import ROWS, add_product, combine, round_up, zeros

Layers: TypeAlias = tuple[Array, Array]

FULL_PASS_BLOCK = 120
SMALLEST_SCALE = 1e-3


@jit
def full_pass(
    features: Features, labels: Array, shape: Shape, l2: float, x: Layers, gradient: Layers, z: Array
) -> float:
    """The summed loss without l2. Fills the zeros of `gradient`, and of `z` with the pre-activations."""
    n, hidden, block = len(labels), shape[0], FULL_PASS_BLOCK
    work, buffers = workspace(block, x[1]), sweep_buffers(block, block)
    no_shift, order = np.zeros(1), np.empty(len(z), np.int64)
    for i in range(len(z)):
        order[i] = min(i, n - 1)

    done, loss = order[:0], 0.0
    for start in range(0, len(z) + 1, block):
        rows, here = order[start : start + block], z[start : start + block]
        backward = gradient[0], done, work.hidden_errors
        sweep(features, hidden, backward, (here, rows, x[0], x[0], no_shift[: len(rows)]), buffers)
        if len(rows):
            loss += backpropagate(shape, x[1], here, labels[start : start + block], 1.0, work, gradient[1])
        done = rows
    for layer in range(2):
        combine(gradient[layer], 1 / n, gradient[layer], l2, x[layer])
    return loss


@jit
def take_steps(
    features: Features,
    labels: Array,
    shape: Shape,
    l2: float,
    x: Layers,
    origin: Layers,
    gradient: Layers,
    origin_z: Array,
    indices: Array,
    steps: Array,
    together: int,
) -> None:
    """Move x by SVRG's steps from the snapshot `origin`; by SGD's if that and `gradient` are zero and
    `origin_z`, its pre-activations, is empty.

    A step shrinks x - origin by 1 - step * l2, moves it along the full gradient, and adds a term of rank b.
    Only the last touches the first layer, which is held as

        origin + scale * offset + drift * gradient.

    `together` steps share one sweep of `offset`. Each sees the earlier ones of its block through the inner
    products of their samples, so the iterates are those of single steps, up to rounding.
    """
    hidden, batch, corrected = shape[0], indices.shape[1], len(origin_z) > 0
    offset, second_offset = x
    for layer in range(2):
        combine(x[layer], 1.0, x[layer], -1.0, origin[layer])
    padded, width = round_up(batch, ROWS), offset.shape[1]
    order = np.empty(len(steps) * padded, np.int64)
    for t in range(len(steps)):
        for r in range(padded):
            order[t * padded + r] = indices[t, min(r, batch - 1)]

    block, second = together * padded, zeros(len(second_offset), width)
    z, errors, z_then = zeros(block, width), zeros(block, width), zeros(padded, width)
    buffers, now, then = sweep_buffers(block, padded), workspace(padded, second), workspace(padded, second)
    ratios, batch_labels = np.zeros(together), np.empty(batch, np.int64)

    scale, drift, done = 1.0, 0.0, order[:0]
    for start in range(0, len(steps) + together, together):  # the last sweep only settles `done`
        rows, etas = order[start * padded : start * padded + block], steps[start : start + together]
        if scale < SMALLEST_SCALE:
            combine(offset, scale, offset, 0.0, offset)
            combine(errors, scale, errors, 0.0, errors)
            scale = 1.0
        ratio = drift / scale
        ahead = scale
        for s in range(len(etas) if corrected else 0):
            ratios[s] = ratio
            ahead *= 1 - etas[s] * l2
            ratio -= etas[s] / ahead
        z[:] = 0
        sweep(
            features,
            hidden,
            (offset, done, errors),
            (z, rows, offset, gradient[0], ratios[: len(etas)]),
            buffers,
        )
        done = rows

        for s in range(len(etas)):
            eta, low, high = etas[s], s * padded, (s + 1) * padded
            z_now = z[low:high]
            if s:
                add_product(z_now, buffers.gram[low:], errors[:low], None, 0.0, hidden)
            for r in range(batch):
                batch_labels[r] = labels[rows[low + r]]
                for j in range(width if corrected else 0):
                    z_then[r, j] = origin_z[rows[low + r], j]
            combine(z_now, scale, z_now, 1.0, z_then)
            combine(second, 1.0, origin[1], 1.0, second_offset)

            # The decay is a small increment: float32 cannot tell 1 - step * l2 from its neighbours.
            for i in range(len(second)):
                for j in range(width):
                    second_offset[i, j] -= float32(eta) * (
                        float32(l2) * second_offset[i, j] + gradient[1][i, j]
                    )
            backpropagate(shape, second, z_now, batch_labels, -eta / batch, now, second_offset)
            if corrected:
                backpropagate(shape, origin[1], z_then, batch_labels, eta / batch, then, second_offset)
            scale, drift = scale * (1 - eta * l2), drift * (1 - eta * l2) - eta
            combine(errors[low:high], 1 / scale, now.hidden_errors, 1 / scale, then.hidden_errors)

    combine(offset, scale, offset, drift, gradient[0])
    for layer in range(2):
        combine(x[layer], 1.0, x[layer], 1.0, origin[layer])
