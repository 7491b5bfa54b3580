"""Run what the store lacks, and store each run as it finishes."""

import json
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from functools import cached_property, partial
from typing import Any, ClassVar, Protocol, Self, TextIO, TypeVar

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from svrg_workbench.experiment.sweeps.store import Record, Store, code_digest
from svrg_workbench.experiment.sweeps.workers import Cluster, Cores


class Data(Protocol):
    @property
    def digest(self) -> str:
        """A hash of the content."""


class Task(Protocol):
    """A dataclass of JSON values: every parameter of one run."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def cost(self) -> float:
        """Proportional to the run's time, for the estimate of the time left."""


D = TypeVar("D", bound=Data)
T = TypeVar("T", bound=Task)


class Sweep:
    """A context in which to run tasks: on `jobs` cores (all by default), or through a Dask `scheduler`.

    Of the runs asked for so far, `computed` were computed and `reused` came from the store; together they
    took `cpu_seconds`, whenever that was.
    """

    def __init__(
        self, jobs: int | None = None, scheduler: str | None = None, progress: TextIO | None = None
    ) -> None:
        self._jobs, self._scheduler, self._stream = jobs, scheduler, progress or sys.stderr
        self._store = Store()
        self._cleanup = ExitStack()
        self._expected = 0.0
        self.computed = self.reused = 0
        self.cpu_seconds = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def expect(self, cost: float) -> None:
        """Add the cost of later calls of `run` to the time left; a negative cost withdraws it."""
        self._expected += cost

    def run(
        self, function: Callable[[D, T], Record], data: D, tasks: Sequence[T], label: str = "runs"
    ) -> list[Record]:
        """`function(data, task)` for each task, in order. The function's module must be importable."""
        code = code_digest(function)
        runs = [{"task": asdict(task), "data": data.digest, "code": code} for task in tasks]
        records = {number: found for number, run in enumerate(runs) if (found := self._store.load(run))}
        self.reused += len(records)
        # The longest first, so that the workers finish together.
        missing = sorted(set(range(len(tasks))) - set(records), key=lambda k: (-tasks[k].cost, k))
        if missing:
            jobs = {number: partial(_compute, function, code, tasks[number]) for number in missing}
            finished = self._workers.compute(jobs, data)
            self._bar.total = self._bar.n + sum(tasks[number].cost for number in missing) + self._expected
            self._bar.set_description_str(f"{label}, {len(records)}/{len(tasks)}")
            try:
                for number, record in finished:
                    self._store.save(runs[number], record)
                    records[number] = record
                    self.computed += 1
                    self._bar.set_description_str(f"{label}, {len(records)}/{len(tasks)}", refresh=False)
                    self._bar.update(min(tasks[number].cost, self._bar.total - self._bar.n))
            finally:
                # joblib warns of the runs that an error abandons, which would bury the error's message.
                with warnings.catch_warnings(action="ignore", category=UserWarning):
                    finished.close()
        self.cpu_seconds += sum(record["cpu_seconds"] for record in records.values())
        return [records[number]["result"] for number in range(len(tasks))]

    @cached_property
    def _workers(self) -> Cores | Cluster:
        if self._scheduler:
            return Cluster(self._scheduler, self._cleanup)
        return Cores(self._jobs, self._cleanup)

    @cached_property
    def _bar(self) -> Any:
        layout = "{desc}: {percentage:3.0f}%|{bar:20}| {elapsed} so far, {remaining} left"
        # A log file gets a line now and then; a terminal gets every run.
        interval = 0 if self._stream.isatty() else 10
        bar = tqdm(
            total=1, file=self._stream, bar_format=layout, smoothing=0, mininterval=interval, miniters=0
        )
        return self._cleanup.enter_context(bar)


def _compute(function: Callable[[D, T], Record], code: str, task: T, data: D) -> Record:
    if code_digest(function) != code:
        raise ValueError(
            "A worker has other solver code, NumPy or Numba than this command; "
            "install the same versions on both, and restart them."
        )
    # Runs are the unit of parallelism, and BLAS threads would also change the order of its sums.
    threadpool_limits(1)
    start = time.thread_time()
    result = function(data, task)
    # Through JSON, so that a fresh result is exactly what the store will give back.
    return {"result": json.loads(json.dumps(result)), "cpu_seconds": time.thread_time() - start}
