"""`svrg validate` on several cores: the same output, and no worker left behind."""

import os
import signal
import subprocess
import sys

import psutil
import pytest
from toy_runs import has_ended, wait_for

from svrg_workbench.validation import parallel, suite

forked = pytest.mark.skipif(parallel._START != "fork", reason="Only a forked worker inherits the fault.")

STUCK = """
import os, time
from svrg_workbench.cli import main
from svrg_workbench.validation import suite
suite.validate = lambda jobs: (os.write(1, b"begun\\n"), time.sleep(600))
main()
"""


@pytest.mark.parametrize("start", ["default", pytest.param("spawn", marks=pytest.mark.slow)])
def test_the_command_prints_the_same_for_any_number_of_jobs(svrg, monkeypatch, start):
    if start != "default":
        monkeypatch.setattr(parallel, "_START", start)
    # The sampled check comes last, and is handed out first.
    words = "validate", "sharper-restarts", "page-step", "--json", "--jobs"
    alone = svrg(*words, 1)
    assert [check["evidence"] for check in alone.json["checks"]] == ["moments", "enumeration", "statistical"]
    assert svrg(*words, 2) == alone


@forked
def test_a_killed_worker_ends_the_command_with_a_message(svrg, monkeypatch):
    monkeypatch.setattr(suite, "validate", lambda jobs: os._exit(1))
    done = svrg("validate", "lemma-4", "--jobs", 2)
    assert (done.status, "fewer --jobs" in done.err) == (2, True)


@forked
@pytest.mark.slow
@pytest.mark.parametrize("end", ["ctrl-c", "kill"])
def test_the_workers_end_with_the_command(end):
    words = [sys.executable, "-c", STUCK, "validate", "lemma-1", "--jobs", "2"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(words, start_new_session=True, text=True, **pipes) as command:
        assert [command.stdout.readline() for _ in range(2)] == ["begun\n"] * 2
        workers = psutil.Process(command.pid).children()
        if end == "kill":
            command.kill()
        else:
            os.killpg(command.pid, signal.SIGINT)
        assert wait_for(lambda: all(map(has_ended, workers)), seconds=60)
        assert "Traceback" not in command.communicate(timeout=60)[1]
    assert command.returncode == (-signal.SIGKILL if end == "kill" else 130)
