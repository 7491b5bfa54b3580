"""Monitoring: what a run looks like along the way. None of it is charged, and none of it moves an iterate."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import TypeAlias

import numpy as np

from solvers.checks import Array
from solvers.finite_sum import FiniteSum, Snapshot

BLOW_UP = 1e12
"""A loss above this many times max(1, |first loss|) counts as divergence."""


@dataclass(frozen=True, eq=False)
class State:
    """What `observe` is shown at each row of the trace. The arrays are its own to keep."""

    iteration: int
    ifo: int
    x: Array
    loss: float
    gradient: Array
    snapshot: Array | None
    """The snapshot used by the step that led to x: at the end of an epoch, still that epoch's."""
    memory: Array | None
    """The direction of the step that led to x (SARAH, PAGE), or the table after it (SAGA)."""


Observer: TypeAlias = Callable[[State], Mapping[str, float] | None]


class Diverged(Exception):
    """Ends a run early. The driver turns it into a result."""


class Monitor:
    """Keeps the trace, and the latest full pass so that the trace and the method share it."""

    def __init__(self, problem: FiniteSum, observe: Observer | None) -> None:
        self.problem = problem
        self.observe = observe
        self.rows: list[dict[str, float]] = []
        self._latest: Snapshot | None = None

    def full_pass(self, x: Array) -> Snapshot:
        # On short vectors, bytes compare many times faster than arrays.
        if self._latest is None or self._latest.x.tobytes() != x.tobytes():
            self._latest = self.problem.snapshot(x.copy())
        return self._latest

    def record(
        self, x: Array, iteration: int, ifo: int, snapshot: Array | None, memory: Array | None
    ) -> None:
        _, loss, gradient, _ = self.full_pass(x)
        wide = gradient.astype(np.float64, copy=False)
        norm = float(wide.dot(wide))
        if not (math.isfinite(loss) and math.isfinite(norm)):
            if not self.rows:
                raise ValueError(f"The oracle must be finite at x0, but f = {loss} and |grad f|^2 = {norm}.")
            raise Diverged("the loss or its gradient is no longer finite")
        row = {
            "iteration": iteration,
            "ifo": ifo,
            "passes": ifo / self.problem.n,
            "loss": loss,
            "grad_norm_sq": norm,
        }
        if (error := self.problem.test_error(x)) is not None:
            row["test_error"] = error
        if self.observe is not None:
            kept = [None if array is None else array.copy() for array in (snapshot, memory)]
            extra = self.observe(State(iteration, ifo, x.copy(), loss, gradient.copy(), *kept))
            if isinstance(extra, Mapping):
                row.update(extra)
        self.rows.append(row)
        if loss > BLOW_UP and loss > BLOW_UP * abs(self.rows[0]["loss"]):
            raise Diverged(f"the loss went from {self.rows[0]['loss']:.3g} to {loss:.3g}")

    def columns(self) -> dict[str, Array]:
        """The trace. A column that `observe` left out of a row is NaN there."""
        names = dict.fromkeys(chain.from_iterable(self.rows))
        return {name: np.array([row.get(name, math.nan) for row in self.rows]) for name in names}
