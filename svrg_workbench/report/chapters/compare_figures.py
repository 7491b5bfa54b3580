"""The figures of the comparison report."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from svrg_workbench.fitting import traces
from svrg_workbench.fitting.comparison import Entry, median_run
from svrg_workbench.method_names import LATER_METHODS
from svrg_workbench.report.cells import COLOURS, figure, subplots

# These share their colours with later methods.
_DASHED = ("sgd-t-inverse", "gd-svrg", "msvrg")
# Users' files take these in turn. No built-in method has them.
_OWN_COLOURS = "#000000", "#999933", "#7B3FBF", "#888888"
_OWN_LINES = "-.", ":", (0, (6, 2))
_LEGEND_LETTERS = 100


def _styles(entries: list[Entry]) -> dict[str, dict[str, Any]]:
    styles: dict[str, dict[str, Any]] = {}
    own = zip(cycle(_OWN_COLOURS), cycle(_OWN_LINES))
    for entry in entries:
        usual = COLOURS.get(entry.method), "--" if entry.method in _DASHED else "-"
        colour, line = next(own) if entry.is_file else usual
        # Matplotlib would leave a name with a leading underscore out of the legend.
        label = " " * entry.title.startswith("_") + entry.title
        styles[entry.method] = {"color": colour, "linestyle": line, "label": label}
    return styles


def _legend(canvas: Figure) -> None:
    lines = {str(line.get_label()): line for axis in canvas.axes for line in axis.get_lines()}
    columns = min(4, max(1, _LEGEND_LETTERS // (8 + max(map(len, lines)))))
    for text in canvas.legend(lines.values(), lines, loc="outside lower center", ncols=columns).get_texts():
        text.set_parse_math(False)


def curves(entries: list[Entry], measures: list[str]) -> None:
    least = min(result.trace["loss"].min() for entry in entries for result in entry.tuned_runs)
    shown = {entry.method: dict(median_run(entry.tuned_runs).trace) for entry in entries}
    for trace in shown.values():
        trace["loss"] = np.where(trace["loss"] > least, trace["loss"] - least, np.nan)
    groups, styles = [list(shown)], _styles(entries)
    own = [entry.method for entry in entries if entry.is_file]
    if len(shown) > 5 and (later := [method for method in shown if method in LATER_METHODS]):
        below = ["svrg"] * ("svrg" in shown) + later + own
        groups = [[method for method in shown if method not in later], below]
    canvas, axes = subplots(len(groups), len(measures), height=2.9, sharex=True, sharey="col")
    for row, group in zip(axes, groups, strict=True):
        for axis, name in zip(row, measures, strict=True):
            for method in group:
                axis.plot(shown[method]["passes"], shown[method][name], **styles[method])
            traces.label(axis, name, np.concatenate([trace[name] for trace in shown.values()]))
        row[0].set_ylabel("loss above the least seen")
    for axis in axes[:-1].flat:
        axis.set_xlabel("")
    _legend(canvas)
    rows = ": the paper's methods above, the later ones below" + ", and yours in both" * bool(own)
    rows *= len(groups) > 1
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
    styles = _styles(entries)
    for method, losses in tried.items():
        steps = sorted({point[0] for point in losses})
        best = np.array([min(loss for point, loss in losses.items() if point[0] == step) for step in steps])
        axes[0, 0].plot(steps, np.where(best <= ceiling, best, np.nan), marker=".", **styles[method])
    traces.label(axes[0, 0], "loss", np.concatenate([line.get_ydata() for line in axes[0, 0].get_lines()]))
    axes[0, 0].set(xscale="log", xlabel="step", ylabel="final training loss")
    _legend(canvas)
    figure(
        canvas,
        "The trial runs, without losers that ended above the starting loss; for t-inverse steps, the best "
        "decay tried.",
    )
