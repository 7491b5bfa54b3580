"""Data sets: the paper's by name, and users' own files."""

from solvers.data.dataset import Dataset, Split
from solvers.data.loading import load

__all__ = ["Dataset", "Split", "load"]
