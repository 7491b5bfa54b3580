"""Sweeps through a real `dask scheduler` and real `dask worker` processes, all on loopback."""

import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from socket import socket

import pytest
from small_experiment import gated_curves, made, run, task
from toy_runs import TASKS, Rows, draw, wait_for

from svrg_workbench.experiment.network_run import curves
from svrg_workbench.experiment.sweeps import Sweep, workers
from svrg_workbench.experiment.sweeps.store import Store

distributed = pytest.importorskip("distributed")


class Cluster:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.processes = folder, stack, {}
        self.file = folder / "scheduler.json"
        self.start("scheduler", "--port", "0")
        wait_for(lambda: self.file.exists() and self.file.read_text().endswith("}"))
        self.address = json.loads(self.file.read_text())["address"]

    def start(self, *arguments):
        private = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(sys.path),
            "GATE": str(self.folder),
            "SVRG_CACHE": str(self.folder / "workers-store"),
            "DASK_TEMPORARY_DIRECTORY": str(self.folder),
        }
        command = [sys.executable, "-m", "dask", *arguments, *private, "--scheduler-file", self.file]
        process = self.stack.enter_context(subprocess.Popen(command, env=environment, cwd=self.folder))
        self.stack.callback(process.kill)
        self.processes[process.pid] = process

    def add_workers(self, count, in_all):
        for _ in range(count):
            self.start("worker", "--no-nanny", "--nthreads", "1")
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(in_all, timeout=200)

    def run_with_a_kill(self, function, data, tasks, replace=False):
        """Kill a worker in the middle of a run, which it cannot finish before the gate opens."""

        def kill():
            try:
                waiting = wait_for(lambda: next(self.folder.glob("*.waiting"), None))
                if replace:
                    self.add_workers(1, in_all=2)
                victim = self.processes[int(waiting.stem)]
                victim.kill()
                return victim.wait()
            finally:
                (self.folder / "open").touch()

        with ThreadPoolExecutor(1) as thread, Sweep(scheduler=self.address) as sweep:
            status = thread.submit(kill)
            records = sweep.run(function, data, tasks)
        assert status.result() < 0
        return records


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(tmp_path, stack)


@pytest.mark.slow
def test_dask_gives_the_serial_numbers_with_one_of_two_workers_killed_midway(cluster):
    tasks = [task(seed=seed, warm_start=None if seed % 2 else 10) for seed in range(5)]
    with Sweep(1) as sweep:
        serial = sweep.run(curves, made(), tasks), run()
    shutil.rmtree(Store().folder)
    cluster.add_workers(2, in_all=2)
    assert (cluster.run_with_a_kill(gated_curves, made(), tasks), run(scheduler=cluster.address)) == serial
    assert not (cluster.folder / "workers-store").exists()


@pytest.mark.slow
def test_a_cluster_without_workers_or_the_package_is_named_and_lost_data_is_sent_again(cluster, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(workers, "WORKER_SECONDS", 0.1)
        with pytest.raises(OSError, match=r"No worker.*`dask worker`"):
            run(scheduler=cluster.address)
        patch.setattr(workers, "DISTRIBUTION", "not-installed-here")
        with pytest.raises(ValueError, match="Install not-installed-here"):
            run(scheduler=cluster.address)

    # The only worker holds the only copy of the data, and dies once an empty one has joined.
    cluster.add_workers(1, in_all=1)
    records = cluster.run_with_a_kill(draw, Rows(), TASKS[3:4], replace=True)
    assert records[0]["mean"] == draw(Rows(), TASKS[3])["mean"]


def test_an_absent_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.1)
    with socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(OSError, match=r"No Dask scheduler answers at 127\.0\.0\.1"):
            run(scheduler=f"127.0.0.1:{closed.getsockname()[1]}")
