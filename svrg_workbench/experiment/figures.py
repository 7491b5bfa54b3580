"""The experiment's figures. A line is the median over seeds, and its band is their range."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from svrg_workbench.experiment.protocol import METHODS, SETTINGS
from svrg_workbench.experiment.results import MEASURES, Result
from svrg_workbench.figure_style import COLOURS, subplots

PASSES = "Passes (oracle calls / $n$)"


def draw_curves(results: Sequence[Result]) -> Figure:
    """The paper's Figures 1 and 2: a row for each data set."""
    canvas, axes = subplots(len(results), len(MEASURES), height=2.2 + 0.6 / len(results))
    for result, row in zip(results, axes, strict=True):
        for (measure, title), axis in zip(MEASURES.items(), row, strict=True):
            for method, tuned in result.methods.items():
                series = [(run.passes, getattr(run, measure)) for run in tuned.runs]
                # The first passes would set a scale on which the methods could not be told apart.
                _band(axis, series, result.protocol.warm_start, method)
            axis.set(title=SETTINGS[result.name].title, ylabel=title, xlim=(0, None))
        row[1].set_yscale("log")
        row[2].yaxis.set_major_formatter(PercentFormatter(1, decimals=1))
    for axis in axes[-1]:
        axis.set_xlabel(PASSES)
    _legend(canvas, axes[0, 0])
    return canvas


def draw_variance(results: Sequence[Result]) -> Figure:
    canvas, axes = subplots(1, len(results), height=2.6, sharey=True)
    for result, axis in zip(results, axes.flat, strict=True):
        runs = result.methods["svrg"].runs
        _band(axis, [(run.variance_passes, run.variance_ratio) for run in runs], 0, "svrg", marker=".")
        axis.axhline(1, color=COLOURS["bound"], linestyle=":", linewidth=1)
        axis.set(title=SETTINGS[result.name].title, xlabel=PASSES, yscale="log", xlim=(0, None))
    axes[0, 0].set_ylabel("Variance, SVRG / SGD")
    return canvas


def draw_tuning(results: Sequence[Result]) -> Figure:
    canvas, axes = subplots(1, len(results), height=3)
    for result, axis in zip(results, axes.flat, strict=True):
        for method, tuned in result.methods.items():
            tried = [(each.step, each.loss) for each in tuned.candidates if each.loss is not None]
            # The t-inverse grid has a second axis, so its points lie on no one line.
            style = "." if tuned.decay else ".-"
            axis.plot(*zip(*tried, strict=True), style, color=COLOURS[method], label=METHODS[method])
            best = min(loss for _, loss in tried)
            axis.plot(tuned.step, best, "o", color=COLOURS[method], fillstyle="none", markersize=9)
        axis.set(title=SETTINGS[result.name].title, xlabel="Step (the first, if it decays)", xscale="log")
    axes[0, 0].set_ylabel("Training loss")
    _legend(canvas, axes[0, 0])
    return canvas


def _band(
    axis: Any, series: Sequence[tuple[list[float], list[float]]], start: float, method: str, marker: str = ""
) -> None:
    """Draw the rows that every seed reached, from the last one at or before `start`."""
    seeds = [dict(zip(passes, values, strict=True)) for passes, values in series]
    first = max((at for at in seeds[0] if at <= start), default=start)
    passes = [at for at in seeds[0] if at >= first and all(at in seed for seed in seeds)]
    values = np.array([[seed[at] for at in passes] for seed in seeds])
    axis.plot(passes, np.median(values, axis=0), color=COLOURS[method], label=METHODS[method], marker=marker)
    axis.fill_between(passes, values.min(axis=0), values.max(axis=0), color=COLOURS[method], alpha=0.2, lw=0)


def _legend(canvas: Figure, axis: Any) -> None:
    canvas.legend(*axis.get_legend_handles_labels(), loc="outside upper center", ncols=len(METHODS))
