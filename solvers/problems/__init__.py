"""Problems with compiled loops and derived constants."""

from solvers.problems.synthetic import SYNTHETIC

__all__ = ["SYNTHETIC"]
