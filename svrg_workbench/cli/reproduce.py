"""`svrg reproduce`: the whole report."""

import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from svrg_workbench.cli.data import DataFolder
from svrg_workbench.cli.options import JsonFlag, emit, whole


class Profile(StrEnum):
    quick = "quick"
    paper = "paper"


def reproduce(
    profile: Annotated[
        Profile, typer.Option(help="quick: minutes, no download. paper: the full data sets, up to an hour.")
    ] = Profile.quick,
    out: Annotated[Path, typer.Option(help="Folder for the report.")] = Path("reports"),
    jobs: Annotated[int | None, whole("Processes at a time.  [default: the cores]")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Send the network's runs to this Dask scheduler.")
    ] = None,
    folder: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Prove, run and render everything: does the paper hold?"""
    from svrg_workbench.report.reproduce import write_report

    if folder is not None:
        if not folder.is_dir():
            raise ValueError(f"--data {folder} is not a folder")
        os.environ["SVRG_DATA"] = str(folder)  # The kernels inherit it.
    answer = write_report(out, profile.value, jobs, scheduler)
    index = out / "index.html"
    lines = [answer.headline]
    for heading, sentences in answer.summary.items():
        lines += ["", heading, *(f"  - {sentence}" for sentence in sentences)]
    payload = {"index": str(index), "results": str(out / "results.json"), "failures": answer.failures}
    emit(payload, as_json, *lines, "", f"The report is {index}", ok=not answer.failures)
