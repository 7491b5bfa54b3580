"""A run's trace as rows, as CSV and as a picture."""

import csv
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from solvers.checks import Array

Trace = Mapping[str, Array]

MEASURES = {"loss": "training loss", "grad_norm_sq": r"$\|\nabla f\|^2$", "test_error": "test error"}
PICTURES = (".png", ".pdf", ".svg")


def rows(trace: Trace) -> list[dict[str, float | None]]:
    """The test error is None where there is no test set."""
    names = ("passes", *MEASURES)
    columns = [trace[name].tolist() if name in trace else [None] * len(trace["passes"]) for name in names]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def check_outputs(table: Path | None, picture: Path | None, model: Path | None, inputs: list[Path]) -> None:
    """Refuse, before a long run, what could not or should not be written after it."""
    if picture and picture.suffix.lower() not in PICTURES:
        raise ValueError(f"{picture} must end in one of {', '.join(PICTURES)}.")
    if model and model.suffix.lower() != ".npz":
        raise ValueError(f"{model} must end in .npz.")
    for flag, other in {"--plot": picture, "--save": model}.items():
        if table and other and table.resolve() == other.resolve():
            raise ValueError(f"--trace and {flag} both name {table}; give each its own file.")
    for path in filter(None, (table, picture, model)):
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(f"{path} cannot be written; name a file in a folder that exists.")
        # A model is written beside its place and then moved there.
        needed = [path] * path.exists() + [path.parent] * (path == model or not path.exists())
        if not all(os.access(one, os.W_OK) for one in needed):
            raise ValueError(f"{path} cannot be written; name a file that you have the right to write.")
        if path.exists() and any(one.exists() and path.samefile(one) for one in inputs):
            raise ValueError(f"{path} is the data or the method; write to another file.")


def write_table(path: Path, trace: Trace) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, ("passes", *MEASURES), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows(trace))


def write_picture(path: Path, trace: Trace, title: str, colour: str) -> None:
    from svrg_workbench.figure_style import COLOURS, subplots  # Matplotlib is slow to import.

    shown = [name for name in MEASURES if name in trace]
    canvas, axes = subplots(1, len(shown), height=2.9)
    for axis, name in zip(axes.flat, shown, strict=True):
        marker = "." * (len(trace[name]) < 20)
        axis.plot(trace["passes"], trace[name], color=COLOURS.get(colour), marker=marker)
        label(axis, name, trace[name])
    canvas.suptitle(title, parse_math=False)
    canvas.savefig(path, dpi=180)


def label(axis: Any, measure: str, values: Array) -> None:
    """Name the axes, and make the scale logarithmic if the values span well over a decade."""
    positive = values[values > 0]
    wide = positive.size and positive.max() > 30 * positive.min()
    axis.set(xlabel="passes", ylabel=MEASURES[measure], yscale="log" if wide else "linear")
