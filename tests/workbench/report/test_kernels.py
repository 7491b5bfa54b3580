"""Kernels in awkward surroundings, and when their command ends."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from toy_runs import has_ended, wait_for

from svrg_workbench.report import NotebookFailed, catalogue, publish
from svrg_workbench.report.kernels import Kernel


def toy(source):
    kernel = {"name": "python3", "language": "python", "display_name": "Python"}
    return new_notebook(cells=[new_code_cell(source)], metadata={"kernelspec": kernel})


def execute(source):
    with Kernel() as kernel:
        return kernel.execute("toy", toy(source), {})


def test_notebooks_in_one_kernel_share_modules_but_no_variables_or_inputs(monkeypatch):
    sources = {
        "theory": "import sys; sys.proved = True",
        "complexity": "import sys as s; print(s.proved, 'sys' in globals(), len(In))",
    }
    monkeypatch.setattr(catalogue, "template", lambda name: toy(sources[name]))
    before = psutil.Process().children()
    executed = publish.execute({"complexity": {}, "theory": {}})
    [cell] = executed["complexity"].cells
    assert (cell.outputs[0].text, cell.execution_count) == ("True False 2\n", 1)
    assert list(executed) == ["complexity", "theory"]
    assert set(psutil.Process().children()) <= set(before)


@pytest.mark.slow
def test_a_failure_in_one_kernel_stops_the_other_and_the_notebooks_that_wait(monkeypatch, tmp_path):
    def sign(name):
        return f"open({str(tmp_path / name)!r}, 'w').close()"

    sources = {
        "theory": f"import os, time\nwhile not os.listdir({str(tmp_path)!r}): time.sleep(0.02)\n1 / 0",
        "convex": sign("convex"),
        "network": f"import time; {sign('network')}; time.sleep(600)",
    }
    monkeypatch.setattr(catalogue, "template", lambda name: toy(sources[name]))
    with pytest.raises(NotebookFailed, match=r"theory.*ZeroDivisionError"):
        publish.execute({name: {} for name in sources}, jobs=2)
    assert [path.name for path in tmp_path.iterdir()] == ["network"]


def test_a_temporary_folder_too_long_for_a_socket(tmp_path, monkeypatch):
    (folder := tmp_path / ("é" * 100)).mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", None)
    assert execute("print(6 * 7)").cells[0].outputs[0].text == "42\n"
    assert not list(folder.iterdir())


@pytest.mark.parametrize("moment", ["starting", "running"])
@pytest.mark.slow
def test_a_kernel_ends_with_a_killed_command(tmp_path, moment):
    sign = tmp_path / "running"
    source = f"import time; open({str(sign)!r}, 'w').close(); time.sleep(600)"
    command = subprocess.Popen(
        [sys.executable, "-c", "import sys, test_kernels; test_kernels.execute(sys.argv[1])", source],
        cwd=Path(__file__).parent,
        env=os.environ | {"TMPDIR": str(tmp_path)},
    )

    def kernels():
        children = psutil.Process(command.pid).children()
        return [child for child in children if not has_ended(child) and "-m" in child.cmdline()]

    with command:
        try:
            [kernel] = wait_for(kernels)
            wait_for(lambda: moment == "starting" or sign.exists())
        finally:
            command.kill()
        try:
            assert wait_for(lambda: has_ended(kernel), seconds=60)
        finally:
            if not has_ended(kernel):
                kernel.kill()
