import errno
import io
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress

import joblib
import psutil
import pytest
from toy_runs import TASKS, Draw, Rows, describe_worker, die, draw, has_ended, wait_for

from svrg_workbench.experiment.sweeps import Sweep
from svrg_workbench.experiment.sweeps import sweep as sweep_module
from svrg_workbench.experiment.sweeps.store import Store

EXPECTED = [{**draw(Rows(), task), "pair": [1, 2]} for task in TASKS]


def run(jobs=1, data=None, tasks=TASKS):
    with Sweep(jobs) as sweep:
        return sweep.run(draw, data or Rows(), tasks), sweep.computed


def entries():
    return sorted(Store().folder.glob("*.json"))


@pytest.fixture
def start(tmp_path):
    """Start the sweep as a command of its own, whose fourth run waits at the gate in tmp_path."""
    started = []

    def start_command(jobs):
        command = [sys.executable, "-c", "import toy_runs; toy_runs.command()", str(jobs)]
        environment = {**os.environ, "GATE": str(tmp_path), "JOBLIB_TEMP_FOLDER": str(tmp_path)}
        started.append(subprocess.Popen(command, env=environment, start_new_session=True))
        return started[-1]

    yield start_command
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_second_call_computes_nothing(jobs):
    assert run(jobs) == (EXPECTED, 6)
    assert run(jobs) == (EXPECTED, 0)


def test_other_parameters_data_or_code_reuse_nothing(monkeypatch):
    run()
    assert run(tasks=[Draw(0), Draw(9)])[1] == 1
    assert run(data=Rows(digest="other rows"))[1] == 6
    monkeypatch.setattr(sweep_module, "code_digest", lambda function: "an edited solver")
    assert run()[1] == 6


def test_a_damaged_entry_is_recomputed():
    run()
    entries()[0].write_text("{")
    assert run() == (EXPECTED, 1)
    assert run() == (EXPECTED, 0)


def test_workers_map_one_copy_of_the_data_and_use_one_thread():
    with Sweep(2) as sweep:
        workers = sweep.run(describe_worker, Rows(), TASKS)
    assert os.getpid() not in {worker["pid"] for worker in workers}
    [file] = {worker["file"] for worker in workers}
    assert "joblib" in file
    assert {worker["threads"] for worker in workers} == {1}


@pytest.mark.parametrize(("how", "jobs"), [(signal.SIGINT, 2), (signal.SIGKILL, 1)])
@pytest.mark.slow
def test_an_interrupted_sweep_loses_only_the_runs_in_flight(start, how, jobs):
    process = start(jobs)
    wait_for(lambda: len(entries()) == 3)
    os.killpg(process.pid, how)
    assert process.wait(timeout=60) == -how
    assert run() == (EXPECTED, 3)


@pytest.mark.slow
def test_workers_end_with_a_killed_command(start, tmp_path):
    process = start(2)
    wait_for(lambda: len(list(tmp_path.glob("*.waiting"))) == 2)
    children = psutil.Process(process.pid).children(recursive=True)
    assert {int(path.stem) for path in tmp_path.glob("*.waiting")} <= {child.pid for child in children}
    process.kill()
    wait_for(lambda: all(map(has_ended, children)), seconds=60)
    assert not list(tmp_path.glob("joblib*"))


def test_two_commands_at_once_do_not_collide(start, tmp_path):
    processes = [start(1), start(1)]
    wait_for(lambda: len(list(tmp_path.glob("*.waiting"))) == 2)
    (tmp_path / "open").touch()
    assert [process.wait(timeout=60) for process in processes] == [0, 0]
    assert run() == (EXPECTED, 0)
    assert sorted(Store().folder.iterdir()) == entries()


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_full_disk_is_named_and_the_sweep_resumes(monkeypatch, jobs):
    def sync(descriptor):
        if len(entries()) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", sync)
        with pytest.raises(OSError, match=r"No space left.*SVRG_CACHE.*resume"):
            run(jobs)
    assert sorted(Store().folder.iterdir()) == entries()
    assert run() == (EXPECTED, 4)


def test_no_room_for_the_shared_data_is_named(monkeypatch):
    def dump(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(joblib._memmapping_reducer, "dump", dump)
    with pytest.raises(OSError, match="JOBLIB_TEMP_FOLDER"):
        run(2)


def test_a_killed_worker_is_named():
    with Sweep(2) as sweep, pytest.raises(OSError, match=r"worker was killed.*resume"):
        sweep.run(die, Rows(), TASKS)


def test_a_worker_with_other_code_stores_nothing(monkeypatch):
    monkeypatch.setattr(sweep_module, "code_digest", lambda function: "an edited solver")
    with pytest.raises(ValueError, match="other solver code"):
        run(2)
    assert entries() == []


def test_progress_counts_the_work_still_to_come():
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    terminal = Terminal()
    with Sweep(1, progress=terminal) as sweep:
        sweep.expect(18)
        sweep.run(draw, Rows(), TASKS, "digits")
    assert re.search(r"digits, 6/6:  25%.* so far, \d\d:\d\d left", terminal.getvalue())
