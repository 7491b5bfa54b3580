"""Running a user's module at other parameters, and leaving it as it was.

The parameters are overwritten in place, as `TorchSum.load` does it, so a layer that is used twice, a view of
a weight and a loss that reads a weight all see the same point. `torch.func.functional_call` misses each.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any


def split(vector: Any, parameters: Sequence[Any]) -> list[Any]:
    """A flat vector in the shapes of the parameters."""
    parts = vector.split([p.numel() for p in parameters])
    return [part.view(p.shape) for p, part in zip(parameters, parts, strict=True)]


@contextmanager
def parameters_set(parameters: Sequence[Any], vector: Any) -> Iterator[None]:
    # Through `data`, which leaves a graph that the user has built valid.
    saved = [(p, p.data.clone(), p.requires_grad) for p in parameters]
    try:
        for p, part in zip(parameters, split(vector, parameters), strict=True):
            p.requires_grad_().data.copy_(part)
        yield
    finally:
        for p, value, trainable in saved:
            p.requires_grad_(trainable).data.copy_(value)


@contextmanager
def changes_undone(
    layers: Mapping[str, Any], *, of_parameters: bool = False
) -> Iterator[list[tuple[str, str]]]:
    """Put back the layers' attributes and buffers. The list then names each layer and tensor that changed."""
    attributes = [(layer, vars(layer).copy(), set(layer._buffers.keys())) for layer in layers.values()]
    tensors = [
        (name, table, key, tensor, _copy(tensor))
        for name, layer in layers.items()
        for table in (layer._buffers, *[layer._parameters] * of_parameters)
        for key, tensor in table.items()
    ]
    changed: list[tuple[str, str]] = []
    try:
        yield changed
    finally:
        for name, table, key, tensor, value in tensors:
            now, table[key] = table[key], tensor
            if value is not None and not _same(now, value):
                changed.append((name, key))
                if not _same(tensor, value):
                    tensor.data = value
        for layer, before, keys in attributes:
            for key in set(layer._buffers.keys()) - keys:
                del layer._buffers[key]
            vars(layer).clear()
            vars(layer).update(before)


def _copy(tensor: Any) -> Any:
    import torch

    return tensor.data.clone() if tensor is not None and tensor.layout == torch.strided else None


def _same(now: Any, before: Any) -> bool:
    if now is None or now.shape != before.shape:
        return False
    return bool(now.equal(before) or ((now == before) | (now.isnan() & before.isnan())).all())
