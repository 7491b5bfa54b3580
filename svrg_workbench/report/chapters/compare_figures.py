"""The figures of the comparison report."""

from typing import Any

import numpy as np

from svrg_workbench.fitting import traces
from svrg_workbench.fitting.comparison import Entry, median_run
from svrg_workbench.fitting.recipe import METHODS
from svrg_workbench.method_names import LATER_METHODS
from svrg_workbench.report.cells import COLOURS, figure, subplots

# These share their colours with later methods.
_DASHED = ("sgd-t-inverse", "gd-svrg", "msvrg")


def _style(method: str) -> dict[str, Any]:
    return {
        "color": COLOURS.get(method),
        "label": METHODS[method],
        "linestyle": "--" if method in _DASHED else "-",
    }


def curves(entries: list[Entry], measures: list[str]) -> None:
    least = min(result.trace["loss"].min() for entry in entries for result in entry.tuned_runs)
    shown = {entry.method: dict(median_run(entry.tuned_runs).trace) for entry in entries}
    for trace in shown.values():
        trace["loss"] = np.where(trace["loss"] > least, trace["loss"] - least, np.nan)
    groups = [list(shown)]
    if len(shown) > 5 and (later := [method for method in shown if method in LATER_METHODS]):
        groups = [[method for method in shown if method not in later], ["svrg"] * ("svrg" in shown) + later]
    canvas, axes = subplots(len(groups), len(measures), height=2.9, sharex=True, sharey="col")
    for row, group in zip(axes, groups, strict=True):
        for axis, name in zip(row, measures, strict=True):
            for method in group:
                axis.plot(shown[method]["passes"], shown[method][name], **_style(method))
            traces.label(axis, name, np.concatenate([trace[name] for trace in shown.values()]))
        row[0].set_ylabel("loss above the least seen")
    for axis in axes[:-1].flat:
        axis.set_xlabel("")
    lines = {line.get_label(): line for axis in axes[:, 0] for line in axis.get_lines()}
    canvas.legend(lines.values(), lines, loc="outside lower center", ncols=4)
    rows = ": the paper's methods above, the later ones below" * (len(groups) > 1)
    starts = {median_run(entry.tuned_runs).trace["loss"][0] for entry in entries}
    figure(
        canvas,
        f"Each method's median run at its tuned step{rows}. The least loss itself is off the scale."
        + " The starts differ because the seed draws the initial weights." * (len(starts) > 1),
    )


def trials(entries: list[Entry]) -> None:
    tried = {entry.method: entry.tuned.grid.losses for entry in entries if entry.tuned.grid}
    # Each method's winner stays in view, even one that did no better than the start.
    starts = [result.trace["loss"][0] for entry in entries for result in entry.tuned_runs]
    ceiling = max(*starts, *(min(losses.values()) for losses in tried.values()))
    canvas, axes = subplots(height=3.6)
    for method, losses in tried.items():
        steps = sorted({point[0] for point in losses})
        best = np.array([min(loss for point, loss in losses.items() if point[0] == step) for step in steps])
        axes[0, 0].plot(steps, np.where(best <= ceiling, best, np.nan), marker=".", **_style(method))
    traces.label(axes[0, 0], "loss", np.concatenate([line.get_ydata() for line in axes[0, 0].get_lines()]))
    axes[0, 0].set(xscale="log", xlabel="step", ylabel="final training loss")
    canvas.legend(loc="outside lower center", ncols=4)
    figure(
        canvas,
        "The trial runs, without losers that ended above the starting loss; for t-inverse steps, the best "
        "decay tried.",
    )
