"""Where runs are computed: on this machine's cores, or on a Dask cluster."""

import os
import signal
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack
from importlib import metadata
from pickle import PicklingError
from typing import Any

import joblib
from joblib.executor import MemmappingExecutor
from joblib.externals.loky import get_reusable_executor
from joblib.parallel import LokyBackend
from threadpoolctl import threadpool_limits

from svrg_workbench.experiment.sweeps.store import Record
from svrg_workbench.lifeline import end_with

Job = Callable[[Any], Record]
Finished = Generator[tuple[int, Record], None, None]

RESUME = "the finished runs are stored, and the same command will resume"
CONNECT_SECONDS = 10
# A batch system may take a while to start the first worker.
WORKER_SECONDS = 60
DISTRIBUTION = "svrg-workbench"


def _numbered(number: int, job: Job, data: object) -> tuple[int, Record]:
    return number, job(data)


def _start_worker(parent: int) -> None:
    # An interrupt reaches the whole process group. It is the parent's to handle, and it ends the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with(parent)


class _Backend(LokyBackend):  # type: ignore[misc]
    """joblib passes an initializer on by itself only from version 1.5."""

    def configure(self, *arguments: Any, **options: Any) -> Any:
        return super().configure(*arguments, **options, initializer=_start_worker, initargs=(os.getpid(),))


def _dismiss_workers() -> None:
    """joblib would keep its processes, and their copy of the data, for as long as a notebook stays open."""
    executor = get_reusable_executor(reuse=True)
    if isinstance(executor, MemmappingExecutor):
        executor.terminate(kill_workers=True)


class Cores:
    """Worker processes that map one read-only copy of the data's arrays into memory."""

    def __init__(self, jobs: int | None, cleanup: ExitStack) -> None:
        # One job runs in this process, whose own number of BLAS threads is put back afterwards.
        cleanup.enter_context(threadpool_limits(1))
        if joblib.effective_n_jobs(jobs or -1) > 1:
            cleanup.callback(_dismiss_workers)
        self._parallel = cleanup.enter_context(
            joblib.Parallel(
                jobs or -1, _Backend(), return_as="generator_unordered", batch_size=1, mmap_mode="r"
            )
        )

    def compute(self, jobs: Mapping[int, Job], data: object) -> Finished:
        """Each job's number and record, as it finishes."""
        try:
            yield from self._parallel(joblib.delayed(_numbered)(*job, data) for job in jobs.items())
        except BrokenExecutor as error:
            raise OSError(f"A worker was killed, perhaps for memory (try fewer jobs); {RESUME}.") from error
        except PicklingError as error:
            raise OSError(
                f"The data could not be shared with the workers (is JOBLIB_TEMP_FOLDER full?); {RESUME}."
            ) from error


class Cluster:
    """Dask workers. Data and records travel over the network, so no disk need be shared."""

    def __init__(self, address: str, cleanup: ExitStack) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            raise ValueError(f"A scheduler needs Dask: install {DISTRIBUTION}[dask].") from error
        self._address = address
        self._sent: tuple[object, Any] | None = None
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise OSError(
                f"No Dask scheduler answers at {address}; check the address, or run `dask scheduler`."
            ) from error
        self._client = cleanup.enter_context(client)
        try:
            client.run_on_scheduler(metadata.version, DISTRIBUTION)
            client.run(metadata.version, DISTRIBUTION)
        except metadata.PackageNotFoundError as error:
            raise ValueError(
                f"Install {DISTRIBUTION} for the scheduler at {address} and all its workers."
            ) from error

    def compute(self, jobs: Mapping[int, Job], data: object) -> Finished:
        """Each job's number and record, as it finishes.

        Dask repeats the jobs of a lost worker by itself, but cancels them if the last copy of the data
        went with it. The data is then sent again.
        """
        from distributed import KilledWorker, as_completed

        left = dict(jobs)
        for _attempt in range(3):
            shared = self._send(data)
            futures = [self._client.submit(_numbered, *job, shared, pure=False) for job in left.items()]
            for future in as_completed(futures, loop=self._client.loop):
                try:
                    number, record = future.result()
                except (CancelledError, KilledWorker):
                    continue
                del left[number]
                yield number, record
            if not left:
                return
            self._sent = None
        raise OSError(f"The Dask cluster at {self._address} keeps losing its workers; {RESUME}.")

    def _send(self, data: object) -> Any:
        if self._sent is None or self._sent[0] is not data:
            try:
                [shared] = self._client.scatter([data], broadcast=True, hash=False, timeout=WORKER_SECONDS)
            except (OSError, RuntimeError, CancelledError) as error:
                raise OSError(
                    f"No worker of the Dask scheduler at {self._address} took the data (start one with "
                    f"`dask worker`); {RESUME}."
                ) from error
            self._sent = data, shared
        return self._sent[1]
