"""Figures in one style, each with a caption that names the function that drew it."""

import base64
import inspect
import io
from typing import Any

import matplotlib
from IPython.display import display
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from svrg_workbench.notebook.outputs import say

# Okabe and Ito's palette, which stays distinct for colour-blind readers.
COLOURS = {
    "svrg": "#0072B2",
    "sgd": "#D55E00",
    "gd": "#009E73",
    "msvrg": "#CC79A7",
    "sgd-t-inverse": "#E69F00",
    "gd-svrg": "#56B4E9",
    "loopless-svrg": "#56B4E9",
    "saga": "#E69F00",
    "sarah": "#CC79A7",
    "page": "#882255",
    "bound": "#222222",
}

_STYLE: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "text.hinting": "none",
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=list(dict.fromkeys(COLOURS.values()))),
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "legend.fontsize": 10,
    "lines.linewidth": 1.5,
}


def subplots(rows: int = 1, columns: int = 1, height: float = 3.2, **options: Any) -> tuple[Figure, Any]:
    """A figure as wide as the page and `height` inches a row, with its two-dimensional array of axes."""
    matplotlib.rcParams.update(_STYLE)
    canvas = Figure(figsize=(7.8, height * rows), layout="constrained")
    return canvas, canvas.subplots(rows, columns, squeeze=False, **options)


def figure(canvas: Figure, caption: str) -> None:
    """Show a figure above its caption, which is Markdown."""
    image = io.BytesIO()
    canvas.savefig(image, format="png", dpi=180)
    shown = {"image/png": base64.b64encode(image.getvalue()).decode(), "text/plain": caption}
    display(shown, raw=True, metadata={"image/png": {"width": 760}})
    caller = inspect.stack(context=0)[1]
    module = caller.frame.f_globals["__name__"].removeprefix("svrg_workbench.")
    maker = "this notebook" if module == "__main__" else f"`{module}.{caller.function}`"
    say(f"{caption} Drawn by {maker}.", role="figure-caption")
