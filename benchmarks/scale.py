"""A worker's memory at the paper's full sizes, and how running and reading grow with the rows."""

import multiprocessing
import re
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks import reading
from benchmarks.harness import Row, best_times
from benchmarks.network_task import BATCH, CLASSES, Task
from solvers import SVRG, Network, WarmStart, minimize
from solvers.checks import Array

HEADER = ("What", "Measured", "Target", "")
SHAPES = (60_000, 784), (50_000, 3072), (5000, 27_648)
STATUS = Path("/proc/self/status")
MB = 1e6


def rows() -> Iterator[Row]:
    small, large = Task.of_shape(6000, 784), Task.of_shape(60_000, 784)
    for work, run in {"SVRG epoch": Task.svrg, "SGD pass": Task.sgd}.items():
        ratio = _growth(run, small, large)
        cells = f"{work}, 60,000 rows against 6,000", f"{ratio:.1f}x the time", "8x to 13x"
        yield Row(cells, 8 <= ratio <= 13)
    for n, d in SHAPES:
        yield from _memory_rows(n, d)
    yield from reading.rows()


def _growth(run: Callable[[Task], Array], small: Task, large: Task) -> float:
    """The small task is timed ten times over, since a short timing finds the machine's quiet spells."""
    run(small)
    ten_small, one_large = best_times([lambda: [run(small) for _ in range(10)][-1], lambda: run(large)])
    return float(10 * one_large / ten_small)


def _memory_rows(n: int, d: int) -> Iterator[Row]:
    data, name = 4 * n * d / MB, f"a worker, {n:,} x {d:,}"
    if not STATUS.exists():
        yield Row((f"Peak memory of {name}", "not run: needs Linux", ""), None)
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "features.npy")
        np.save(path, np.random.default_rng(0).random((n, d), np.float32))
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            peak, shared = pool.submit(_worker, path).result()
    limit = 1.3 * data + 500
    yield Row((f"Peak memory of {name}", f"{peak:,.0f} MB", f"at most {limit:,.0f} MB"), peak <= limit)
    cells = "of which mapped from files, and so shared", f"{shared:,.0f} MB", f"all {data:,.0f} MB of data"
    yield Row(cells, shared >= data and peak - shared <= limit - data)


def _worker(path: Path) -> tuple[float, float]:
    """Do what a run of the experiment does. Return the peak memory, and how much of it is page cache."""
    features = np.load(path, mmap_mode="r")
    labels = np.arange(len(features)) % CLASSES
    network, step = Network(features, labels, test=(features[:2000], labels[:2000])), 1e-3
    method, start = SVRG(step, network.n // BATCH, BATCH), network.start()
    result = minimize(network, start, method, passes=7, warm_start=WarmStart(1, step, BATCH))
    network.variances(result.x, start, BATCH)
    network.estimate_smoothness(result.x)
    # getrusage would report the parent's peak, which a new process inherits.
    size = {key: 1024 * int(kib) / MB for key, kib in re.findall(r"(\w+):\s+(\d+) kB", STATUS.read_text())}
    return size["VmHWM"], size["RssFile"] + size["RssShmem"]
