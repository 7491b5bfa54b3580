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

from svrg_workbench.report.kernels import Kernels


def execute(source):
    kernel = {"name": "python3", "language": "python", "display_name": "Python"}
    return Kernels().execute(
        "toy", new_notebook(cells=[new_code_cell(source)], metadata={"kernelspec": kernel}), {}
    )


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
