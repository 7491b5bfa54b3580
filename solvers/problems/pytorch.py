"""Any PyTorch module, loss and tensors as a finite sum. PyTorch is imported only when one is made."""

from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.checks import Array, count, nonnegative
from solvers.finite_sum import FiniteSum


class TorchSum(FiniteSum):
    """f_i(x) = loss(module(inputs[i]), targets[i]) + (l2/2) |x|^2, where x holds the trainable parameters.

    `loss` returns the mean over a batch, as PyTorch's losses do by default. `start()` gives the module's
    parameters as a flat vector and `load(x)` writes one back; nothing else changes the module. At most
    `rows_at_once` samples go through it at a time.

    The theory needs each f_i to be one fixed function. So a module or loss that is random, or that mixes
    the samples of a batch, is refused: dropout and batch normalisation in training mode are both.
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
        self._torch, self.module, self.loss = torch, module, loss
        self.l2, self._rows_at_once = nonnegative("l2", l2), count("rows_at_once", rows_at_once)
        self._parameters = {name: p for name, p in module.named_parameters() if p.requires_grad}
        kinds = {p.dtype for p in self._parameters.values()}
        if kinds not in ({torch.float32}, {torch.float64}):
            raise ValueError("module must have trainable parameters, all in float32 or all in float64.")
        self.inputs, self.targets = self._tensor("inputs", inputs), self._tensor("targets", targets)
        if len(self.inputs) != len(self.targets):
            raise ValueError(f"inputs has {len(self.inputs)} rows, but targets has {len(self.targets)}.")
        start = self.start()
        super().__init__(len(self.inputs), self._evaluate, d=len(start), dtype=start.dtype)
        self._refuse_unless_a_finite_sum(start)

    def start(self) -> Array:
        """The module's trainable parameters as they are now."""
        return np.concatenate([p.detach().cpu().numpy().ravel() for p in self._parameters.values()])

    def load(self, x: Array) -> None:
        """Write x into the module."""
        for name, value in self._unflatten(self._vector(x)).items():
            self._parameters[name].detach().copy_(value)

    def _tensor(self, name: str, value: Any) -> Any:
        """On the parameters' device, and in their precision unless it holds integers."""
        tensor = value.detach() if self._torch.is_tensor(value) else self._torch.tensor(value)
        like = next(iter(self._parameters.values()))
        tensor = tensor.to(like if tensor.is_floating_point() else like.device)
        if tensor.ndim == 0 or len(tensor) == 0 or not tensor.isfinite().all():
            raise ValueError(f"{name} must have at least one row, and finite numbers only.")
        return tensor

    def _vector(self, x: Array) -> Any:
        if np.shape(x) != (self.d,):
            raise ValueError(f"x must have the module's {self.d} parameters, but its shape is {np.shape(x)}.")
        return self._torch.tensor(np.ascontiguousarray(x)).to(next(iter(self._parameters.values())))

    def _unflatten(self, vector: Any) -> dict[str, Any]:
        parts = vector.split([p.numel() for p in self._parameters.values()])
        return {
            name: part.view(p.shape) for (name, p), part in zip(self._parameters.items(), parts, strict=True)
        }

    def _evaluate(self, x: Array, indices: Array) -> tuple[float, Array]:
        self._refuse_training_layers()  # here, since module.train() may be called at any time
        torch, vector = self._torch, self._vector(x).requires_grad_()
        value, gradient = self.l2 / 2 * float(np.sum(np.square(x, dtype=np.float64))), self.l2 * np.asarray(x)
        with torch.enable_grad():
            for rows in torch.tensor(np.ascontiguousarray(indices)).split(self._rows_at_once):
                outputs = torch.func.functional_call(self.module, self._unflatten(vector), self.inputs[rows])
                mean, share = self.loss(outputs, self.targets[rows]), len(rows) / len(indices)
                if mean.numel() != 1:
                    raise ValueError("loss must return one number, the batch's mean: use reduction='mean'.")
                value += share * mean.item()
                gradient = gradient + share * torch.autograd.grad(mean, vector)[0].cpu().numpy()
        return value, gradient

    def _refuse_training_layers(self) -> None:
        layers = self._torch.nn.modules
        for name, layer in self.module.named_modules():
            normalises = isinstance(layer, layers.batchnorm._BatchNorm)
            drops = isinstance(layer, layers.dropout._DropoutNd) and layer.p > 0
            if normalises and layer.running_mean is None:
                remedy = "give it track_running_stats=True and call module.eval()"
            elif (normalises or drops) and layer.training:
                remedy = "call module.eval() to leave training mode"
            else:
                continue
            raise ValueError(
                f"Layer {name!r} ({type(layer).__name__}) makes f_i no fixed function: {remedy}."
            )

    def _refuse_unless_a_finite_sum(self, x: Array) -> None:
        """Catch by their effects what no layer's type shows, such as functional dropout or a summed loss."""
        rows = np.random.default_rng(0).integers(self.n, size=8)
        value, again = self.oracle(x, rows)[0], self.oracle(x, rows)[0]
        parts = [self.oracle(x, row)[0] for row in rows[:, None]]
        if not np.isfinite(value):
            raise ValueError("The loss is not finite at the module's present parameters.")
        eps, size = float(np.finfo(x.dtype).eps), np.abs(parts).max()
        if abs(value - again) > 16 * eps * size:
            raise ValueError(
                "The same samples gave two losses, so f_i is no fixed function: call module.eval()."
            )
        if abs(value - np.mean(parts)) > np.sqrt(eps) * size:
            raise ValueError(
                "A batch's loss is not the mean of its samples' losses: "
                "use reduction='mean' without class weights, and no layer that mixes samples."
            )
