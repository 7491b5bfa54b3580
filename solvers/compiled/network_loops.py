"""The network's full pass, and its runs of SGD and SVRG steps, in float32.

Both layers are padded with zeros to whole tiles. The first is (features + 1) x hidden and the second is
classes x (hidden + 1), each with its bias last. `shape` is (hidden units, classes, activation). `order` is
the samples' indices, with each batch filled to whole tiles by copies of its last.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy import float32

from solvers.checks import Array
from solvers.compiled.first_layer import Buffers, Features, sweep, sweep_buffers
from solvers.compiled.jit import entry, helper, prefetch
from solvers.compiled.output_layer import Shape, Workspace, backpropagate, workspace
from solvers.compiled.tiles import LINE, add_product, add_scaled, clear, rescale, zeros

Layers: TypeAlias = tuple[Array, Array]
Model: TypeAlias = tuple[Features, Array, Shape, float]  # features, labels, shape, l2

SMALLEST_SCALE = 1e-3


class Origin(NamedTuple):
    """The point from which a run of steps measures its offset: SVRG's snapshot, or zero for SGD."""

    layers: Layers
    gradient: Layers
    preactivations: Array


class Scratch(NamedTuple):
    """What the loops write to, for blocks of `len(z)` samples."""

    buffers: Buffers
    work: Workspace
    z: Array
    errors: Array
    ratios: Array
    z_then: Array
    second: Array


def scratch(block: int, batch: int, second: Array) -> Scratch:
    width = second.shape[1]
    blocks = zeros(block, width), zeros(block, width), np.zeros(block, float32)
    buffers, work = sweep_buffers(block, batch, width), workspace(batch, second)
    return Scratch(buffers, work, *blocks, zeros(batch, width), zeros(*second.shape))


@entry
def full_pass(model: Model, origin: Origin, order: Array, room: Scratch) -> float:
    """The summed loss without l2. Fills the zeros of the origin's gradient and pre-activations."""
    (features, labels, shape, l2), (x, gradient, z) = model, origin
    block, done, loss = len(room.z), order[:0], 0.0
    for start in range(0, len(z) + 1, block):
        rows, here = order[start : start + block], z[start : start + block]
        backward = gradient[0], done, room.work.hidden_errors
        sweep(features, shape[0], backward, (here, rows, x[0], x[0], room.ratios[:0]), room.buffers)
        if len(rows):
            loss += backpropagate(
                shape, x[1], here, labels[start : start + block], 1.0, room.work, gradient[1]
            )
        done = rows
    for layer in range(2):
        rescale(gradient[layer], 1 / len(labels))
        add_scaled(gradient[layer], l2, x[layer])
    return loss


@entry
def take_steps(
    model: Model, x: Layers, origin: Origin, order: Array, labels: Array, steps: Array, room: Scratch
) -> None:
    """Move x by SVRG's steps from a snapshot; by SGD's if the origin is zero and has no pre-activations.

    `labels` has a row for each step's batch. A step shrinks x - origin by 1 - step * l2, moves it along the
    full gradient, and adds a term of rank b. Only the last touches the first layer, which is held as

        origin + scale * offset + drift * gradient.

    The steps of a block share one sweep of `offset`. Each sees the earlier ones through the inner products
    of their samples, so the iterates are those of single steps, up to rounding.
    """
    (features, _, shape, l2), (snapshot, gradient, origin_z) = model, origin
    buffers, work, z, errors, ratios, z_then, second = room
    hidden, batch, corrected = shape[0], labels.shape[1], len(origin_z) > 0
    for layer in range(2):
        add_scaled(x[layer], -1.0, snapshot[layer])
    offset, second_offset = x
    shift = gradient[0] if corrected else offset  # SGD has no ratios: it need not fetch a second matrix
    (padded, width), together = z_then.shape, len(z) // len(z_then)

    scale, drift, done = 1.0, 0.0, order[:0]
    for start in range(0, len(steps) + together, together):  # the last sweep only settles `done`
        rows, etas = order[start * padded : start * padded + len(z)], steps[start : start + together]
        if scale < SMALLEST_SCALE:
            rescale(offset, scale)
            rescale(errors, scale)
            scale = 1.0
        if corrected:
            _look_ahead(ratios, padded, scale, drift, etas, l2)
            for row in rows:
                for j in range(0, width, LINE):
                    prefetch(origin_z, row * width + j)
        clear(z)
        forward = z, rows, offset, shift, ratios[: len(rows) * corrected]
        sweep(features, hidden, (offset, done, errors), forward, buffers)
        done = rows

        for s, eta in enumerate(etas):
            low, high = s * padded, (s + 1) * padded
            z_now, errors_now = z[low:high], errors[low:high]
            if s:
                add_product(z_now, buffers.gram[low:], errors[:low], hidden, None, None, None)
            rescale(z_now, scale)
            if corrected:
                clear(z_then)
                for r in range(batch):
                    add_scaled(z_then[r], 1.0, origin_z[rows[low + r]])
                add_scaled(z_now, 1.0, z_then)

            _move_second(second, snapshot[1], second_offset, gradient[1], eta, l2)
            scale, drift = scale * (1 - eta * l2), drift * (1 - eta * l2) - eta
            clear(errors_now)
            backpropagate(shape, second, z_now, labels[start + s], -eta / batch, work, second_offset)
            add_scaled(errors_now, 1 / scale, work.hidden_errors)
            if corrected:
                backpropagate(shape, snapshot[1], z_then, labels[start + s], eta / batch, work, second_offset)
                add_scaled(errors_now, 1 / scale, work.hidden_errors)

    rescale(offset, scale)
    add_scaled(offset, drift, gradient[0])
    for layer in range(2):
        add_scaled(x[layer], 1.0, snapshot[layer])


@helper
def _look_ahead(ratios: Array, batch: int, scale: float, drift: float, etas: Array, l2: float) -> None:
    """drift / scale before each step of a block, for each sample of that step."""
    for s, eta in enumerate(etas):
        for r in range(batch):
            ratios[s * batch + r] = drift / scale
        scale, drift = scale * (1 - eta * l2), drift * (1 - eta * l2) - eta


@helper
def _move_second(layer: Array, origin: Array, offset: Array, gradient: Array, eta: float, l2: float) -> None:
    """Write out the layer that this step evaluates, then move `offset` by all but the batch's own term."""
    for i in range(layer.size):
        layer.flat[i] = origin.flat[i] + offset.flat[i]
        # An increment, since 1 - eta * l2 would lose most of l2's digits in float32.
        offset.flat[i] -= float32(eta) * (float32(l2) * offset.flat[i] + gradient.flat[i])
