"""The network's full pass, and its runs of SGD and SVRG steps, in float32.

Both layers are padded with zeros to whole tiles. The first is (features + 1) x hidden and the second is
classes x (hidden + 1), each with its bias last. `shape` is (hidden units, classes, activation).
"""

from typing import TypeAlias

import numpy as np
from numpy import float32

from solvers.checks import Array
from solvers.compiled.first_layer import Features, sweep, sweep_buffers
from solvers.compiled.jit import jit, prefetch
from solvers.compiled.output_layer import Shape, backpropagate, workspace
from solvers.compiled.tiles import LINE, ROWS, add_product, add_scaled, rescale, round_up, zeros

Layers: TypeAlias = tuple[Array, Array]

FULL_PASS_BLOCK = 60
SMALLEST_SCALE = 1e-3


@jit
def full_pass(
    features: Features, labels: Array, shape: Shape, l2: float, x: Layers, gradient: Layers, z: Array
) -> float:
    """The summed loss without l2. Fills the zeros of `gradient`, and of `z` with the pre-activations."""
    n, hidden, block = len(labels), shape[0], FULL_PASS_BLOCK
    work, buffers = workspace(block, x[1]), sweep_buffers(block, block, z.shape[1])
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
        rescale(gradient[layer], 1 / n)
        add_scaled(gradient[layer], l2, x[layer])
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
    for layer in range(2):
        add_scaled(x[layer], -1.0, origin[layer])
    offset, second_offset = x
    shift = gradient[0] if corrected else offset  # SGD's ratios are zero: it need not fetch a second matrix

    padded, width = round_up(batch, ROWS), offset.shape[1]
    order, block = _pad_batches(indices, padded), together * padded
    z, errors, buffers = zeros(block, width), zeros(block, width), sweep_buffers(block, padded, width)
    second, z_then = zeros(len(second_offset), width), zeros(padded, width)
    now, then = workspace(padded, second), workspace(padded, second)
    ratios, batch_labels = np.zeros(together), np.empty(batch, np.int64)

    scale, drift, done = 1.0, 0.0, order[:0]
    for start in range(0, len(steps) + together, together):  # the last sweep only settles `done`
        rows, etas = order[start * padded : start * padded + block], steps[start : start + together]
        if scale < SMALLEST_SCALE:
            rescale(offset, scale)
            rescale(errors, scale)
            scale = 1.0
        if corrected:
            _look_ahead(ratios, scale, drift, etas, l2)
            for row in rows:
                for j in range(0, width, LINE):
                    prefetch(origin_z, row * width + j)
        z[:] = 0
        forward = z, rows, offset, shift, ratios[: len(etas)]
        sweep(features, hidden, (offset, done, errors), forward, buffers)
        done = rows

        for s, eta in enumerate(etas):
            low, high = s * padded, (s + 1) * padded
            z_now, errors_now = z[low:high], errors[low:high]
            for r in range(batch):
                sample = np.uintp(rows[low + r])
                batch_labels[r] = labels[sample]
                for j in range(width if corrected else 0):
                    z_then[r, j] = origin_z[sample, j]
            if s:
                add_product(z_now, buffers.gram[low:], errors[:low], hidden)
            rescale(z_now, scale)
            add_scaled(z_now, 1.0, z_then)

            _move_second(second, origin[1], second_offset, gradient[1], eta, l2)
            scale, drift = scale * (1 - eta * l2), drift * (1 - eta * l2) - eta
            errors_now[:] = 0
            backpropagate(shape, second, z_now, batch_labels, -eta / batch, now, second_offset)
            add_scaled(errors_now, 1 / scale, now.hidden_errors)
            if corrected:
                backpropagate(shape, origin[1], z_then, batch_labels, eta / batch, then, second_offset)
                add_scaled(errors_now, 1 / scale, then.hidden_errors)

    rescale(offset, scale)
    add_scaled(offset, drift, gradient[0])
    for layer in range(2):
        add_scaled(x[layer], 1.0, origin[layer])


@jit
def _pad_batches(indices: Array, padded: int) -> Array:
    """The batches end to end, each filled to whole tiles with copies of its last index."""
    order = np.empty(len(indices) * padded, np.int64)
    for t in range(len(indices)):
        for r in range(padded):
            order[t * padded + r] = indices[t, min(r, indices.shape[1] - 1)]
    return order


@jit
def _look_ahead(ratios: Array, scale: float, drift: float, etas: Array, l2: float) -> None:
    """drift / scale before each step of a block."""
    for s, eta in enumerate(etas):
        ratios[s] = drift / scale
        scale, drift = scale * (1 - eta * l2), drift * (1 - eta * l2) - eta


@jit
def _move_second(layer: Array, origin: Array, offset: Array, gradient: Array, eta: float, l2: float) -> None:
    """Write out the layer that this step evaluates, then move `offset` by all but the batch's own term."""
    for i in range(len(layer)):
        for j in range(layer.shape[1]):
            layer[i, j] = origin[i, j] + offset[i, j]
            # An increment, since 1 - eta * l2 would lose most of l2's digits in float32.
            offset[i, j] -= float32(eta) * (float32(l2) * offset[i, j] + gradient[i, j])
