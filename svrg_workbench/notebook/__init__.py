"""What a notebook calls: checked parameters, and prose, tables, figures and numbers as outputs."""

from svrg_workbench.notebook.figures import COLOURS, figure, subplots
from svrg_workbench.notebook.outputs import Finding, findings, literal, progress_stream, record, say, table
from svrg_workbench.notebook.parameters import (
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
