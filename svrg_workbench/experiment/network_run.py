"""One run of the network. This file is part of every stored run's key, so it holds nothing else."""

import math
from dataclasses import dataclass
from itertools import count
from typing import Any

from solvers import SGD, SVRG, Network, Result, State, WarmStart, minimize
from solvers.data import Dataset
from svrg_workbench.experiment.sweeps.store import Record

HIDDEN = 100
BATCH = 10
# An epoch of m = n/b steps costs a full gradient and 2b calls a step.
PASSES_PER_EPOCH = 3

# Monitoring is not charged to a method, but it takes time: about a pass a row, and two for a variance.
ROWS = 16
ROWS_PER_VARIANCE = 2


@dataclass(frozen=True)
class Training:
    """SVRG after `warm_start` passes of SGD with the same step, or SGD alone if `warm_start` is None."""

    step: float
    decay: float
    warm_start: int | None
    passes: int
    seed: int
    l2: float
    activation: str
    size: int  # Rows times features.

    @property
    def cost(self) -> float:
        return self.passes * self.size


def final_loss(data: Dataset, task: Training) -> Record:
    """A tuning run: the training loss at the last pass, or None after divergence."""
    network = _network(data, task)
    result = _minimize(network, task, record_every=0)
    loss = math.inf if result.diverged else network.snapshot(result.x).value
    return {"loss": loss if math.isfinite(loss) else None}


def curves(data: Dataset, task: Training) -> Record:
    """A run with its trace, as the fields of `Curves`."""
    network, test, is_svrg = _network(data, task), data.test, task.warm_start is not None
    if test is None:
        raise ValueError(f"The experiment reports the test error, and {data.name} has no test set.")
    variance_passes, variance_ratio, svrg_rows = [], [], count()

    def observe(state: State) -> dict[str, float]:
        if state.snapshot is not None and next(svrg_rows) % ROWS_PER_VARIANCE == 0:
            svrg, sgd = network.variances(state.x, state.snapshot, BATCH)
            if sgd > 0 and math.isfinite(svrg / sgd):
                variance_passes.append(state.ifo / data.n)
                variance_ratio.append(svrg / sgd)
        return {"test_error": network.error(state.x, test.features, test.labels)}

    # n/b steps are a pass of SGD, or an epoch of SVRG.
    stride = max(1, task.passes // (ROWS * PASSES_PER_EPOCH if is_svrg else ROWS))
    result = _minimize(network, task, record_every=stride * (data.n // BATCH), observe=observe)
    estimate = is_svrg and network.smooth and not result.diverged
    return {
        "diverged": result.diverged,
        **{name: result.trace[name].tolist() for name in ("passes", "loss", "grad_norm_sq", "test_error")},
        "variance_passes": variance_passes,
        "variance_ratio": variance_ratio,
        "smoothness": network.estimate_smoothness(result.x, seed=task.seed) if estimate else None,
    }


def _network(data: Dataset, task: Training) -> Network:
    features, labels, classes = data.train.features, data.train.labels, len(data.classes)
    return Network(features, labels, hidden=HIDDEN, l2=task.l2, activation=task.activation, classes=classes)


def _minimize(network: Network, task: Training, **monitoring: Any) -> Result:
    if task.warm_start is None:
        method: SGD | SVRG = SGD(step=task.step, batch=BATCH, decay=task.decay)
        warm_start = None
    else:
        method = SVRG(step=task.step, epoch_length=network.n // BATCH, batch=BATCH)
        warm_start = WarmStart(task.warm_start, task.step, BATCH)
    x0 = network.start(task.seed)
    return minimize(
        network, x0, method, passes=task.passes, seed=task.seed, warm_start=warm_start, **monitoring
    )
