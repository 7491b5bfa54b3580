"""Every method by its id. A line here offers it to plans, to `svrg run` and to the comparison report."""

from solvers.methods.base import Method
from solvers.methods.gradient import GD, SGD
from solvers.methods.later import PAGE, SAGA, SARAH, LooplessSVRG
from solvers.methods.svrg import GDSVRG, MSVRG, SVRG

# Each has a title and a dataclass, whose fields say which parameters it takes.
METHODS: dict[str, tuple[str, type[Method]]] = {
    "svrg": ("SVRG", SVRG),
    "sgd": ("SGD", SGD),
    "sgd-t-inverse": ("SGD, t-inverse", SGD),
    "gd": ("Gradient descent", GD),
    "gd-svrg": ("GD-SVRG", GDSVRG),
    "msvrg": ("MSVRG", MSVRG),
    "loopless-svrg": ("Loopless SVRG", LooplessSVRG),
    "saga": ("SAGA", SAGA),
    "sarah": ("SARAH", SARAH),
    "page": ("PAGE", PAGE),
}
