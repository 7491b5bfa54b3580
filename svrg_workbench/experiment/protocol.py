"""What is run: the paper's settings for each data set, and the size of each profile."""

import math
from dataclasses import dataclass
from typing import Literal

from svrg_workbench.experiment.network_run import PASSES_PER_EPOCH
from svrg_workbench.experiment.sweeps.grid import Axis, Grid

Profile = Literal["quick", "paper"]
Activation = Literal["sigmoid", "tanh", "softplus", "relu"]

METHODS = {"sgd": "SGD, fixed step", "sgd-t-inverse": "SGD, t-inverse", "svrg": "SVRG"}

# The steps are tuned with this seed and judged with the seeds after it, so a lucky winner gains nothing.
TUNING_SEED = 0


@dataclass(frozen=True)
class Setting:
    """A data set's l2 and warm start, which are the paper's, and where the searches start, which is not."""

    title: str
    size: int  # Rows times features.
    l2: float
    warm_start: int
    fixed_step: float
    first_step: float
    tail: float
    svrg_step: float

    def grids(self) -> dict[str, Grid]:
        """Five candidates for each method.

        The t-inverse step is 1/(1/first + pass/tail). Its two ends act on the loss almost separately,
        whereas the paper's eta_0 and eta' have a diagonal valley, in which a search along axes stalls.
        """
        return {
            "sgd": Grid(Axis(self.fixed_step)),
            "sgd-t-inverse": Grid(Axis(self.first_step, factor=3, reach=1), Axis(self.tail, reach=1)),
            "svrg": Grid(Axis(self.svrg_step)),
        }


SETTINGS = {
    "mnist-5k": Setting("mnist-5k", 4_000 * 784, 1e-3, 10, 0.1, 0.6, 3.2, 0.2),
    "mnist": Setting("MNIST", 60_000 * 784, 1e-3, 10, 0.02, 0.3, 0.8, 0.2),
    "cifar-10": Setting("CIFAR-10", 50_000 * 3_072, 1e-3, 10, 0.005, 0.06, 0.2, 0.02),
    "stl-10": Setting("STL-10", 5_000 * 27_648, 1e-2, 20, 0.002, 0.01, 0.05, 0.004),
}


@dataclass(frozen=True)
class Size:
    datasets: tuple[str, ...]
    passes: int
    tuning_passes: int
    seeds: int


PROFILES: dict[Profile, Size] = {
    "quick": Size(("mnist-5k",), passes=40, tuning_passes=40, seeds=3),
    "paper": Size(("mnist", "cifar-10", "stl-10"), passes=150, tuning_passes=50, seeds=3),
}


@dataclass(frozen=True)
class Protocol:
    """Everything but the data that decides the results on one data set."""

    l2: float
    warm_start: int
    activation: Activation
    passes: int
    tuning_passes: int
    seeds: int


def protocol_for(name: str, size: Size, activation: Activation = "sigmoid") -> Protocol:
    """Every method stops where an epoch of SVRG ends, so that all get the same number of oracle calls.

    >>> protocol_for("mnist", PROFILES["paper"]).passes, protocol_for("stl-10", PROFILES["paper"]).passes
    (151, 152)
    """
    setting = SETTINGS[name]

    def at_epoch_end(parameter: str, passes: int) -> int:
        if passes <= setting.warm_start:
            raise ValueError(
                f"{parameter} is {passes}, but must exceed the {setting.warm_start} of {name}'s warm start."
            )
        epochs = math.ceil((passes - setting.warm_start) / PASSES_PER_EPOCH)
        return setting.warm_start + epochs * PASSES_PER_EPOCH

    passes = at_epoch_end("passes", size.passes)
    tuning_passes = min(passes, at_epoch_end("tuning_passes", size.tuning_passes))
    return Protocol(setting.l2, setting.warm_start, activation, passes, tuning_passes, size.seeds)
