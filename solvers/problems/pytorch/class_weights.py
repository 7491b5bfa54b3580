"""Class weights and ignored targets as a finite sum.

PyTorch's mean cross-entropy is sum_i w_i l_i / sum_i w_i over the batch, where an ignored target has w_i = 0.
That is no mean of functions of one sample. With the whole set's mean weight W it is one: f_i = w_i l_i / W.
The calls are caught inside the loss, so this holds for a loss object, a partial and a lambda alike.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

Divisor: TypeAlias = Callable[[int, Callable[[], float]], float]
"""What to divide by, given the number of the call within the loss and a function for its batch's weight."""


def dividing_by(divisor: Divisor) -> Any:
    """A context in which each mean of `cross_entropy` or `nll_loss` is their sum over the divisor."""
    return _mode()(divisor)


def _total_weight(target: Any, weight: Any, ignore_index: int) -> float:
    counted = target[target != ignore_index].long()
    return float(counted.numel() if weight is None else weight.detach()[counted].cpu().double().sum())


@cache
def _mode() -> Any:
    from torch.nn.functional import cross_entropy, nll_loss
    from torch.overrides import TorchFunctionMode

    class Mode(TorchFunctionMode):  # type: ignore[misc]
        def __init__(self, divisor: Divisor) -> None:
            super().__init__()
            self.divisor, self.calls = divisor, 0

        def __torch_function__(self, function: Any, _: Any, arguments: Any = (), options: Any = None) -> Any:
            options = options or {}
            if function not in (cross_entropy, nll_loss) or not _divides_by_weights(arguments[1], options):
                return function(*arguments, **options)
            total = function(*arguments, **options | {"reduction": "sum"})
            self.calls += 1
            return total / self.divisor(
                self.calls, lambda: _total_weight(arguments[1], options["weight"], options["ignore_index"])
            )

    return Mode


def _divides_by_weights(target: Any, options: dict[str, Any]) -> bool:
    """With probabilities as targets, PyTorch divides by their number."""
    deprecated = options["size_average"] is not None or options["reduce"] is not None
    return options["reduction"] == "mean" and not deprecated and not target.is_floating_point()
