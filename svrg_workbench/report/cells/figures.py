"""Figures, each with a caption that names the function that drew it."""

import base64
import inspect
import io

from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from svrg_workbench.report.cells.outputs import say


def figure(canvas: Figure, caption: str, on_index: bool = False) -> None:
    """Show a figure above its caption, which is Markdown. One that carries the answer is `on_index` too."""
    image = io.BytesIO()
    canvas.set_dpi(180)
    # savefig would draw it twice.
    FigureCanvasAgg(canvas).print_png(image)  # type: ignore[no-untyped-call]
    shown = {"image/png": base64.b64encode(image.getvalue()).decode(), "text/plain": caption}
    caller = inspect.stack(context=0)[1]
    module = caller.frame.f_globals["__name__"].removeprefix("svrg_workbench.")
    maker = "this notebook" if module == "__main__" else f"`{module}.{caller.function}`"
    caption += f" Drawn by {maker}."
    display(shown, raw=True, metadata={"image/png": {"width": 760}, "on_index": on_index and caption})
    say(caption, role="figure-caption")
