"""What happens: finite sums, methods and counted runs."""

from solvers.driver import Result, WarmStart, minimize
from solvers.finite_sum import FiniteSum
from solvers.gradient_check import check_gradient
from solvers.methods.base import Method
from solvers.methods.files.rule import Rule
from solvers.methods.gradient import GD, SGD
from solvers.methods.later import PAGE, SAGA, SARAH, LooplessSVRG
from solvers.methods.svrg import GDSVRG, MSVRG, SVRG
from solvers.problems.linear import LinearModel
from solvers.problems.network import Network
from solvers.problems.pytorch import TorchSum
from solvers.run import Run
from solvers.trace import State

__all__ = [
    "GD",
    "GDSVRG",
    "MSVRG",
    "PAGE",
    "SAGA",
    "SARAH",
    "SGD",
    "SVRG",
    "FiniteSum",
    "LinearModel",
    "LooplessSVRG",
    "Method",
    "Network",
    "Result",
    "Rule",
    "Run",
    "State",
    "TorchSum",
    "WarmStart",
    "check_gradient",
    "minimize",
]
