"""Figures, each with a caption that names the function that drew it."""

import base64
import inspect
import io

from IPython.display import display
from matplotlib.figure import Figure

from svrg_workbench.report.cells.outputs import say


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
