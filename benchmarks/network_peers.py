"""The network's SVRG epoch and SGD pass in JAX and PyTorch. Each maker returns a call that does the work."""

import jax
import jax.numpy as jnp
import numpy as np
import torch

from benchmarks.harness import Work
from benchmarks.network_task import Task


def _parameters(task: Task) -> list[np.ndarray]:
    """Weights as outputs by inputs, the faster layout, each followed by its bias."""
    layers = task.network.layers(task.start)
    return [np.array(part, order="C") for layer in layers for part in (layer[:-1].T, layer[-1])]


def _flatten(parameters) -> np.ndarray:
    return np.concatenate([np.asarray(part).T.ravel() for part in parameters])


def _loss(parameters, rows, labels):
    w, b, v, c = parameters
    logits = jax.nn.sigmoid(rows @ w.T + b) @ v.T + c
    return -jnp.take_along_axis(jax.nn.log_softmax(logits), labels[:, None], axis=1).mean()


def _signals(parameters, rows, labels):
    w, b, v, c = parameters
    units = jax.nn.sigmoid(rows @ w.T + b)
    outputs = jax.nn.softmax(units @ v.T + c) - jax.nn.one_hot(labels, len(c))
    return units, outputs @ v * units * (1 - units), outputs


def _jitted(task: Task, function) -> Work:
    arguments = jax.device_put((_parameters(task), task.network.features, task.network.labels, task.indices))
    compiled = jax.jit(function).lower(*arguments).compile()
    return lambda: _flatten(compiled(*arguments))


def _descend(task: Task, parameters, *terms):
    return jax.tree.map(lambda x, *gs: x - task.step * sum(gs, task.network.l2 * x), parameters, *terms)


def jax_sgd(task: Task) -> Work:
    def run(start, features, labels, indices):
        def step(x, batch):
            return _descend(task, x, jax.grad(_loss)(x, features[batch], labels[batch])), None

        return jax.lax.scan(step, start, indices)[0]

    return _jitted(task, run)


def jax_svrg(task: Task) -> Work:
    """As most people write it: two gradients a step, by automatic differentiation."""

    def run(snapshot, features, labels, indices):
        full = jax.grad(_loss)(snapshot, features, labels)

        def step(x, batch):
            now, then = (jax.grad(_loss)(point, features[batch], labels[batch]) for point in (x, snapshot))
            return _descend(task, x, jax.tree.map(jnp.subtract, now, then), full), None

        return jax.lax.scan(step, snapshot, indices)[0]

    return _jitted(task, run)


def jax_svrg_by_hand(task: Task) -> Work:
    """With our saving: the snapshot's errors are kept, so a step has two large products and not four."""

    def gradient(rows, units, hidden, outputs):
        return [
            part / len(rows) for part in (hidden.T @ rows, hidden.sum(0), outputs.T @ units, outputs.sum(0))
        ]

    def run(snapshot, features, labels, indices):
        kept = _signals(snapshot, features, labels)
        full = gradient(features, *kept)

        def step(x, batch):
            rows = features[batch]
            now, then = _signals(x, rows, labels[batch]), [signal[batch] for signal in kept]
            change = gradient(rows, now[0], now[1] - then[1], now[2] - then[2])
            change[2] += then[2].T @ (now[0] - then[0]) / len(batch)
            return _descend(task, x, change, full), None

        return jax.lax.scan(step, snapshot, indices)[0]

    return _jitted(task, run)


def torch_svrg(task: Task) -> Work:
    """Autograd on bare tensors, with fused in-place updates and no optimiser object."""
    torch.set_num_threads(1)
    network, linear = task.network, torch.nn.functional.linear
    features, labels, indices = map(torch.from_numpy, (network.features, network.labels, task.indices))
    snapshot = [torch.from_numpy(part).requires_grad_() for part in _parameters(task)]

    def gradient(parameters, rows, targets):
        w, b, v, c = parameters
        loss = torch.nn.functional.cross_entropy(linear(linear(rows, w, b).sigmoid(), v, c), targets)
        return torch.autograd.grad(loss, parameters)

    def run() -> np.ndarray:
        x = [part.detach().clone().requires_grad_() for part in snapshot]
        full = gradient(snapshot, features, labels)
        for batch in indices:
            rows, targets = features.index_select(0, batch), labels.index_select(0, batch)
            now, then = gradient(x, rows, targets), gradient(snapshot, rows, targets)
            with torch.no_grad():
                torch._foreach_sub_(now, then)
                torch._foreach_add_(now, full)
                torch._foreach_add_(now, x, alpha=network.l2)
                torch._foreach_sub_(x, now, alpha=task.step)
        return _flatten(part.detach() for part in x)

    return run
