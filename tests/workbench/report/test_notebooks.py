"""The templates, their parameters, and what happens when a notebook fails."""

import asyncio
import json
import re
from fractions import Fraction
from importlib import import_module

import nbformat
import pytest
from jupyter_client.manager import AsyncKernelManager
from nbformat.v4 import new_code_cell, new_markdown_cell

from svrg_workbench.report import NotebookFailed, catalogue
from svrg_workbench.report.cells import Count, NotebookParameters, Number, Rational, Text
from svrg_workbench.report.kernels import Kernel
from svrg_workbench.resources import NOTEBOOKS

NAMES = [*catalogue.NAMES, *catalogue.ON_REQUEST]


class Example(NotebookParameters):
    n: Count
    step: Number
    mu: Rational
    label: Text


GOOD = {"n": "6e4", "step": "1e-3", "mu": "1/4", "label": 7}


def test_parameters_are_read_as_people_and_yaml_write_them():
    assert dict(Example.check(GOOD)) == {"n": 60_000, "step": 0.001, "mu": Fraction(1, 4), "label": "7"}


@pytest.mark.parametrize(
    ("name", "value"),
    [("n", 0), ("n", 2.5), ("n", True), ("n", "ten"), ("step", float("nan")), ("mu", [1]), ("seeed", 1)],
)
def test_a_bad_parameter_is_refused_by_name(name, value):
    with pytest.raises(ValueError, match=f"parameter '?{name}"):
        Example.check(GOOD | {name: value})


def test_a_misspelt_parameter_under_plain_papermill_is_refused():
    with pytest.raises(ValueError, match="unknown parameter 'N'"):
        Example.read(GOOD | {"N": 3, "In": ["", "n = 1", "# Parameters\nN = 3\n"]})


def test_every_template_is_in_the_catalogue():
    assert sorted(path.stem for path in NOTEBOOKS.glob("*.ipynb")) == sorted(NAMES)
    assert sorted(catalogue.WORKING_ORDER) == sorted(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_a_template_is_clean_and_declares_exactly_its_parameters(name):
    notebook = catalogue.template(name)
    nbformat.validate(notebook)
    assert notebook.cells[0].source.startswith("# ")
    assert not any(cell.get("outputs") for cell in notebook.cells)
    declared = import_module(f"svrg_workbench.report.chapters.{name.replace('-', '_')}").Parameters
    defaults = catalogue.defaults(name)
    assert set(catalogue.checked(name, defaults)) == set(declared.model_fields)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["theroy"], "theory, complexity"),
        (["theory", "-p", "nn", 3], "'nn'"),
        (["theory", "-p", "n"], "-p KEY VALUE"),
        (["theory", "-p", "n", -3], "-3"),
        (["complexity", "-p", "eps", 0], "1e-30"),
        (["complexity", "-p", "tau", "1/4"], "tau must be at least"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(svrg, tmp_path, arguments, cause):
    finished = svrg("report", *arguments, "--out", tmp_path / "out")
    assert (finished.status, cause in finished.err) == (2, True)
    assert not (tmp_path / "out").exists()


def test_a_folder_that_cannot_be_made_is_named(svrg, tmp_path):
    (tmp_path / "file").touch()
    finished = svrg("report", "theory", "--out", tmp_path / "file" / "out")
    assert (finished.status, "--out" in finished.err) == (2, True)


def test_a_kernel_that_is_stopped_while_it_starts_prints_no_traceback(capfd, monkeypatch):
    kernel, start = Kernel(), AsyncKernelManager.start_kernel

    async def start_and_stop(manager, **options):
        await start(manager, **options)
        await asyncio.sleep(0.2)  # Into its imports.
        kernel.stop()

    monkeypatch.setattr(AsyncKernelManager, "start_kernel", start_and_stop)
    with kernel, pytest.raises(NotebookFailed, match="stopped"):
        kernel.execute("theory", catalogue.template("theory"), {})
    assert "Traceback" not in capfd.readouterr().err


@pytest.fixture
def report_with(svrg, tmp_path, monkeypatch):
    """Render the theory notebook with its body replaced, in a working folder that holds a `solvers.py`."""
    notebook = catalogue.template("theory")
    parameters = next(cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ()))
    monkeypatch.setattr(catalogue, "template", lambda name: notebook)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "solvers.py").write_text("raise RuntimeError('the wrong solvers')")

    def render(*sources):
        notebook.cells = [new_markdown_cell("# Title"), parameters, *map(new_code_cell, sources)]
        return svrg("report", "theory", "-p", "n", "1e3", "--out", "{out}")

    return render


@pytest.mark.slow
def test_a_failed_notebook_fails_the_command_and_leaves_the_last_good_report(report_with, tmp_path):
    def files():
        return {path: path.read_bytes() for path in (tmp_path / "{out}").rglob("*") if path.is_file()}

    good = (
        "import solvers\nfrom svrg_workbench.report.cells import record\nrecord(parameters={'n': n}, k=[1])"
    )
    assert report_with(good, "record(k=[2])").status == 0
    stored = json.loads((tmp_path / "{out}" / "theory.json").read_text())
    assert (stored["format"], stored["reports"]) == (1, {"theory": {"parameters": {"n": 1000}, "k": [1, 2]}})
    before = files()
    for source, status, cause in [
        ("1 / 0", 1, "ZeroDivisionError"),
        ("import sys; sys.exit(0)", 1, "exited"),
        ("import os; os._exit(0)", 1, "died"),
        ("import os, time; os.kill(os.getppid(), 15); time.sleep(600)", 130, ""),
        ("raise ValueError('line 3 is ragged')", 2, "line 3 is ragged"),
    ]:
        finished = report_with(source, "pass")
        assert (finished.status, cause in finished.err, "Traceback" in finished.err) == (status, True, False)
        assert files() == before


def test_a_page_does_not_depend_on_when_text_is_flushed_or_on_what_libraries_say(report_with, tmp_path):
    # A kernel sends printed text five times a second, so a busy machine cuts it at other places.
    finished = report_with(
        "import sys, time\nfrom svrg_workbench.report.cells import record\nrecord(parameters={})",
        "print('one', end='', flush=True); time.sleep(0.3); print(' line')",
        "print('building the font cache', file=sys.stderr)",
    )
    page = (tmp_path / "{out}" / "theory.html").read_text()
    assert re.findall(r'<pre class="printed">(.*?)</pre>', page, re.DOTALL) == ["one line\n"]
    assert "building the font cache" in finished.err
