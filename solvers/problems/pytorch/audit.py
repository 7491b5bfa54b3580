"""Whether a module and a loss are a finite sum on their data, and if not, why.

A class or a masked target may occur once, so each sample is tried alone, and in a small and a large batch.
"""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from solvers.problems.pytorch.batches import Batches
from solvers.problems.pytorch.state import changes_undone, parameters_set, split

SMALL_BATCH = 8
"""Few enough for one odd sample to show in the mean."""


class NoFiniteSum(ValueError):
    """Set apart from the errors of the user's own code."""


def audit(batches: Batches, parameters: dict[str, Any]) -> None:
    """Set the batches' mean weights, or raise ValueError with the cause. The module is left as it was."""
    import torch

    _refuse_training_layers(batches.layers())
    generator = torch.Generator().manual_seed(0)
    # Shuffled, since sorted labels would never meet in a batch.
    order = torch.randperm(max(len(batches.inputs), 2), generator=generator) % len(batches.inputs)
    blocks = order.split(max(batches.rows_at_once, 2))
    trained = list(parameters.values())
    eps = torch.finfo(trained[0].dtype).eps
    with torch.enable_grad(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Using a target size")  # A harmful broadcast is refused below.
        with _watched(batches):
            _check_the_start(batches, trained, blocks)
            _check_the_shapes(batches, blocks[0], eps)
        # Symmetric parameters, such as zeros, give all samples one loss, and any average of those agrees.
        nudged = torch.cat([_nudged(p, generator).ravel() for p in trained])
        with parameters_set(trained, nudged):
            _refuse_shared_memory(parameters, nudged)
            with _watched(batches):
                if _is_defined(batches, blocks):
                    _check_every_sample(batches, blocks, eps)
                    return
        with _watched(batches):
            _check_every_sample(batches, blocks, eps)


def _refuse_training_layers(layers: dict[str, Any]) -> None:
    from torch.nn import modules

    for name, layer in layers.items():
        normalises = isinstance(layer, modules.batchnorm._BatchNorm)
        drops = isinstance(layer, modules.dropout._DropoutNd) and layer.p > 0
        if normalises and layer.running_mean is None:
            remedy = "give it track_running_stats=True and call module.eval()"
        elif (normalises or drops) and layer.training:
            remedy = "call module.eval() to leave training mode"
        elif isinstance(layer, (modules.Embedding, modules.EmbeddingBag)) and layer.max_norm is not None:
            remedy = "leave out max_norm, with which it rewrites its own weights"
        else:
            continue
        raise NoFiniteSum(f"{_named(name, layer)} makes f_i no fixed function: {remedy}.")


def _named(name: str, layer: Any) -> str:
    return f"{f'Layer {name!r}' if name else 'The module'} ({type(layer).__name__})"


@contextmanager
def _watched(batches: Batches) -> Iterator[None]:
    """Refuse a layer that changes its own tensors, which is also why any check inside would have failed."""
    from torch.nn.modules.instancenorm import _InstanceNorm

    layers, changed = batches.layers(), list[tuple[str, str]]()
    try:
        with changes_undone(layers, of_parameters=True) as changed:
            yield
    finally:
        for name, key in changed:
            # In training mode it keeps statistics, but does not use them.
            if not isinstance(layer := layers[name], _InstanceNorm):
                remedy = "call module.eval()" if layer.training else "take that update out"
                raise NoFiniteSum(
                    f"{_named(name, layer)} changes its {key!r} when it runs, so f_i is no fixed function: "
                    f"{remedy}."
                ) from None


@contextmanager
def _failure_named(batches: Batches, rows: Any) -> Iterator[None]:
    try:
        yield
    except NoFiniteSum:
        raise
    except (RuntimeError, IndexError, ValueError) as error:
        inputs, targets = batches.inputs[rows], batches.targets[rows]
        try:
            outputs = batches.module(inputs)
        except (RuntimeError, IndexError, ValueError):
            culprit = f"The module fails on inputs {_described(inputs)}"
        else:
            culprit = f"The loss fails on outputs {_described(outputs)} and targets {_described(targets)}"
        raise NoFiniteSum(f"{culprit}: {error}") from error


def _described(value: Any) -> str:
    if not hasattr(value, "shape"):
        return f"in a {type(value).__name__}"
    return f"of shape {tuple(value.shape)} in {str(value.dtype).removeprefix('torch.')}"


def _check_the_start(batches: Batches, parameters: Sequence[Any], blocks: Sequence[Any]) -> None:
    import torch

    with _failure_named(batches, blocks[0]):
        batches.mean_weights = batches.weigh()
        if not all(batches.mean_weights.values()):
            raise NoFiniteSum("Every target is ignored or has weight 0, so the loss is 0/0.")
        mean = batches.mean(blocks[0])
        if not torch.is_tensor(mean) or mean.numel() != 1:
            raise NoFiniteSum(
                "loss must return one number, the batch's mean, as a tensor: use reduction='mean'."
            )
        if not mean.requires_grad:
            raise NoFiniteSum("The loss has no gradient in the parameters: look for argmax or detach.")
        torch.autograd.grad(mean, parameters, allow_unused=True)
    if not math.isfinite(mean.item()):
        raise NoFiniteSum("The loss is not finite at the module's present parameters.")


def _check_the_shapes(batches: Batches, rows: Any, eps: float) -> None:
    """Far from the targets a broadcast hardly changes the loss, so try outputs that equal them."""
    import torch

    outputs, targets = batches.module(batches.inputs[rows]), batches.targets
    if not batches.mean_weights and _may_broadcast(outputs, targets[rows]):
        perfect = targets.to(outputs).reshape(-1, *outputs.shape[1:])
        fitted = replace(batches, module=torch.nn.Identity().eval(), inputs=perfect)
        if _is_defined(fitted, rows.split(1)):
            _check_every_sample(fitted, [rows], eps)


def _may_broadcast(outputs: Any, targets: Any) -> bool:
    """Whether they differ only by axes of length 1 after the first."""
    if not hasattr(outputs, "shape") or outputs.shape == targets.shape:
        return False
    return bool(outputs.shape[:1] == targets.shape[:1] and outputs.squeeze().shape == targets.squeeze().shape)


def _nudged(parameter: Any, generator: Any) -> Any:
    import torch

    inputs_of_a_unit = math.prod(parameter.shape[1:] or parameter.shape)
    noise = torch.randn(parameter.shape, generator=generator).to(parameter)
    return parameter.detach() + 0.3 / math.sqrt(max(inputs_of_a_unit, 1)) * noise


def _refuse_shared_memory(parameters: dict[str, Any], written: Any) -> None:
    for (name, p), part in zip(parameters.items(), split(written, list(parameters.values())), strict=True):
        if not p.equal(part):
            raise NoFiniteSum(
                f"Parameter {name!r} shares its memory with another: to tie weights, use one Parameter twice."
            )


def _is_defined(batches: Batches, blocks: Sequence[Any]) -> bool:
    """A made-up point may lie outside the loss's domain."""
    try:
        return all(math.isfinite(batches.mean(rows).item()) for rows in blocks)
    except (RuntimeError, ValueError):
        return False


def _check_every_sample(batches: Batches, blocks: Sequence[Any], eps: float) -> None:
    import torch

    def value(rows: Any) -> float:
        with _failure_named(batches, rows):
            return float(batches.mean(rows).item())

    if batches.mean_weights and batches.weigh() != batches.mean_weights:
        raise NoFiniteSum(
            "The weights or targets in the loss change from call to call, or with the parameters."
        )
    for block in blocks:
        random_state, whole = torch.get_rng_state(), value(block)
        if abs(whole - value(block)) > 16 * eps * abs(whole):
            raise NoFiniteSum(
                "The same samples gave two losses, so f_i is no fixed function: call module.eval(), "
                "and take out whatever is still random or remembers earlier calls."
            )
        if batches.module.training and not random_state.equal(torch.get_rng_state()):
            raise NoFiniteSum(
                "The module draws random numbers, so f_i is no fixed function: call module.eval()."
            )
        alone = torch.tensor([value(row) for row in block.split(1)], dtype=torch.float64)
        if not (finite := alone.isfinite()).all():
            raise NoFiniteSum(
                f"The loss of sample {block[~finite][0]} alone is not finite. If the loss masks it and "
                "divides by the number of samples left, divide by the batch's size instead."
            )
        tolerance = math.sqrt(eps) * alone.abs().mean()
        small = zip(block.split(SMALL_BATCH), alone.split(SMALL_BATCH), strict=True)
        for rows, parts in [*small, (block, alone)]:
            together = value(rows)
            if not abs(together - parts.mean()) <= max(tolerance, math.sqrt(eps) * parts.abs().max()):
                summed = abs(together - parts.sum()) <= tolerance * len(rows)
                cause = "the loss sums, so use reduction='mean'" if summed else _mixer(batches, rows, eps)
                raise NoFiniteSum(f"A batch's loss is not the mean of its samples' losses: {cause}.")


def _mixer(batches: Batches, rows: Any, eps: float) -> str:
    """What makes one sample's loss depend on the others."""
    import torch

    outputs, targets = batches.module(batches.inputs[rows]), batches.targets[rows]
    if not torch.is_tensor(outputs) or outputs.shape[:1] != rows.shape:
        return f"the module or the loss mixes samples ({len(rows)} rows give outputs {_described(outputs)})"
    alone = torch.cat([batches.module(batches.inputs[row]).ravel() for row in rows.split(1)])
    tolerance = math.sqrt(eps) * outputs.abs().max()
    if len(alone) != outputs.numel() or (alone - outputs.ravel()).abs().max() > tolerance:
        return "the module mixes the samples of a batch, as by statistics over dim=0 or batch_first=False"
    if _may_broadcast(outputs, targets):
        return (
            f"outputs of shape {tuple(outputs.shape)} are broadcast against targets of shape "
            f"{tuple(targets.shape)}, so give both the same shape"
        )
    return "the loss compares samples, or divides by something other than their number"
