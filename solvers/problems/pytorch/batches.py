"""A module and a loss on rows of the data, at whatever parameters the module holds."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

from solvers.problems.pytorch.class_weights import Divisor, dividing_by


@dataclass
class Batches:
    module: Any
    loss: Callable[[Any, Any], Any]
    inputs: Any
    targets: Any
    rows_at_once: int
    mean_weights: dict[int, float] = field(default_factory=dict)
    """A sample's mean weight in the whole set, for each cross-entropy that the loss takes."""

    def layers(self) -> dict[str, Any]:
        """By name, those of the loss too."""
        of_loss = self.loss.named_modules(prefix="loss()") if hasattr(self.loss, "named_modules") else ()
        return dict([*self.module.named_modules(), *of_loss])

    def mean(self, rows: Any) -> Any:
        """The mean of these rows' f_i, without the l2 term."""
        weights = self.mean_weights

        def divisor(call: int, weigh: Callable[[], float]) -> float:
            return weights[call] * len(rows) if call in weights else weigh()

        return self._loss(rows, divisor if weights else None)

    def weigh(self) -> dict[int, float]:
        """What `mean_weights` must be."""
        import torch

        totals: dict[int, float] = defaultdict(float)

        def divisor(call: int, weigh: Callable[[], float]) -> float:
            totals[call] += (weight := weigh())
            return weight or 1.0

        for rows in torch.arange(len(self.inputs)).split(self.rows_at_once):
            self._loss(rows, divisor)
        return {call: total / len(self.inputs) for call, total in totals.items()}

    def _loss(self, rows: Any, divisor: Divisor | None) -> Any:
        outputs, targets = self.module(self.inputs[rows]), self.targets[rows]
        with dividing_by(divisor) if divisor else nullcontext():
            return self.loss(outputs, targets)
