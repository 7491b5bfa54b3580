"""The notebooks: their names, their templates, and their parameters, checked before any kernel starts."""

import ast
from collections.abc import Mapping
from importlib import import_module
from typing import Any

import nbformat
from nbformat import NotebookNode

from svrg_workbench.report.cells.parameters import assignments
from svrg_workbench.resources import NOTEBOOKS

# In reading order.
NAMES = (
    "theory",
    "complexity",
    "nonconvex",
    "gradient-dominated",
    "convex",
    "minibatch",
    "msvrg",
    "network",
    "sharper",
    "true-cost",
    "methods",
    "tutorial",
    "compare",
)
# These are no part of the whole report.
ON_REQUEST = ("analyse", "proofs")
# Kernels work inwards from both ends. So the notebooks that check the same proofs, which come first, tend to
# share a kernel. The long runs come last, and the short notebooks in the middle fill the gaps.
WORKING_ORDER = (
    *("theory", "complexity", "sharper", "true-cost", "methods", "compare", "proofs", "analyse"),
    *("tutorial", "convex", "minibatch", "gradient-dominated", "nonconvex", "msvrg", "network"),
)


def template(name: str) -> NotebookNode:
    if name not in (names := (*NAMES, *ON_REQUEST)):
        raise ValueError(f"there is no report named {name!r}; the reports are: {', '.join(names)}")
    notebook: NotebookNode = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)
    return notebook


def defaults(name: str) -> dict[str, Any]:
    cell = next(cell for cell in template(name).cells if "parameters" in cell.metadata.get("tags", ()))
    return {key: ast.literal_eval(value) for key, value in assignments(cell.source).items()}


def checked(name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """The given parameters in their proper types, as literals for papermill to inject."""
    values = defaults(name) | dict(given)
    chapter = import_module(f"svrg_workbench.report.chapters.{name.replace('-', '_')}")
    parameters = chapter.Parameters.check(values)
    if hasattr(chapter, "check_inputs"):  # The files that the parameters name.
        chapter.check_inputs(parameters)
    literals = parameters.model_dump(mode="json")
    return {key: literals[key] for key in given}
