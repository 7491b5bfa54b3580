"""One style for every figure."""

from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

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
