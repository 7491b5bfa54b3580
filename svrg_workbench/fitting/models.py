"""From a data set and a model's name to a finite sum and its starting point."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from solvers.checks import Array
from solvers.data import Dataset, Split
from solvers.data.files import require_memory
from solvers.data.samples import listed, quoted
from solvers.data.scaling import scale_warning, standardised, with_intercept
from solvers.problems.linear import LinearModel
from solvers.problems.losses import LOSSES
from solvers.problems.network import Network
from svrg_workbench.experiment.protocol import SETTINGS

MODELS = ("network", *LOSSES)
_LARGEST = 1e30
"""It fits in float32, and its square in float64."""
_BYTES_PER_WEIGHT = 8 * 4
"""A solver keeps about eight vectors of float32."""


@dataclass(frozen=True)
class Model:
    """What the user asked for. None leaves the choice to the data."""

    name: str | None = None
    l2: float | None = None
    nonconvex: float = 0.0
    hidden: int | None = None
    activation: str | None = None
    standardise: bool = False
    intercept: bool = False

    def __post_init__(self) -> None:
        if self.name not in (None, *MODELS):
            raise ValueError(f"There is no model {self.name!r}; choose from {', '.join(MODELS)}.")

    @property
    def regression(self) -> bool | None:
        """Whether numeric labels are to be read as targets."""
        return None if self.name is None else self.name != "network" and not LOSSES[self.name].classifies

    @property
    def has_intercept_column(self) -> bool:
        # Centred columns can fit nothing but a boundary through their mean, unless there is an intercept.
        return self.name != "network" and (self.intercept or self.standardise)

    def settled(self, data: Dataset) -> Self:
        by_labels = {0: "least-squares", 2: "logistic"}.get(len(data.classes), "network")
        name = self.name or by_labels
        papers_l2 = SETTINGS[data.name if data.named else "mnist"].l2
        return replace(self, name=name, l2=papers_l2 * (name == "network") if self.l2 is None else self.l2)


@dataclass(frozen=True)
class Task:
    model: Model
    data: Dataset
    """As the problem sees it: after scaling, and with the intercept's column."""
    problem: LinearModel | Network
    notes: tuple[str, ...]
    """The data's notes, then the model's."""
    warning: str | None

    def start(self, seed: int) -> Array:
        problem = self.problem
        return problem.start(seed) if isinstance(problem, Network) else np.zeros(problem.features.shape[1])


def build(data: Dataset, model: Model) -> Task:
    model = model.settled(data)
    _refuse_huge_numbers(data)
    warning = None if model.standardise else scale_warning(data)
    data = standardised(data) if model.standardise else data
    if model.has_intercept_column:
        data = with_intercept(data)
    problem, note = (_network if model.name == "network" else _linear)(data, model)
    return Task(model, data, problem, (*data.notes, note), warning)


def _refuse_huge_numbers(data: Dataset) -> None:
    for split in filter(None, (data.train, data.test)):
        for values in (split.features, split.labels):
            if (size := float(max(values.max(), -values.min()))) > _LARGEST:
                raise ValueError(
                    f"{data.name} holds a number of size {size:g}, and the limit is {_LARGEST:g}; "
                    "rescale it, or remove it if it marks a missing value."
                )


def _network(data: Dataset, model: Model) -> tuple[Network, str]:
    def arrays(split: Split) -> tuple[Any, Array]:
        return split.features.astype(np.float32, copy=False), split.labels

    if model.nonconvex:
        raise ValueError("The nonconvex regulariser is for the linear models; leave it out.")
    hidden, activation = model.hidden or 100, model.activation or "sigmoid"
    weights = (data.d + len(data.classes)) * hidden
    size = max(weights * _BYTES_PER_WEIGHT, 4 * data.n * (2 * hidden + len(data.classes)))
    require_memory(size, f"A network of {data.d:,} inputs and {hidden:,} hidden units")
    problem = Network(
        *arrays(data.train),
        hidden=hidden,
        l2=model.l2 or 0.0,
        activation=activation,
        classes=len(data.classes),
        test=arrays(data.test) if data.test else None,
    )
    note = f"The model is a network of {hidden} {activation} units, with l2 = {model.l2:g}."
    return problem, note + " ReLU is not smooth, so it is outside the theory." * (not problem.smooth)


def _linear(data: Dataset, model: Model) -> tuple[LinearModel, str]:
    def arrays(split: Split) -> tuple[Any, Array]:
        return split.features, 2.0 * split.labels - 1 if data.classes else split.labels

    if model.hidden or model.activation:
        raise ValueError(f"Hidden units and activations are the network's; leave them out for {model.name}.")
    if len(data.classes) > 2:
        raise ValueError(
            f"{data.name} has {len(data.classes):,} classes ({listed(map(quoted, data.classes))}) and the "
            f"{model.name} model takes two; give --model network, or --model least-squares if the "
            "labels are amounts."
        )
    problem = LinearModel(
        *arrays(data.train),
        str(model.name),
        l2=model.l2 or 0.0,
        nonconvex=model.nonconvex,
        test=arrays(data.test) if data.test else None,
        free_intercept=model.has_intercept_column,
    )
    if not problem.constants.smoothness:
        raise ValueError(f"Every feature of {data.name} is zero, or too small to square; check the file.")
    note = f"The model is linear, with the {model.name} loss and l2 = {model.l2:g}"
    note += f" and a nonconvex regulariser of weight {model.nonconvex:g}" * bool(model.nonconvex)
    if problem.free_intercept and (model.l2 or model.nonconvex):
        note += "; the intercept is not penalised"
    if data.classes:
        note += f"; {quoted(data.classes[0])} is -1 and {quoted(data.classes[1])} is +1"
    return problem, f"{note}. Its components are L-smooth with L = {problem.constants.smoothness:.6g}."
