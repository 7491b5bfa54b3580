"""Problems with compiled loops and derived constants."""

from solvers.problems.linear import LinearModel
from solvers.problems.losses import LOSSES
from solvers.problems.separable import Quadratic
from solvers.problems.synthetic import SYNTHETIC

__all__ = ["LOSSES", "SYNTHETIC", "LinearModel", "Quadratic"]
