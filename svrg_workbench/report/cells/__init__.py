"""What a notebook calls: checked parameters, and prose, tables, figures and numbers as outputs."""

from svrg_workbench.figure_style import COLOURS, subplots
from svrg_workbench.report.cells.figures import figure
from svrg_workbench.report.cells.outputs import (
    Finding,
    findings,
    literal,
    progress_stream,
    record,
    say,
    table,
)
from svrg_workbench.report.cells.parameters import (
    Count,
    Names,
    NotebookParameters,
    Number,
    Rational,
    Seed,
    Text,
    Whole,
)

__all__ = [
    "COLOURS",
    "Count",
    "Finding",
    "Names",
    "NotebookParameters",
    "Number",
    "Rational",
    "Seed",
    "Text",
    "Whole",
    "figure",
    "findings",
    "literal",
    "progress_stream",
    "record",
    "say",
    "subplots",
    "table",
]
