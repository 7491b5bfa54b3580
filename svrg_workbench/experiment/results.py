"""What the experiment measured on one data set."""

import math
import statistics
from dataclasses import dataclass
from typing import Literal

from svrg_workbench.experiment.protocol import Protocol

Measure = Literal["loss", "grad_norm_sq", "test_error"]

MEASURES: dict[Measure, str] = {
    "loss": "Training loss",
    "grad_norm_sq": "Squared gradient norm",
    "test_error": "Test error",
}


@dataclass(frozen=True)
class Curves:
    """One seed's run. SVRG's has the variance ratio and an estimate of L at its last iterate."""

    diverged: bool
    passes: list[float]
    loss: list[float]
    grad_norm_sq: list[float]
    test_error: list[float]
    variance_passes: list[float]
    variance_ratio: list[float]
    smoothness: float | None

    def final(self, measure: Measure) -> float:
        return math.inf if self.diverged else float(getattr(self, measure)[-1])


@dataclass(frozen=True)
class Candidate:
    step: float
    decay: float
    loss: float | None  # None if it diverged.


@dataclass(frozen=True)
class Tuned:
    """A method's search, and a run for each seed with the winner."""

    candidates: list[Candidate]
    widened: int
    at_edge: bool
    step: float
    decay: float
    runs: list[Curves]

    def finals(self, measure: Measure) -> list[float]:
        return [run.final(measure) for run in self.runs]

    def typical(self, measure: Measure) -> float:
        """The mean over seeds at the last pass; geometric for the gradient, which spans decades."""
        average = statistics.geometric_mean if measure == "grad_norm_sq" else statistics.fmean
        return average(self.finals(measure))


@dataclass(frozen=True)
class Result:
    name: str
    digest: str
    n: int
    d: int
    protocol: Protocol
    methods: dict[str, Tuned]

    @property
    def rival(self) -> str:
        """The SGD that the paper would choose: the one with the lower training loss."""
        return min(("sgd", "sgd-t-inverse"), key=lambda method: self.methods[method].typical("loss"))
