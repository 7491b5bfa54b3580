"""The suite on several cores. Each job has its own seeds, so it does not matter where or when it runs."""

import os
import signal
import sys
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from functools import cache, partial
from multiprocessing import get_context
from typing import Any, NamedTuple

from tqdm import tqdm

from svrg_workbench.lifeline import end_with
from svrg_workbench.validation import suite
from svrg_workbench.validation.checks import Check

# A forked worker has the imports and the jobs already. Only Linux forks safely.
_START = "fork" if sys.platform == "linux" else "spawn"

_jobs = cache(suite.select)
_progress = partial(tqdm, unit="check", leave=False, disable=None)


class Found(NamedTuple):
    """Checks, and the rows of the exponents that were fitted for them."""

    checks: list[Check]
    exponents: list[dict[str, Any]]


def validate(ids: Sequence[str], workers: int) -> Found:
    """What the jobs for these statements find, in the suite's order."""
    ids = tuple(ids)
    _jobs.cache_clear()  # Their instances remember runs.
    count = len(_jobs(ids))
    if (workers := min(workers, count)) == 1:
        parts = [_run(ids, number) for number in _progress(range(count))]
    else:
        parts = _spread(ids, workers)
    return Found([c for part in parts for c in part.checks], [e for part in parts for e in part.exponents])


def _spread(ids: tuple[str, ...], workers: int) -> list[Found]:
    jobs = _jobs(ids)
    long_first = sorted(range(len(jobs)), key=lambda k: jobs[k].evidence not in ("fit", "statistical"))
    pool = ProcessPoolExecutor(workers, get_context(_START), _start_worker, (os.getpid(),))
    try:
        futures = {number: pool.submit(_run, ids, number) for number in long_first}
        for future in _progress(as_completed(futures.values()), total=len(jobs)):
            future.result()
    except BrokenExecutor:
        raise OSError("A worker was killed, perhaps for memory; try fewer --jobs.") from None
    finally:
        pool.shutdown(cancel_futures=True)
    return [futures[number].result() for number in range(len(jobs))]


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it at once, with no traceback.
    end_with(parent)


def _run(ids: tuple[str, ...], number: int) -> Found:
    """A job is a closure, which cannot be sent to a worker. Its number can."""
    done = suite.validate([_jobs(ids)[number]])
    return Found(done.checks, [exponent.row() for exponent in done.exponents])
