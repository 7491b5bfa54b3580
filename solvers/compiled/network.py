"""The bridge from the network's parameters to the padded matrices that its compiled loops work on."""

from typing import Any

import numpy as np
from scipy import sparse

from solvers.checks import Array
from solvers.compiled import read_only
from solvers.compiled.network_loops import Layers, Origin, full_pass, scratch, take_steps
from solvers.compiled.output_layer import ACTIVATIONS
from solvers.compiled.processor import REGISTERS
from solvers.compiled.tiles import LINE, ROWS, round_up, zeros

# Samples that share a sweep pay for their inner products, so fewer do while the first layer stays in cache.
CACHE_BYTES, SHARED_IN_CACHE, SHARED_IN_MEMORY = 4_000_000, 30, 60
FULL_PASS_BLOCK = 60
# Below this share of nonzeros, skipping the zeros beats the tiles, which gain from wide registers.
MOSTLY_ZERO = min(1 / 4, 2 / REGISTERS.floats)
_ENTRIES_AT_A_TIME = 2**20


class CompiledNetwork:
    """Parameters come and go as the pair of matrices that `Network.layers` gives."""

    def __init__(
        self, features: Any, labels: Array, hidden: int, classes: int, activation: str, l2: float
    ) -> None:
        parts = _nonzeros(features)
        self.is_sparse = bool(parts)
        self.features: Any = (*map(read_only, parts), features.shape[1]) if parts else read_only(features)
        self.labels, self.l2, self.inputs = np.array(labels, np.int64), l2, features.shape[1]
        self.shape = hidden, classes, ACTIVATIONS.index(activation)
        self.model = self.features, self.labels, self.shape, l2
        self.width = round_up(hidden + 1, LINE)

    def full_pass(self, x: Layers, gradient: Layers) -> tuple[float, Origin]:
        """The mean loss without l2, and what SVRG's steps reuse. Fills in the gradient, l2 included."""
        n, block = len(self.labels), FULL_PASS_BLOCK
        order = np.minimum(np.arange(round_up(n, block)), n - 1)
        origin = Origin(self._padded(x), self._zeros(), zeros(len(order), self.width))
        loss = full_pass(self.model, origin, order, scratch(block, block, origin.layers[1]))
        for target, source in zip(gradient, self._unpadded(origin.gradient), strict=True):
            target[:] = source
        return loss / n, origin

    def can_take(self, steps: Array) -> bool:
        """The loops divide by the decay 1 - step * l2, which only absurd steps bring near zero."""
        return bool(steps.max() * self.l2 <= 0.5)

    def move(self, x: Layers, snapshot: Origin | None, indices: Array, steps: Array) -> None:
        """SVRG's steps in place, or SGD's if there is no snapshot."""
        origin = snapshot or Origin(self._zeros(), self._zeros(), zeros(0, self.width))
        moved, batch = self._padded(x), indices.shape[1]
        padded = round_up(batch, ROWS)
        shared = SHARED_IN_CACHE if moved[0].nbytes < CACHE_BYTES else SHARED_IN_MEMORY
        block = padded if self.is_sparse else max(shared // padded, 1) * padded
        order = indices.take(np.minimum(np.arange(padded), batch - 1), axis=1).ravel()
        labels = self.labels.take(indices)
        take_steps(self.model, moved, origin, order, labels, steps, scratch(block, padded, moved[1]))
        for target, source in zip(x, self._unpadded(moved), strict=True):
            target[:] = source

    def _zeros(self) -> Layers:
        return zeros(round_up(self.inputs + 1, ROWS), self.width), zeros(
            round_up(self.shape[1], ROWS), self.width
        )

    def _unpadded(self, layers: Layers) -> Layers:
        hidden, classes, _ = self.shape
        return layers[0][: self.inputs + 1, :hidden], layers[1][:classes, : hidden + 1].T

    def _padded(self, x: Layers) -> Layers:
        layers = self._zeros()
        for target, source in zip(self._unpadded(layers), x, strict=True):
            target[:] = source
        return layers


def _nonzeros(features: Any) -> tuple[Array, ...]:
    """CSR's values, columns and row starts, unless the features are dense and have many nonzeros."""
    if sparse.issparse(features):
        return features.data, features.indices, features.indptr
    blocks, counts = np.array_split(features, features.size // _ENTRIES_AT_A_TIME + 1), [np.zeros(1, int)]
    for block in blocks:
        counts.append(np.count_nonzero(block, axis=1))
    starts = np.concatenate(counts).cumsum()
    if starts[-1] >= min(MOSTLY_ZERO * features.size, 2**31):
        return ()
    values, columns, low = np.empty(starts[-1], np.float32), np.empty(starts[-1], np.int32), 0
    for block in blocks:
        places = np.flatnonzero(block != 0)
        high = low + len(places)
        values[low:high], columns[low:high], low = block.take(places), places % features.shape[1], high
    return values, columns, starts.astype(np.int32)
