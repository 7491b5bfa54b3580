"""The oracle of a PyTorch module, on its parameters as one flat vector."""

from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.checks import Array, count, nonnegative
from solvers.finite_sum import FiniteSum
from solvers.problems.pytorch.audit import audit
from solvers.problems.pytorch.batches import Batches
from solvers.problems.pytorch.state import changes_undone, parameters_set, split


class TorchSum(FiniteSum):
    """f_i(x) = loss(module(inputs[i]), targets[i]) + (l2/2) |x|^2, where x holds the trainable parameters.

    `loss` returns the mean over a batch, as PyTorch's losses do by default. `start()` gives the module's
    parameters as a flat vector and `load(x)` writes one back; nothing else changes the module. At most
    `rows_at_once` samples go through it at a time.

    A cross-entropy with class weights or ignored targets is divided by the whole set's mean weight, not by
    the batch's, so that f is PyTorch's loss on the whole set.

    The theory needs each f_i to be one fixed function. So every sample is tried once, and a module or loss
    that is random, changes its own state or mixes the samples of a batch is refused.
    """

    d: int
    _leaves_arguments = True

    def __init__(
        self,
        module: Any,
        loss: Callable[[Any, Any], Any],
        inputs: Any,
        targets: Any,
        *,
        l2: float = 0.0,
        rows_at_once: int = 1024,
    ) -> None:
        try:
            import torch
        except ImportError as error:
            raise ImportError("TorchSum needs PyTorch: install svrg-workbench[torch].") from error
        if not isinstance(module, torch.nn.Module):
            raise TypeError(f"module must be a torch.nn.Module, not {type(module).__name__}.")
        if isinstance(loss, type) or not callable(loss):
            raise TypeError(f"loss must be a function or a loss object, such as MSELoss(), not {loss!r}.")
        if any(map(torch.nn.parameter.is_lazy, [*module.parameters(), *module.buffers()])):
            raise ValueError("module has lazy layers whose sizes are not set: call it on a batch first.")
        self.module, self.loss, self.l2 = module, loss, nonnegative("l2", l2)
        self._names = [name for name, p in module.named_parameters() if p.requires_grad]
        if {p.dtype for p in self._parameters} not in ({torch.float32}, {torch.float64}):
            raise ValueError("module must have trainable parameters, all in float32 or all in float64.")
        self.inputs, self.targets = self._tensor("inputs", inputs), self._tensor("targets", targets)
        if len(self.inputs) != len(self.targets):
            raise ValueError(f"inputs has {len(self.inputs)} rows, but targets has {len(self.targets)}.")
        start = self.start()
        super().__init__(len(self.inputs), self._evaluate, d=len(start), dtype=start.dtype)
        self._batches = Batches(module, loss, self.inputs, self.targets, count("rows_at_once", rows_at_once))
        self._audited_modes: list[bool] = []
        self._audit()

    @property
    def _parameters(self) -> list[Any]:
        named = dict(self.module.named_parameters())
        return [named[name] for name in self._names]

    def start(self) -> Array:
        """The module's trainable parameters as they are now."""
        return np.concatenate([p.detach().cpu().numpy().ravel() for p in self._parameters])

    def load(self, x: Array) -> None:
        """Write x into the module."""
        parameters = self._parameters
        for p, part in zip(parameters, split(self._vector(x), parameters), strict=True):
            p.detach().copy_(part)

    def _tensor(self, name: str, value: Any) -> Any:
        """On the parameters' device, and in their precision unless it holds integers."""
        import torch

        tensor = value.detach() if torch.is_tensor(value) else torch.tensor(value)
        like = self._parameters[0]
        tensor = tensor.to(like if tensor.is_floating_point() else like.device)
        if tensor.ndim == 0 or len(tensor) == 0 or not tensor.isfinite().all():
            raise ValueError(f"{name} must have at least one row, and finite numbers only.")
        return tensor

    def _vector(self, x: Array) -> Any:
        import torch

        if np.shape(x) != (self.d,):
            raise ValueError(f"x must have the module's {self.d} parameters, but its shape is {np.shape(x)}.")
        return torch.tensor(np.ascontiguousarray(x)).to(self._parameters[0])

    def _audit(self) -> None:
        """Whenever a layer's mode has changed, since module.train() may be called at any time."""
        modes = [layer.training for layer in self._batches.layers().values()]
        if modes != self._audited_modes:
            audit(self._batches, dict(zip(self._names, self._parameters, strict=True)))
            self._audited_modes = modes

    def _evaluate(self, x: Array, indices: Array) -> tuple[float, Array]:
        import torch

        self._audit()
        batches, parameters, vector = self._batches, self._parameters, self._vector(x)
        value, gradient = self.l2 / 2 * float(np.sum(np.square(x, dtype=np.float64))), self.l2 * vector
        parts = split(gradient, parameters)
        with torch.enable_grad(), parameters_set(parameters, vector), changes_undone(batches.layers()):
            for rows in torch.tensor(np.ascontiguousarray(indices)).split(batches.rows_at_once):
                mean, share = batches.mean(rows), len(rows) / len(indices)
                value += share * mean.item()
                if not mean.requires_grad:  # A loss may give a constant for rows that it masks.
                    continue
                slopes = torch.autograd.grad(mean, parameters, allow_unused=True)
                for part, slope in zip(parts, slopes, strict=True):
                    if slope is not None:  # It may be sparse.
                        part.add_(slope, alpha=share)
        return value, gradient.cpu().numpy()
