"""Runs for the tests of sweeps, in a module that worker processes can import."""

import os
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import psutil
from threadpoolctl import threadpool_info

from svrg_workbench.experiment.sweeps import Sweep


@dataclass(frozen=True)
class Rows:
    digest: str = "rows"
    values: np.ndarray = field(default_factory=lambda: np.arange(300_000.0))


@dataclass(frozen=True)
class Draw:
    seed: int
    cost: float = 1.0


TASKS = [Draw(seed) for seed in range(6)]


def wait_at_gate(number):
    """From the fourth run on, sign in at the folder that GATE names and wait until it is opened."""
    if number >= 3 and (gate := os.environ.get("GATE")):
        Path(gate, f"{os.getpid()}.waiting").touch()
        wait_for(Path(gate, "open").exists)


def wait_for(condition, seconds=200):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def draw(data, task):
    wait_at_gate(task.seed)
    return {"mean": np.random.default_rng(task.seed).choice(data.values, 10).mean(), "pair": (1, 2)}


def describe_worker(data, task):
    threads = [pool["num_threads"] for pool in threadpool_info()]
    return {"pid": os.getpid(), "file": str(getattr(data.values, "filename", "")), "threads": max(threads)}


def die(data, task):
    os._exit(1)


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def command():
    with Sweep(int(sys.argv[1])) as sweep:
        sweep.run(draw, Rows(), TASKS)
