"""A method by its name, with whatever the user has said of its parameters."""

from dataclasses import dataclass
from functools import cache
from inspect import signature

from solvers import Method, WarmStart
from solvers.checks import nonnegative, positive
from solvers.methods import catalogue

METHODS = {id: title for id, (title, _) in catalogue.METHODS.items()}
_SOLVERS = {id: kind for id, (_, kind) in catalogue.METHODS.items()}
_FURTHER = "epoch_length", "restart_length", "probability", "decay", "c"
EPOCHS_A_RESTART = 2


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
        if self.method not in METHODS:
            raise ValueError(f"There is no method {self.method!r}; choose from {', '.join(METHODS)}.")
        for name in _FURTHER:
            if getattr(self, name) is not None and self.method not in (takers := _takers(name)):
                flag = "--" + name.replace("_", "-")
                raise ValueError(f"{flag} is for {', '.join(takers)}; leave it out for {self.method}.")
        if self.probability is not None and not 0 < self.probability <= 1:
            raise ValueError(f"The probability must be above 0 and at most 1, not {self.probability:g}.")
        if nonnegative("--warm-start", self.warm_start) >= positive("--passes", self.passes):
            raise ValueError(
                f"The passes ({self.passes:g}) include the warm start ({self.warm_start:g}); give more."
            )
        if self.warm_step is not None and not self.warm_start:
            raise ValueError("--warm-step is the warm start's step; give --warm-start PASSES too.")

    def lacks(self, name: str) -> bool:
        return self.method in _takers(name) and getattr(self, name) is None

    def parameters(self) -> dict[str, float | int]:
        """The step and the batch, and the further parameters of this method."""
        names = (name for name in ("step", "batch", *_FURTHER) if self.method in _takers(name))
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def solver(self) -> Method:
        return _SOLVERS[self.method](**self.parameters())

    def warm(self) -> WarmStart | None:
        step = self.step if self.warm_step is None else self.warm_step
        return WarmStart(self.warm_start, step, self.batch) if self.warm_start and step is not None else None
