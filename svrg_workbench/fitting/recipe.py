"""A method by its name, with whatever the user has said of its parameters."""

from dataclasses import dataclass
from functools import cache
from inspect import signature
from typing import Any

from solvers import Method, WarmStart
from solvers.checks import nonnegative, positive
from solvers.methods import catalogue

METHODS = {id: title for id, (title, _) in catalogue.METHODS.items()}
_SOLVERS = {id: kind for id, (_, kind) in catalogue.METHODS.items()}
_FURTHER = "epoch_length", "restart_length", "probability", "decay", "c"
EPOCHS_A_RESTART = 2


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


@cache
def _takers(name: str) -> list[str]:
    """The methods that have this parameter. SGD with a decay goes by an id of its own."""
    return [
        id for id in METHODS if name in signature(_SOLVERS[id]).parameters and (id, name) != ("sgd", "decay")
    ]


@dataclass(frozen=True)
class Recipe:
    """None stands for a parameter that is still to be chosen, or that the method does not have."""

    method: str
    passes: float
    step: float | None = None
    batch: int = 1
    warm_start: float = 0.0
    warm_step: float | None = None
    epoch_length: int | None = None
    restart_length: int | None = None
    probability: float | None = None
    decay: float | None = None
    c: float | None = None

    def __post_init__(self) -> None:
        self._check_method()
        if nonnegative("--warm-start", self.warm_start) >= positive("--passes", self.passes):
            raise ValueError(
                f"The passes ({self.passes:g}) include the warm start ({self.warm_start:g}); give more."
            )
        if self.warm_step is not None and not self.warm_start:
            raise ValueError("--warm-step is the warm start's step; give --warm-start PASSES too.")

    def _check_method(self) -> None:
        if self.method not in METHODS:
            raise ValueError(
                f"There is no method {self.method!r}; choose from {', '.join(METHODS)}, or name a .py file."
            )
        for name in _FURTHER:
            if getattr(self, name) is not None and self.method not in (takers := _takers(name)):
                raise ValueError(f"{flag(name)} is for {', '.join(takers)}; leave it out for {self.method}.")
        if self.probability is not None and not 0 < self.probability <= 1:
            raise ValueError(f"The probability must be above 0 and at most 1, not {self.probability:g}.")

    @property
    def title(self) -> str:
        return METHODS[self.method]

    def lacks(self, name: str) -> bool:
        return self.method in _takers(name) and getattr(self, name) is None

    def parameters(self) -> dict[str, Any]:
        """The step and the batch, and the further parameters of this method."""
        names = (name for name in ("step", "batch", *_FURTHER) if self.method in _takers(name))
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def usual_parameters(self) -> dict[str, Any]:
        """Those with the names of the built-in methods' parameters, which are safe as keys of a result."""
        return self.parameters()

    def settings(self) -> list[str]:
        return [f"{name.replace('_', ' ')} {value:.6g}" for name, value in self.parameters().items()]

    def solver(self) -> Method:
        return _SOLVERS[self.method](**self.parameters())

    def warm(self) -> WarmStart | None:
        usual = self.usual_parameters()
        step, batch = usual.get("step") if self.warm_step is None else self.warm_step, usual.get("batch")
        if not self.warm_start or step is None:
            return None
        return WarmStart(self.warm_start, step, batch if isinstance(batch, int) else self.batch)
