"""Any PyTorch module, loss and tensors as a finite sum. PyTorch is imported only when one is made."""

from solvers.problems.pytorch.torch_sum import TorchSum

__all__ = ["TorchSum"]
