"""The paper's network: one hidden layer, softmax cross-entropy, and an l2 term on every parameter."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse, special

from solvers.checks import Array, count, finite_array, index_array, nonnegative
from solvers.compiled.fallback import plain_without_jit
from solvers.compiled.network import CompiledNetwork
from solvers.finite_sum import FiniteSum, Snapshot

# Each gives its value and its derivative.
ACTIVATIONS: dict[str, Callable[[Array], tuple[Array, Array]]] = {
    "sigmoid": lambda z: (s := special.expit(z), s * (1 - s)),
    "tanh": lambda z: (t := np.tanh(z), 1 - t * t),
    "softplus": lambda z: (np.logaddexp(0, z), special.expit(z)),
    "relu": lambda z: (np.maximum(z, 0), (z > 0).astype(z.dtype)),
}
CHUNK = 2**21  # entries that the plain path takes at a time, so that it never copies the data whole


class Signals(NamedTuple):
    """A row for each sample: its hidden units, and its loss's derivatives by their inputs and the logits."""

    loss: float
    units: Array
    hidden_errors: Array
    output_errors: Array


@plain_without_jit
class Network(FiniteSum):
    """f_i(x) = cross-entropy(activation(a_i W + b) V + c, label_i) + (l2/2) |x|^2, for x = (W, b, V, c).

    `features` has the rows a_i, dense or SciPy sparse; `labels` run from 0 to `classes` - 1.
    Features in float64 run on plain NumPy. All others run in float32 on compiled loops, and a C-ordered
    float32 array, memory-mapped or not, is used in place; if it is mostly zeros, its nonzeros are copied.
    `test` is a pair of held-out features and labels.
    ReLU is not smooth, and so lies outside the theory.

    >>> from solvers import SVRG, minimize
    >>> features, labels = np.array([[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]]), [0, 1, 1, 0]
    >>> xor = Network(features, labels, hidden=8, activation="tanh")
    >>> result = minimize(xor, xor.start(seed=0), SVRG(step=0.2, epoch_length=4), iterations=800)
    >>> xor.error(result.x, features, labels)
    0.0
    """

    d: int
    _leaves_arguments = True

    def __init__(
        self,
        features: Any,
        labels: Any,
        *,
        hidden: int = 100,
        l2: float = 1e-3,
        activation: str = "sigmoid",
        classes: int | None = None,
        test: tuple[Any, Any] | None = None,
    ) -> None:
        if activation not in ACTIVATIONS:
            raise ValueError(f"activation must be one of {', '.join(ACTIVATIONS)}, not {activation!r}.")
        dtype = np.float64 if getattr(features, "dtype", None) == np.float64 else np.float32
        self.features, self.labels = _samples(features, labels, dtype)
        self.classes = count("classes", int(self.labels.max()) + 1 if classes is None else classes, least=2)
        index_array("labels", self.labels, below=self.classes)
        self.hidden, self.l2, self.activation = count("hidden", hidden), nonnegative("l2", l2), activation
        self.smooth = activation != "relu"
        n, self.inputs = self.features.shape
        d = (self.inputs + 1) * self.hidden + (self.hidden + 1) * self.classes
        super().__init__(n, self._plain_oracle, d=d, dtype=dtype)
        self._test = None if test is None else self._held_out(*test)
        self._compiled = None
        if dtype == np.float32:
            self._compiled = CompiledNetwork(
                self.features, self.labels, self.hidden, self.classes, activation, self.l2
            )
            self.divisible = False

    def layers(self, x: Array) -> tuple[Array, Array]:
        """Views of x as two matrices, inputs by outputs, each with its bias as the last row."""
        if np.shape(x) != (self.d,):
            raise ValueError(
                f"x must have the network's {self.d} parameters, but its shape is {np.shape(x)}."
            )
        first, second = np.split(x, [(self.inputs + 1) * self.hidden])
        return first.reshape(-1, self.hidden), second.reshape(-1, self.classes)

    def start(self, seed: int = 0) -> Array:
        """Glorot-uniform weights and zero biases."""
        random, x = np.random.default_rng(count("seed", seed, least=0)), np.zeros(self.d, self.dtype)
        for layer in self.layers(x):
            weights = layer[:-1]
            weights[:] = np.sqrt(6 / sum(weights.shape)) * random.uniform(-1, 1, weights.shape)
        return x

    def error(self, x: Array, features: Any, labels: Any) -> float:
        """The fraction of these samples that the network misclassifies."""
        return self._error(x, *self._held_out(features, labels))

    def test_error(self, x: Array) -> float | None:
        return None if self._test is None else self._error(x, *self._test)

    def variances(self, x: Array, snapshot: Array, batch: int = 1) -> tuple[float, float]:
        """E|v - grad f(x)|^2 for SVRG's direction v and for SGD's: exact, and as dear as two full gradients.

        In each layer a sample's gradient is an outer product, whose norm is the product of two norms. The
        l2 term is the same for all samples and has no variance.
        """
        squares, sums = np.zeros(2), np.zeros((2, self.d))
        for rows, labels in self._chunks(np.arange(self.n)):
            now, then = self._signals(x, rows, labels), self._signals(snapshot, rows, labels)
            units, hidden, output = (a - b for a, b in zip(now[1:], then[1:], strict=True))
            inputs, outputs = _row_products(rows, rows) + 1, _row_products(now.units, now.units) + 1
            # With ' for the snapshot, u e - u' e' = u (e - e') + (u - u') e' cancels nothing near it.
            squares[0] += np.sum(
                inputs * _row_products(hidden, hidden)
                + outputs * _row_products(output, output)
                + _row_products(units, units) * _row_products(then.output_errors, then.output_errors)
                + 2 * _row_products(now.units, units) * _row_products(output, then.output_errors)
            )
            squares[1] += np.sum(
                inputs * _row_products(now.hidden_errors, now.hidden_errors)
                + outputs * _row_products(now.output_errors, now.output_errors)
            )
            self._add_gradient(sums[0], rows, Signals(0.0, now.units, hidden, output))
            self.layers(sums[0])[1][:-1] += units.T @ then.output_errors
            self._add_gradient(sums[1], rows, now)
        svrg, sgd = np.maximum(squares / self.n - _row_products(sums, sums) / self.n**2, 0) / count(
            "batch", batch
        )
        return float(svrg), float(sgd)

    def estimate_smoothness(self, x: Array, seed: int = 0, samples: int = 100) -> float:
        """An estimate of L from below, not a bound: the largest curvature at x among some of the f_i.

        f_i sees W only along a_i, so it has the curvature of a network with the single input |a_i|. That
        is found by power iteration on differences of gradients.
        """
        random, (first, second) = np.random.default_rng(seed), self.layers(x)
        largest, shift = 0.0, 1e-6
        for i in random.permutation(self.n)[: count("samples", samples)]:
            row = self.features[[i]]
            norm = np.sqrt(_row_products(row, row))[0]
            settings: dict[str, Any] = {"l2": self.l2, "activation": self.activation, "classes": self.classes}
            small = Network(np.array([[norm]]), self.labels[[i]], hidden=self.hidden, **settings)
            point = np.r_[(row @ first[:-1])[0] / (norm or 1), first[-1], second.ravel()].astype(np.float64)
            gradient, direction = small.snapshot(point).gradient, random.standard_normal(small.d)
            for _ in range(20):
                direction *= shift / (np.linalg.norm(direction) or 1)
                direction = small.snapshot(point + direction).gradient - gradient
            largest = max(largest, float(np.linalg.norm(direction)) / shift)
        return largest

    def snapshot(self, x: Array) -> Snapshot:
        if self._compiled is None:
            return super().snapshot(x)
        gradient = np.empty(self.d, self.dtype)
        loss, cache = self._compiled.full_pass(self.layers(x), self.layers(gradient))
        return Snapshot(x, loss + self._penalty(x), gradient, cache)

    def sgd_steps(self, x: Array, indices: Array, steps: Array) -> None:
        if self._compiled is None or not self._compiled.can_take(steps):
            return super().sgd_steps(x, indices, steps)
        return self._compiled.move(self.layers(x), None, indices, steps)

    def svrg_steps(self, x: Array, snapshot: Snapshot, indices: Array, steps: Array) -> None:
        if self._compiled is None or snapshot.cache is None or not self._compiled.can_take(steps):
            return super().svrg_steps(x, snapshot, indices, steps)
        return self._compiled.move(self.layers(x), snapshot.cache, indices, steps)

    def _plain_oracle(self, x: Array, indices: Array) -> tuple[float, Array]:
        loss, gradient = 0.0, np.zeros(self.d, self.dtype)
        for rows, labels in self._chunks(indices):
            signals = self._signals(x, rows, labels)
            loss += signals.loss
            self._add_gradient(gradient, rows, signals)
        return loss / len(indices) + self._penalty(x), gradient / len(indices) + self.l2 * x

    def _penalty(self, x: Array) -> float:
        return self.l2 / 2 * float(np.einsum("i,i", x, x, dtype=np.float64))

    def _chunk_rows(self) -> int:
        dense_width = 0 if sparse.issparse(self.features) else self.inputs
        return int(CHUNK // (dense_width + self.hidden + self.classes) + 1)

    def _chunks(self, indices: Array) -> Iterator[tuple[Any, Array]]:
        for start in range(0, len(indices), size := self._chunk_rows()):
            chosen = indices[start : start + size]
            yield self.features[chosen], self.labels[chosen]

    def _forward(self, x: Array, rows: Any) -> tuple[Array, Array, Array]:
        first, second = self.layers(x)
        units, slopes = ACTIVATIONS[self.activation](rows @ first[:-1] + first[-1])
        return units, slopes, units @ second[:-1] + second[-1]

    def _signals(self, x: Array, rows: Any, labels: Array) -> Signals:
        units, slopes, logits = self._forward(x, rows)
        log_probabilities, right = special.log_softmax(logits, axis=1), (np.arange(len(labels)), labels)
        errors = np.exp(log_probabilities)
        errors[right] -= 1
        loss = -float(log_probabilities[right].sum(dtype=np.float64))
        return Signals(loss, units, errors @ self.layers(x)[1][:-1].T * slopes, errors)

    def _add_gradient(self, total: Array, rows: Any, signals: Signals) -> None:
        factors = (rows, signals.hidden_errors), (signals.units, signals.output_errors)
        for layer, (inputs, errors) in zip(self.layers(total), factors, strict=True):
            layer[:-1] += inputs.T @ errors
            layer[-1] += errors.sum(axis=0)

    def _held_out(self, features: Any, labels: Any) -> tuple[Any, Array]:
        features, labels = _samples(features, labels, self.dtype)
        if features.shape[1] != self.inputs:
            raise ValueError(f"test features must have {self.inputs} columns, not {features.shape[1]}.")
        return features, labels

    def _error(self, x: Array, features: Any, labels: Array) -> float:
        size = self._chunk_rows()
        logits = (
            self._forward(x, features[start : start + size])[2] for start in range(0, len(labels), size)
        )
        return float(np.mean(np.concatenate([chunk.argmax(axis=1) for chunk in logits]) != labels))


def _samples(features: Any, labels: Any, dtype: Any) -> tuple[Any, Array]:
    if sparse.issparse(features):
        features = sparse.csr_array(features, dtype=dtype)
        features.check_format()
        finite_array("features", features.data, 1, dtype)
    else:
        features = finite_array("features", features, 2, dtype)
    labels = index_array("labels", labels)
    if labels.shape != features.shape[:1]:
        raise ValueError(
            f"labels must have shape {features.shape[:1]}, one for each row, not {labels.shape}."
        )
    return features, labels


def _row_products(a: Any, b: Any) -> Array:
    return np.asarray((a * b).sum(axis=1), dtype=np.float64)
