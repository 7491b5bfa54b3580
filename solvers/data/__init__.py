"""Data sets: the paper's by name, and users' own files."""

from solvers.data.catalog import NAMES
from solvers.data.dataset import Dataset, Split
from solvers.data.download import fetch
from solvers.data.loading import load
from solvers.data.named import MissingData, fetch_command, find
from solvers.data.scaling import standardised

__all__ = [
    "NAMES",
    "Dataset",
    "MissingData",
    "Split",
    "fetch",
    "fetch_command",
    "find",
    "load",
    "standardised",
]
