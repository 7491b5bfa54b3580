"""The methods. Each is a small frozen value that `minimize` runs."""

from solvers.methods.base import Method
from solvers.methods.gradient import GD, SGD
from solvers.methods.later import PAGE, SAGA, SARAH, LooplessSVRG
from solvers.methods.svrg import GDSVRG, MSVRG, SVRG

METHODS: dict[str, type[Method]] = {
    "gd": GD,
    "sgd": SGD,
    "svrg": SVRG,
    "gd-svrg": GDSVRG,
    "msvrg": MSVRG,
    "loopless-svrg": LooplessSVRG,
    "saga": SAGA,
    "sarah": SARAH,
    "page": PAGE,
}

__all__ = [
    "GD",
    "GDSVRG",
    "METHODS",
    "MSVRG",
    "PAGE",
    "SAGA",
    "SARAH",
    "SGD",
    "SVRG",
    "LooplessSVRG",
    "Method",
]
